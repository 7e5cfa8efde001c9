"""Earthquakes, and other steps, are not slow slip; and they take no slow slip with them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ssaid_core import RunSettings, invert_fault, read_inputs, simulate_network
from ssaid_core.preparation.cleaning import clean_network
from ssaid_core.simulation.planting import plant
from tests.interface.scanning import event_at, found_in, overlapping
from tests.support import stepped, with_stations

NANKAI = RunSettings("nankai")
CALM = {"stations": 16, "days": 600, "magnitudes": (), "seed": 7201}


def with_planted(events, seed=1):
    inputs = simulate_network(magnitudes=(), seed=seed).inputs
    return with_stations(inputs, plant(inputs.stations, events))


def listing(inputs, date, event):
    place = {"latitude": event.fault.latitude, "longitude": event.fault.longitude, "depth_km": event.fault.depth_km}
    quake = {"date": pd.Timestamp(date), "magnitude": round(event.fault.mw, 1)} | place
    return replace(inputs, earthquakes=pd.DataFrame([quake]))


def said(network, topic):
    return " ".join(f"{one.message} {one.remedy}" for one in network.notices if one.topic == topic)


def test_receiver_changes_that_moved_nothing_take_no_slip():
    case = Path(__file__).parents[1] / "cases" / "listed_step_inside_slip"
    events = found_in(read_inputs(case / "series.csv.gz", offsets=case / "steps.txt"))
    (event,) = [one for one in events if one.start.month == 8 and one.start.year == 2016]
    assert abs((event.start - pd.Timestamp("2016-08-08")).days) <= 1
    assert abs((event.end - pd.Timestamp("2016-08-16")).days) <= 1
    assert invert_fault(events.network, event).mw == pytest.approx(6.56, abs=0.08)
    assert events.network.cleaned.steps[["east_mm", "north_mm"]].abs().to_numpy().max() < 1


@pytest.mark.parametrize("listed", [False, True])
def test_the_earthquakes_of_a_doublet_each_get_a_step(listed):
    quakes = {"earthquake_mw": 7.4, "earthquake_date": "2008-11-03", "doublet_days": 4, "list_earthquakes": listed}
    events = found_in(simulate_network(**CALM, **quakes).inputs)
    network = events.network.cleaned
    for date in pd.to_datetime(["2008-11-03", "2008-11-07"]):
        assert ((network.earthquakes.date - date).abs() <= pd.Timedelta(days=1)).sum() >= 12
    left_mm = network.positions_mm - clean_network(simulate_network(**CALM).inputs, NANKAI).positions_mm
    assert np.nanstd(left_mm[:, :, :2], axis=1).max() < (2.5 if listed else 4)
    assert all("earthquake" in event.note for event in events)


def test_a_listed_sequence_of_aftershocks_makes_no_event():
    inputs = simulate_network(**CALM, earthquake_mw=7.8, earthquake_date="2008-08-03", aftershocks=30).inputs
    assert not found_in(inputs)


def test_an_earthquake_before_the_record_gets_no_impossible_afterslip():
    inputs = simulate_network(**CALM).inputs
    network = clean_network(listing(inputs, "2003-05-01", event_at("2003-05-01", mw=8)), NANKAI)
    assert len(network.earthquakes) == 16 and network.earthquakes.afterslip_mm.max() < 30
    np.testing.assert_allclose(network.positions_mm, clean_network(inputs, NANKAI).positions_mm, atol=1.5)


def test_a_step_that_all_stations_share_is_a_change_of_frame():
    inputs = simulate_network(**CALM).inputs
    events = found_in(with_stations(inputs, [stepped(one, "2008-06-01", 6, -5) for one in inputs.stations]))
    network = events.network.cleaned
    assert network.earthquakes.empty and not events
    assert set(zip(network.steps.kind, network.steps.date, strict=True)) == {("frame", pd.Timestamp("2008-06-01"))}
    assert "reference frame" in said(network, "steps")


@pytest.mark.parametrize("mw", [6.2, 6.4, 6.6])
def test_an_unlisted_earthquake_on_the_interface_is_absent_or_says_what_it_may_be(mw):
    quake = event_at("2008-06-30", mw, days=1)
    for seed in (1, 2):
        events = found_in(with_planted([quake], seed)).to_frame()
        assert overlapping(events, quake).note.str.contains("earthquake").all()
        assert overlapping(events, quake).empty or mw < 6.6


@pytest.mark.parametrize("days", [3, 4, 6])
def test_fast_slip_stays_when_the_network_can_tell_it_from_a_step(days):
    planted = event_at("2008-06-30", 6.7, days)
    events = found_in(with_planted([planted]))
    assert events.network.cleaned.steps.empty
    (note,) = overlapping(events.to_frame(), planted).note
    assert note == "" or days < 6


def test_slip_across_an_earthquake_names_it_and_keeps_its_own_size():
    slip, quake = event_at("2008-06-20", 6.6, 24), event_at("2008-07-01", 6.6, days=1, north_km=20)
    events = found_in(listing(with_planted([slip, quake]), "2008-07-02", quake))
    event = max(events, key=lambda event: event.score)
    assert "M 6.6 earthquake of 2008-07-02" in event.note and "afterslip" not in event.note
    assert invert_fault(events.network, event).mw == pytest.approx(6.6, abs=0.12)


def test_an_earthquake_that_moved_one_station_leaves_the_others_free_to_show_slip():
    inputs = listing(with_planted([]), "2008-07-02", event_at("2008-07-01", 7.0, days=1, north_km=100))
    first, sunk, *rest = inputs.stations
    up_mm = sunk.positions_mm["up"] - 25 * (sunk.dates >= np.datetime64("2008-07-02"))
    sunk = replace(sunk, positions_mm=sunk.positions_mm | {"up": up_mm})
    network = clean_network(with_stations(inputs, [stepped(first, "2008-07-02", 12, 0), sunk, *rest]), NANKAI)
    own, vertical, *others = (network.offsets(row)[0] for row in range(len(network.names)))
    assert np.hypot(*own.sizes_mm[0, :2]) == pytest.approx(12, abs=2)
    assert vertical.sizes_mm[0, 2] == pytest.approx(-25, abs=7)
    assert np.median([one.step_prior_mm for one in others]) < 2  # the earthquake's size alone allows about 15 mm


def test_only_slip_that_follows_an_earthquake_may_be_its_afterslip():
    before, quake = event_at("2008-06-01", 6.5, 8), event_at("2008-06-20", 6.5, days=1)
    after = event_at("2008-07-10", 6.5, 8)
    events = found_in(listing(with_planted([before, quake, after]), "2008-06-21", quake))
    table = pd.concat([events.to_frame().assign(reason=""), events.disturbances.to_frame()])
    assert "afterslip" not in " ".join(overlapping(table, before).note + overlapping(table, before).reason).lower()
    assert "afterslip" in " ".join(overlapping(table, after).note + overlapping(table, after).reason).lower()


@pytest.mark.parametrize(("north_km", "is_afterslip"), [(0, True), (350, False)])
def test_slip_that_begins_with_an_earthquake_is_its_afterslip_only_near_it(north_km, is_afterslip):
    slip, quake = event_at("2008-07-01", 6.3, 12), event_at("2008-06-30", 6.3, days=1)
    inputs = with_planted([slip])
    inputs = listing(
        with_stations(inputs, [stepped(one, "2008-07-01", 0, 6) for one in inputs.stations]), "2008-07-01", quake
    )
    far = {"latitude": inputs.earthquakes.latitude + north_km / 111, "magnitude": 7.4} if north_km else {}
    events = found_in(replace(inputs, earthquakes=inputs.earthquakes.assign(**far)))
    assert overlapping(events.to_frame(), slip).empty == is_afterslip


def test_a_run_says_when_no_list_covers_its_record():
    inputs = simulate_network(**CALM).inputs
    assert "--earthquakes" in said(clean_network(inputs, NANKAI), "earthquake-list")

    def listed(first, last):
        far_away = {"date": pd.date_range(first, last, freq="W"), "latitude": 0.0, "longitude": 0.0, "magnitude": 6.0}
        return said(clean_network(replace(inputs, earthquakes=pd.DataFrame(far_away)), NANKAI), "earthquake-list")

    assert not listed("2000-01-01", "2012-01-01")
    assert "may not cover" in listed("2000-01-01", "2008-06-01")
