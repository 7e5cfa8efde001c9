import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import PATIENCE_MS, Dashboard, chromium_path, launch_chromium


@pytest.fixture(scope="module")
def browser():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH or in SSAID_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def dashboard(browser, tmp_path):
    """Not yet started. A console error, or a request to another host, fails the test."""
    served = Dashboard(tmp_path / "workspace", browser)
    yield served
    served.close()
    assert served.problems == []
