from playwright.sync_api import expect


def test_one_click_runs_the_demo_and_every_page_shows_it(dashboard):
    page = dashboard.start().tab("/faults", width=1024)
    expect(page.get_by_text("No results yet")).to_be_visible()
    page.click("#nav-data")
    expect(page.locator("h1")).to_have_text("Data")
    page.get_by_text("Run the demo").click()
    expect(page.locator("#events-headline")).to_contain_text("5 events at 23 stations")
    expect(page.get_by_text("Simulated data")).to_be_visible()
    drawn = {
        "stations": "#stations-close-up .point",
        "faults": "#faults-map .js-fill",
        "data": "#data-series .js-line",
        "detect": "#detect-vote .hm",
        "lab": "#lab-result .empty",
        "runs": "#runs-list .card",
    }
    for name, selector in drawn.items():
        page.click(f"#nav-{name}")
        expect(page.locator(selector).first).to_be_attached()
        assert page.evaluate("document.documentElement.scrollWidth") <= 1024
