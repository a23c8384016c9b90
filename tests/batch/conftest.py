from tests.command import in_empty_folder  # noqa: F401
