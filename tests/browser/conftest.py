"""A real browser on a live server, with the screens in Russian."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.builders import PASSWORD

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@pytest.fixture(scope="package")
def browser():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip("Chromium is not installed; put it on PATH or name it in CHROMIUM")
    expect.set_options(timeout=60_000)
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django mistakes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def sign_in(browser, live_server, settings):
    """Opens a window for a user. A script error or a failed request fails the test."""
    settings.LANGUAGE_CODE = "ru"
    windows, faults = [], []

    def open_window(user):
        window = browser.new_context(
            base_url=live_server.url, viewport={"width": 1440, "height": 900}
        )
        windows.append(window)
        page = window.new_page()
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on(
            "response",
            lambda reply: reply.status >= 400 and faults.append(f"{reply.status} {reply.url}"),
        )
        page.on(
            "request",
            lambda sent: sent.url.startswith((live_server.url, "data:")) or faults.append(sent.url),
        )
        page.goto("/admin/")
        page.fill("[name=username]", user.username)
        page.fill("[name=password]", PASSWORD)
        page.click("[type=submit]")
        page.wait_for_url("**/admin/")
        return page

    yield open_window
    for window in windows:
        window.close()
    assert faults == []
