"""The top of a report, as Chromium shows it."""

import shutil
from pathlib import Path


def photograph_report(page_file: Path) -> bytes:
    from playwright.sync_api import sync_playwright

    # The page names its input in full, here in a temporary folder.
    page_file.write_text(page_file.read_text().replace(str(page_file.parents[2]), "drive"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )
        page = browser.new_page(viewport={"width": 1150, "height": 845})
        page.set_default_timeout(180_000)
        page.goto(page_file.as_uri())
        page.locator("#timeline .main-svg").nth(6).wait_for(state="attached")
        page.evaluate("new Promise(requestIdleCallback)")
        return page.screenshot()
