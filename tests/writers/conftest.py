from tests.writers.browser import browser, page  # noqa: F401
