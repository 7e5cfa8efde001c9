from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ssaid_core import CleaningSettings, RunSettings, simulate_network
from ssaid_core.errors import InputError
from ssaid_core.faults.displacement import measure_displacements
from ssaid_core.preparation.cleaning import clean_network
from ssaid_core.tables import EVENTS
from tests.support import only_days, shifted, with_stations

DAYS, START, END = np.arange(730), 300, 312
NO_OTHERS = EVENTS.from_rows([])


def quiet(stations=12, **noise):
    sizes = {"stations": stations, "spacing_km": 5, "days": DAYS.size, "magnitudes": (), "gap_share": 0, "seed": 1}
    return simulate_network(**sizes | noise).inputs


def measure(inputs, added_mm=0.0, start=START, end=END, others=NO_OTHERS):
    stations = [shifted(station, east_mm=added_mm) if np.any(added_mm) else station for station in inputs.stations]
    network = clean_network(
        with_stations(inputs, stations), RunSettings("nankai", cleaning=CleaningSettings(steps=False))
    )
    return measure_displacements(network, np.arange(len(stations)), start, end, others)


def ramp(start, days=END - START):
    return np.clip((DAYS - start) / days, 0, 1)


def test_other_events_and_the_velocity_do_not_bias_a_displacement():
    inputs, starts = quiet(white_mm=0.2, flicker_mm=0.1, shared_mm=0), [60, 180, 340, 550]
    dates = inputs.stations[0].dates
    place = {"latitude": inputs.stations[0].latitude, "longitude": inputs.stations[0].longitude}
    others = pd.DataFrame({"start": dates[starts], "end": dates[np.add(starts, 12)]} | place)
    others = others.assign(centroid_latitude=np.nan, centroid_longitude=np.nan, mw=6.4)
    added_mm = 8 * sum(map(ramp, [START, *starts])) - 0.3 * DAYS
    assert measure(inputs, added_mm, others=others).observed_mm[:, 0].mean() == pytest.approx(8, abs=0.15)


def test_a_small_event_on_the_same_days_does_not_hide_a_large_one():
    inputs = quiet(shared_mm=0)
    station = inputs.stations[0]
    small = {"start": station.dates[START + 2], "end": station.dates[END], "mw": 5.6}
    others = pd.DataFrame([small | {"latitude": station.latitude, "longitude": station.longitude}])
    others = others.assign(centroid_latitude=np.nan, centroid_longitude=np.nan)
    alone, beside = measure(inputs, 8 * ramp(START)), measure(inputs, 8 * ramp(START), others=others)
    assert beside.observed_mm[:, 0].mean() == pytest.approx(8, abs=1)
    assert np.median(beside.sigma_mm / alone.sigma_mm) < 5  # it would be over 30 beside a large event


def test_slip_that_is_over_sooner_at_a_station_is_not_overstated():
    measured = measure(quiet(white_mm=0.5, flicker_mm=0.3, shared_mm=0), 20 * ramp(START, 8), end=START + 40)
    assert measured.observed_mm[:, 0].mean() == pytest.approx(20, rel=0.05)


def test_a_listed_step_is_no_part_of_a_displacement():
    inputs = quiet(white_mm=0.3, flicker_mm=0.1, shared_mm=0)
    station = inputs.stations[0]
    quake = {"date": [station.dates[START + 10]], "latitude": station.latitude, "longitude": station.longitude}
    inputs = replace(inputs, earthquakes=pd.DataFrame(quake | {"magnitude": 6.2, "depth_km": 10.0}))
    measured = measure(inputs, 8 * ramp(START, 20) + 12 * (DAYS >= START + 10), end=START + 20)
    assert measured.observed_mm[:, 0].mean() == pytest.approx(8, rel=0.15)


def test_own_and_shared_errors_are_true_to_the_noise():
    alone = measure(quiet(100, shared_mm=0))
    assert np.std(alone.observed_mm / alone.sigma_mm) == pytest.approx(1, abs=0.15)
    assert (alone.shared_sigma_mm < 0.25 * alone.sigma_mm.mean(axis=0)).all()
    sharing = measure(quiet(100, shared_mm=2))
    assert np.std((sharing.observed_mm - sharing.observed_mm.mean(axis=0)) / sharing.sigma_mm) == pytest.approx(
        1, abs=0.2
    )
    assert (sharing.shared_sigma_mm > 0.7 * sharing.sigma_mm.mean(axis=0)).all()


def test_missing_days_widen_the_error_and_a_station_without_both_sides_is_left_out():
    inputs = quiet()
    first, second, *rest = inputs.stations
    stations = [only_days(first, (DAYS < END) | (DAYS > END + 25)), only_days(second, DAYS < START), *rest]
    measured = measure(with_stations(inputs, stations))
    assert second.name not in measured.names
    assert (measured.sigma_mm[0] > 1.1 * measure(inputs).sigma_mm[0]).all()


def test_impossible_dates_are_named():
    with pytest.raises(InputError, match="end after it starts"):
        measure(quiet(4), start=306, end=300)
