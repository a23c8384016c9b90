"""A Chromium for the gallery's tests."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.writers.subjects import pixels_of

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 30_000  # ms, for a busy machine

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def page(browser):
    """Fails the test if a script breaks, or if the page asks for anything that is not on the disk."""
    page = browser.new_page(offline=True, viewport={"width": 1090, "height": 600})
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request))
    yield page
    page.close()
    assert faults == []


def open_card(page, index=0):
    page.locator(".card").nth(index).click()
    expect(page.locator("#notice")).to_be_empty()
    expect(page.locator("#readout")).to_contain_text("%")


def screen(page):
    page.evaluate("Promise.all([stage.view.whole, ...stage.view.tiles].map((one) => one.image?.decode()))")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return pixels_of(page.screenshot())[..., :3].astype(int)
