from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ssaid_core import InputError, RunSettings, ScoreSettings, invert_fault, simulate_network
from ssaid_core.earth.geography import distance_km
from ssaid_core.simulation.planting import plant
from tests.interface.scanning import event_at, found_in, marked, overlapping
from tests.support import only_days, shifted, with_stations


def found_share(mw, seeds):
    networks = [simulate_network(magnitudes=(mw,) * 4, shared_mm=0, seed=seed) for seed in seeds]
    events = pd.concat(marked(found_in(network.inputs), network) for network in networks)
    return (events.true & (events.false_discovery_rate <= 0.1)).sum() / (4 * len(networks))


def with_planted(events, **sizes):
    inputs = simulate_network(**{"magnitudes": ()} | sizes).inputs
    return with_stations(inputs, plant(inputs.stations, events))


def ramp(station, start, days):
    return np.clip((station.dates - np.datetime64(start)).astype(int) / days, 0, 1)


@pytest.mark.parametrize(("mw", "least_share"), [(6.05, 0.9), (5.9, 0.5)])
def test_small_events_are_found(mw, least_share):
    assert found_share(mw, range(800, 806)) >= least_share


@pytest.mark.parametrize("stations", [1, 4, 9])
def test_large_events_do_not_hide_each_other_in_a_small_network(stations):
    network = simulate_network(stations=stations, days=420, magnitudes=(6.7,) * 3, seed=3)
    assert found_in(network.inputs).to_frame().catalogue_start.nunique() == 3


def test_the_map_says_which_events_are_found():
    network = simulate_network(magnitudes=(6.0,) * 4, shared_mm=0, seed=810)
    table = found_in(network.inputs).detectability
    apart_km = distance_km(
        network.truth.latitude.mean(), network.truth.longitude.mean(), table.latitude, table.longitude
    )
    mw = table.smallest_mw[apart_km < 30].median()
    assert found_share(mw - 0.2, range(811, 815)) < 0.3 and found_share(mw + 0.2, range(811, 815)) > 0.8
    assert table.smallest_mw[apart_km > 130].median() > mw + 0.3


def test_the_smallest_moment_is_in_proportion_to_the_noise_and_to_the_threshold():
    def smallest_mw(times, threshold):
        inputs = simulate_network(magnitudes=(), white_mm=1.5 * times, flicker_mm=times, shared_mm=0, seed=3).inputs
        return found_in(inputs, RunSettings(scoring=ScoreSettings(threshold))).detectability.smallest_mw

    usual = smallest_mw(1, 8)
    for doubled in (smallest_mw(2, 8), smallest_mw(1, 16)):
        assert (doubled - usual).median() == pytest.approx(np.log10(2) / 1.5, abs=0.03)


def test_events_in_the_same_season_of_other_years_do_not_feign_a_return():
    network = simulate_network(stations=9, days=1300, start="2023-06-04", magnitudes=(6.6,) * 3, seed=2)
    late = event_at("2026-12-07", 6.6, 7)
    events = found_in(with_stations(network.inputs, plant(network.stations, [late]))).to_frame()
    starts = events.start[events.score > 7].to_numpy("datetime64[D]")
    assert len(starts) == 4 and (abs(starts[:3] - network.truth.start.to_numpy("datetime64[D]")).astype(int) <= 5).all()


def test_a_record_of_a_few_days_is_refused():
    with pytest.raises(InputError, match="only 4 days, and the scan needs at least 10"):
        found_in(simulate_network(stations=6, magnitudes=()).inputs, RunSettings(end="2008-01-04"))


def test_a_time_with_few_stations_is_called_blind():
    inputs = simulate_network(magnitudes=(), seed=4).inputs
    assert found_in(inputs).survey.blind.empty
    first, last = np.datetime64("2008-06-01"), np.datetime64("2008-09-01")
    stations = [only_days(one, (one.dates < first) | (one.dates > last)) for one in inputs.stations[3:]]
    (spell,) = found_in(with_stations(inputs, [*inputs.stations[:3], *stations])).survey.blind.itertuples()
    assert abs((spell.start - first).days) <= 10 and abs((spell.end - last).days) <= 10


@pytest.mark.parametrize("norths", [{14: -0.85}, {14: 0.4, 15: -2.0}], ids=["trenchward alone", "two unlike slip"])
@pytest.mark.parametrize("size_mm", [15, 40])
def test_stations_that_move_while_their_neighbours_stand_still_are_a_disturbance(norths, size_mm):
    inputs = simulate_network(magnitudes=(), seed=5).inputs
    stations = list(inputs.stations)
    for index, north in norths.items():
        ramp_mm = size_mm * ramp(stations[index], "2008-08-01", 20)
        stations[index] = shifted(stations[index], ramp_mm, north * ramp_mm)
    events = found_in(with_stations(inputs, stations))
    assert not events.to_frame().start.between("2008-07-01", "2008-09-10").any()
    assert any("bad station" in one.reason and "S001" in one.reason for one in events.disturbances)


def test_motion_like_slip_that_comes_back_is_an_excursion():
    out, back = event_at("2008-07-01"), event_at("2008-07-20")
    back = replace(back, fault=replace(back.fault, rake=back.fault.rake - 180))
    events = found_in(with_planted([out, back], seed=6))
    assert overlapping(events.to_frame(), out).empty
    assert "excursion" in overlapping(events.disturbances.to_frame(), out).reason.item()


@pytest.mark.parametrize(("mw", "days"), [(6.45, 5), (6.45, 20), (6.45, 45), (6.45, 100), (6.8, 365)])
def test_slip_of_any_duration_is_one_event_of_its_size(mw, days):
    planted = event_at("2009-03-01", mw, days)
    events = found_in(with_planted([planted], days=1300, stations=25, seed=days))
    event = max(events, key=lambda event: event.score)
    assert overlapping(events.to_frame(), planted).query("score > 5.5").event.tolist() == [event.number]
    assert days / 2 <= event.duration_days <= 2 * days and event.kind == ("long-term" if days > 70 else "short-term")
    assert event.duration_days_low <= event.duration_days <= event.duration_days_high
    assert invert_fault(events.network, event).mw == pytest.approx(mw, abs=0.15)


def test_a_long_term_event_hides_no_short_one():
    network = simulate_network(days=1460, magnitudes=(6.2,) * 7, long_term_mw=6.8, seed=830)
    events, planted, short = found_in(network.inputs).to_frame(), network.truth.iloc[-1], network.truth[:-1]
    (found,) = events[events.kind == "long-term"].itertuples()
    assert abs((found.start - planted.start).days) < 100 and abs((found.end - planted.end).days) < 100
    during = short.start[short.start.between(planted.start, planted.end)]
    assert len(during) and during.isin(events.catalogue_start).all()


def test_a_run_of_short_events_is_no_long_term_one():
    for seed in (840, 841, 842):
        events = found_in(simulate_network(days=1100, magnitudes=(6.3,) * 10, seed=seed).inputs).to_frame()
        assert "long-term" not in set(events.kind) and events.catalogue_start.nunique() == 10


MARGIN = {"region": "cascadia", "stations": 100, "spacing_km": 36, "days": 400}


def test_two_episodes_200_km_and_a_month_apart_are_two_events():
    planted = [event_at("2008-06-01", 6.5, 20, "cascadia", -100), event_at("2008-07-01", 6.5, 20, "cascadia", 100)]
    events = found_in(with_planted(planted, **MARGIN, seed=7)).to_frame().query("score > 6")
    assert len(events) == 2
    for found, one in zip(events.itertuples(), planted, strict=True):
        assert abs((found.start - one.start).days) <= 7 and abs((found.end - one.end).days) <= 7
        assert (
            distance_km(found.centroid_latitude, found.centroid_longitude, one.fault.latitude, one.fault.longitude) < 50
        )


def test_a_front_that_travels_300_km_is_one_event():
    first = np.datetime64("2008-06-01")
    front = [event_at(first + 4 * step, 5.95, 8, "cascadia", 30.0 * step - 150) for step in range(11)]
    (event,) = found_in(with_planted(front, **MARGIN, seed=8)).to_frame().query("score > 7").itertuples()
    assert abs((event.start - front[0].start).days) <= 20 and abs((event.end - front[-1].end).days) <= 20
