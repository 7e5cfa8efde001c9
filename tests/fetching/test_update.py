import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ssaid_core import (
    InputError,
    ScoreSettings,
    clean_network,
    fetch,
    find_events,
    open_run,
    read_inputs,
    run_network,
    simulate_network,
)
from ssaid_core.cli.main import main
from ssaid_core.earth.interface import interface_for
from ssaid_core.review.log import add_edit
from ssaid_core.review.measuring import measure_pair
from ssaid_core.review.reviewed import Reviewed
from ssaid_core.runs import analysis
from ssaid_core.runs.claiming import delete_run
from ssaid_core.runs.earlier import Earlier
from ssaid_core.sharing.exports import EXPORTS
from ssaid_core.simulation.planting import PlantedEvent, fault_on_interface, plant
from ssaid_core.updating.carrying import carry_verdicts
from tests.stand_in import TODAY, StandIn
from tests.support import NO_FAULTS, QUICK, counted_work, shifted, tables_in

DAY = np.timedelta64(1, "D")
FIRST_DAY = TODAY - 1299 * DAY
CLEAR = replace(QUICK, scoring=ScoreSettings(7))  # so that no false event, which the usual cut allows, is among them


@pytest.fixture
def served():
    """Three old events, and one that is going on. The last 25 days are not yet published."""
    stations = simulate_network(stations=9, days=1300, start=str(FIRST_DAY), magnitudes=(6.6,) * 3, seed=2).stations
    fault = fault_on_interface(interface_for("nankai"), QUICK.region, 33.25, 132.75, 6.6)
    with StandIn(plant(stations, [PlantedEvent(fault, TODAY - 17 * DAY, TODAY - 10 * DAY)])) as server:
        server.last_final = TODAY - 25 * DAY
        yield server


@pytest.fixture
def run(served, tmp_path):
    fetch("ngl", (131, 32, 135, 35), tmp_path / "data", server=served.url)
    made = run_network(read_inputs(tmp_path / "data"), tmp_path / "run", CLEAR)
    assert len(made.events) == 3
    served.last_final = TODAY
    return made


def update(run, served, *words):
    return main(["update", str(run.folder), *map(str, words), "--server", served.url])


def ids(pairs):
    return list(zip(pairs.station, pairs.pair, strict=True))


def test_an_update_keeps_numbers_and_verdicts_and_tells_what_is_new(run, served, monkeypatch, capsys):
    reviewed, dates = Reviewed(run), [str(FIRST_DAY + days * DAY) for days in (10, 15)]
    add_edit(run.folder, ids(reviewed.pairs_of("1")), {"verdict": "rejected"}, "tab", 0)
    add_edit(run.folder, ids(reviewed.pairs_of("3").nlargest(1, "station_score")), {"note": "clear"}, "tab", 1)
    added = measure_pair(run, "S0001", *dates) | {"verdict": "accepted"}
    add_edit(run.folder, [("S0001", "/".join(dates))], added, "tab", 2)
    before = Reviewed(run).events
    computed = counted_work(monkeypatch)
    assert update(run, served) == 0
    after = Reviewed(open_run(run.folder))
    assert after.events.event[:3].tolist() == before.event.tolist() and len(after.events) == 4
    assert after.events.start[0] == before.start[0]  # the reviewer's own
    assert ((after.events.start[:3] < before.end) & (after.events.end[:3] > before.start)).all()
    assert after.candidates.event[after.candidates.note == "clear"].tolist() == [3]
    new = after.events.iloc[-1]
    assert new.event > before.event.max() and abs(new.start - (TODAY - 17 * DAY)) <= pd.Timedelta(days=3)
    told = capsys.readouterr().out.splitlines()
    assert told[0].startswith("Added 25 days") and len(told) == 2
    assert told[1].startswith(f"New. Still going on, or just ended: event {new.event}, ")
    assert computed.count("detections") == 9 < len(after.run.windows)
    assert computed.count("faults") < 4 and computed.count("slip") < 4
    computed.clear()
    assert len(after.histories) == 3 and "Blewitt" in EXPORTS["report.html"].write(after, "name")
    assert len(list(run.folder.glob("detections/*"))) == len(after.run.windows)
    tables = tables_in(run.folder)
    monkeypatch.delenv("SSAID_SERVER")
    assert main(["update", str(run.folder)]) == 0  # from the download's own server
    assert capsys.readouterr().out.startswith("No new days") and tables_in(run.folder) == tables and not computed
    delete_run(run.folder)
    assert not run.folder.exists()


def test_an_update_leaves_full_windows_as_they_were_and_adds_a_short_one(run, served):
    windows, points, pairs = run.windows, run.tables["change_points"], run.candidates
    assert update(run, served) == 0
    after = open_run(run.folder)
    pd.testing.assert_frame_equal(after.windows[after.windows.window < 2].reset_index(drop=True), windows)
    added = after.windows[after.windows.window == 2]
    assert len(added) == 9 and ((added.end - added.start).dt.days < 365).all() and (added.end == TODAY).any()
    voted = ["station", "start", "end", "origin", "support", "start_earliest", "end_latest", "window"]
    for then, now, date in (
        (points, after.tables["change_points"], "date"),
        (pairs[voted], after.candidates[voted], "end"),
    ):
        then, now = (one[(one[date] < added.start.min()) & one.support.notna()] for one in (then, now))
        assert len(then) > 20
        pd.testing.assert_frame_equal(now.reset_index(drop=True), then.reset_index(drop=True))


def test_reprocessed_days_are_voted_on_again(run, served, monkeypatch):
    station = served.stations["S0001"]
    served.stations["S0001"] = shifted(station, 3 * np.sin(np.minimum(np.arange(station.dates.size), 63) / 20))
    computed = counted_work(monkeypatch)
    assert update(run, served) == 0 and computed.count("detections") == 10


def test_a_fault_is_kept_only_while_its_displacements_and_the_code_are_the_same(small_network, small_run):
    network = clean_network(small_network.inputs, QUICK)
    events = find_events(network)
    first, table = events[0].target, events.table
    earlier = Earlier(small_run, network, same_geometry=True)
    assert earlier.fault(first, table) == small_run.faults.key[0]
    assert earlier.history(1, table) == small_run.tables["slip"].key[0]
    assert not earlier.fault(first._replace(start=first.start - 4 * DAY), table)

    positions_mm = network.cleaned.positions_mm.copy()
    moved_mm = small_run.fault_arrays(small_run.faults.key[0])["modelled_mm"]
    positions_mm[:, network.cleaned.day_of(first.end) :] += 0.2 * moved_mm[:, None]
    grown = replace(network, cleaned=replace(network.cleaned, positions_mm=positions_mm))
    assert not Earlier(small_run, grown, same_geometry=True).fault(first, table)

    small_run.manifest = replace(small_run.manifest, code="0.3.0+other")
    other = Earlier(small_run, network, same_geometry=True)
    assert not other.fault(first, table) and not other.history(1, table)
    assert [key for own in other.windows().values() for _, key in own] == [""] * 16


def test_the_old_result_stands_until_the_new_one_is_whole(run, served, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    before, moved, rename = tables_in(run.folder), [], Path.replace
    with monkeypatch.context() as patch:
        patch.setattr(analysis, "cached_histories", stop)
        assert update(run, served) == 130
    assert tables_in(open_run(run.folder).folder) == before

    def stop_halfway(path, target):
        moved.extend([path] * (".update" in path.parts and ".update" not in target.parts))
        return stop() if len(moved) == 8 else rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", stop_halfway)
        assert update(run, served) == 130
    whole = open_run(run.folder)
    assert len(whole.events) == 4 and whole.network.dates[-1] == TODAY and not (run.folder / ".update").exists()


def test_a_service_that_is_down_leaves_the_run_and_exits_2(run, served, capsys):
    before = tables_in(run.folder)
    served.faults["tenv3"] = [404] * 9
    assert update(run, served) == 2 and "No station's series came" in capsys.readouterr().err
    assert tables_in(run.folder) == before


def test_a_download_that_was_moved_must_be_named(run, served, tmp_path, capsys):
    moved = shutil.move(tmp_path / "data", tmp_path / "moved")
    assert update(run, served) == 2 and "no longer in" in capsys.readouterr().err
    assert update(run, served, moved) == 0 and len(open_run(run.folder).events) == 4


def test_a_users_own_files_extend_a_run_that_had_an_end(small_network, tmp_path, capsys):
    small_network.write(tmp_path / "files")
    end = str(small_network.truth.start[1].date() - pd.Timedelta(days=20))
    run = run_network(read_inputs(tmp_path / "files"), tmp_path / "run", replace(NO_FAULTS, end=end))
    assert main(["update", str(run.folder)]) == 2 and "Name the newer files" in capsys.readouterr().err
    assert main(["update", str(run.folder), str(tmp_path / "files" / "series.csv")]) == 0
    assert open_run(run.folder).events.catalogue_start.tolist() == small_network.truth.start.tolist()


def test_verdicts_are_carried_to_another_run(small_network, small_run, tmp_path):
    other = run_network(small_network.inputs, tmp_path / "other", replace(NO_FAULTS, seed=5, start="2008-01-20"))
    reviewed, theirs = Reviewed(small_run), Reviewed(other).pairs_of("2").nlargest(2, "station_score")
    add_edit(small_run.folder, ids(reviewed.pairs_of("1")), {"verdict": "rejected"}, "tab", 0)
    add_edit(small_run.folder, ids(reviewed.pairs_of("2")), {"note": "first"}, "tab", 1)
    add_edit(other.folder, ids(theirs)[:1], {"note": "own"}, "tab", 0)
    assert main(["carry", str(small_run.folder), str(other.folder)]) == 0
    carried = Reviewed(other)
    assert carried.events.event.tolist() == [2]
    assert carried.candidates.set_index(["station", "pair"]).note[ids(theirs)].tolist() == ["own", "first"]
    assert "were carried: 0." in carry_verdicts(small_run, other)
    with pytest.raises(InputError, match="different runs"):
        carry_verdicts(other, other)
