import zipfile

import pandas as pd
from playwright.sync_api import expect

from tests.browser.dashboard import download, field, upload
from tests.support import wait_until


def test_cascadia_from_upload_to_fault_map_and_report(dashboard, shared, tmp_path):
    files = sorted((shared / "cascadia/series").iterdir())
    with zipfile.ZipFile(tmp_path / "rest.zip", "w") as archive:
        for path in [*files[10:], shared / "cascadia/known_events.csv"]:
            archive.write(path, path.name)
    page = dashboard.start().tab()
    upload(page, files[:10])
    expect(page.get_by_text("10 stations, ")).to_be_visible()
    upload(page, tmp_path / "rest.zip")
    expect(page.get_by_text("29 stations, ")).to_be_visible()
    page.get_by_text("Detect →").click()
    field(page, "run", "start").fill("2009-01-01")
    field(page, "run", "end").fill("2011-12-31")
    page.get_by_text("Quick mode").click()
    expect(page.locator("#detect-estimate")).to_contain_text("station-windows: about")
    page.click("#detect-run")
    page.get_by_text("See the events").click()
    expect(page.locator("#events-table")).to_contain_text("2010-08")
    page.locator("#events-table").get_by_text("2011-08").first.click()
    page.get_by_text("See its fault").click()
    expect(page.locator("#faults-summary h2 .badge")).to_have_text("expected direction")
    expect(page.locator("#faults-map .legendtext", has_text="Modelled")).to_be_visible()
    expect(page.locator("#faults-posterior .bars").first).to_be_attached()
    with page.expect_download() as coming:
        page.locator(".save-svg").first.click()
    assert "Slip direction" in coming.value.path().read_text()

    faults = pd.read_csv(download(page, "Faults (CSV)", tmp_path))
    known = faults[faults.start.str[:7].isin(["2010-08", "2011-08"])]
    assert len(faults) <= 5  # the run on nine years finds these five too
    assert known.accepted.tolist() == [True, True]
    assert abs(known.mw - [6.51, 6.37]).mean() < 0.25
    path = download(page, "Report (one HTML file)", tmp_path)
    dashboard.kill_server()
    report = dashboard.tab(path.as_uri())
    expect(report.locator(".js-plotly-plot")).to_have_count(6)
    expect(report.locator("pre")).to_contain_text("--region cascadia --start 2009-01-01 --end 2011-12-31 --quick")


def test_an_ambiguous_table_is_settled_on_the_page(dashboard):
    name = "<img src=x onerror=alert(1)>"
    rows = "".join(f"{name},2010-01-{day:02d},{day / 1000},0.5,48,-123\n" for day in range(1, 21))
    table = f"station,date,east,north,latitude,longitude\n{rows}"
    page = dashboard.start().tab()
    files = {"../table.csv": table.encode(), "empty.txt": b""}
    upload(page, [{"name": file, "mimeType": "text/plain", "buffer": content} for file, content in files.items()])
    expect(page.get_by_text("2 files could not be used")).to_be_visible()
    expect(page.locator("#data-file-panel table")).to_contain_text("2010-01-03")
    assert "--" not in page.inner_text("main")
    field(page, "reading", "units").click()
    page.locator(".dash-dropdown-content").get_by_text("m", exact=True).click()
    page.get_by_text("Read this way", exact=True).click()
    expect(page.locator("#data-stations")).to_contain_text(name)
    expect(page.locator("#data-map .textpoint")).to_have_text(name)
    (dataset,) = dashboard.workspace.datasets().values()
    assert dataset.station_table().east_mm.tolist() == [19]

    first_reading = dataset.reading
    upload(page, {"name": "../table.csv", "mimeType": "text/plain", "buffer": table.encode()})
    wait_until(lambda: page.wait_for_timeout(50) or dataset.reading != first_reading)
    assert dataset.station_table().east_mm.tolist() == [19]

    page.get_by_text("Rename or delete").click()
    page.fill("#data-name", "Mine")
    page.click("#data-rename")
    expect(page.locator("#data-picker")).to_contain_text("Mine")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_text("Rename or delete").click()
    page.get_by_role("button", name="Delete", exact=True).click()
    expect(page.get_by_text("Run the demo")).to_be_visible()
    assert dashboard.workspace.datasets() == {}


def test_a_list_of_events_is_named_on_the_page(dashboard):
    files = {
        "AAAA.csv": "date,east_m,north_m\n2012-01-04,1,2\n2012-01-05,3,2\n2012-01-06,5,2\n",
        "list.csv": "date,lat,lon,mw\n2012-01-05,33,132,6.1\n",
    }
    page = dashboard.start().tab()
    upload(page, [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()])
    expect(page.locator("#data-file-panel")).to_contain_text("could be earthquakes, slow slip or tremor")
    assert "--" not in page.inner_text("main")
    field(page, "reading", "kind").click()
    page.locator(".dash-dropdown-content").get_by_text("Earthquakes", exact=True).click()
    page.get_by_text("Read this way", exact=True).click()
    (dataset,) = dashboard.workspace.datasets().values()
    wait_until(lambda: page.wait_for_timeout(50) or dataset.inputs().side_table("earthquakes") is not None)
    assert dataset.inputs().side_table("earthquakes").magnitude.tolist() == [6.1]


def test_a_runs_zip_opens_in_a_shared_installation(dashboard, small_run, tmp_path):
    page = dashboard.start("--host", "127.0.0.1", SSAID_TOKEN="secret").tab("/events?token=secret")
    packed = download(page, "The whole run (zip)", tmp_path)
    assert dashboard.browser.new_context().request.get(f"{dashboard.url}/files/runs/small/run.zip").status == 403
    page.click("#nav-runs")
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete").click()
    expect(page.get_by_text("No runs yet")).to_be_visible()
    upload(page, packed)
    expect(page.locator("#events-headline")).to_contain_text("2 events at 16 stations")
