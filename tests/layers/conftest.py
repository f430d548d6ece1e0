import shutil

import pytest

from support.places import need


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # which the run under Wine lacks

    chromium = need(
        shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome"),
        "Chromium",
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
