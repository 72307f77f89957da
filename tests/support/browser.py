"""Real Chromium with a phone's screen."""

import shutil
from contextlib import contextmanager

import pytest

PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True, "is_mobile": True}
TIMEOUT_MS = 60_000
NO_OTHER_HOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


@contextmanager
def chromium():
    api = pytest.importorskip("playwright.sync_api")
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (executable := next(found, None)):
        pytest.skip("Chromium is not on PATH")
    api.expect.set_options(timeout=TIMEOUT_MS)
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable, args=[NO_OTHER_HOST, "--disable-gpu"]
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def phone(browser, **options):
    """A blank page on which no script may fail."""
    with browser.new_context(**{"locale": "en-GB", **PHONE, **options}) as context:
        context.set_default_timeout(TIMEOUT_MS)
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        assert not errors
