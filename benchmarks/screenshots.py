"""Retake the README's screenshots, from the simulated demo.

python -m benchmarks.screenshots
"""

from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.dashboard import DRAWN, fresh_dashboard
from tests.browser.dashboard import choose, launch_chromium

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def shoot(page, name: str, height: int = 900) -> None:
    page.set_viewport_size({"width": 1440, "height": height})
    page.mouse.move(0, 0)
    page.wait_for_timeout(3000)
    page.screenshot(path=IMAGES / f"{name}.png")


if __name__ == "__main__":
    with sync_playwright() as playwright, fresh_dashboard(launch_chromium(playwright)) as dashboard:
        page = dashboard.start().tab()
        page.click("#run-demo")
        page.wait_for_selector(DRAWN["events"])
        shoot(page, "events", 1100)
        page.click("#nav-stations")
        shoot(page, "stations", 1100)
        page.click("#nav-faults")
        choose(page, page.locator("#faults-choice"), "Event 3")
        shoot(page, "faults")
        page.click("#nav-detect")
        page.get_by_text("Quick mode").click()
        choose(page, page.locator("#detect-station"), "031124")
        page.click("#detect-try")
        page.get_by_text("8,000 of 8,000").wait_for()
        shoot(page, "vote")
