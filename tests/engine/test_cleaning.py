from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ssaid_core import CleaningSettings, ExcludedPeriod, InputError, RunSettings, simulate_network
from ssaid_core.inputs import Inputs, Station
from ssaid_core.preparation.cleaning import clean_network
from ssaid_core.preparation.windows import plan_windows, station_window
from tests.support import only_days, shifted, stepped, with_stations


def quiet(days=500, stations=9, **noise):
    noise = {"flicker_mm": 0, "shared_mm": 0, "gap_share": 0, "outlier_share": 0, "white_mm": 1} | noise
    return simulate_network(stations=stations, days=days, magnitudes=(), seed=3, **noise).inputs


def cleaned(inputs, **cleaning):
    return clean_network(inputs, RunSettings(cleaning=CleaningSettings(**cleaning)))


def first_changed(inputs, change):
    return with_stations(inputs, [change(inputs.stations[0]), *inputs.stations[1:]])


def test_projection_is_the_papers_equation_3():
    east, north = np.random.default_rng(0).normal(size=(2, 300))
    station = Station("A", np.datetime64("2010-01-01") + np.arange(300), {"east": east, "north": north})
    expected = east * np.sin(np.radians(50)) - north * np.cos(np.radians(50))
    expected -= np.polyval(np.polyfit(np.arange(300), expected, 1), np.arange(300))
    network = cleaned(Inputs((station,)), outliers=False, steps=False)
    np.testing.assert_allclose(network.trenchward_mm(0), expected, atol=1e-5)


def test_a_spike_goes_and_an_event_stays():
    days = np.arange(500)
    added = 591 * (days == 100) + 12 * np.clip((days - 300) / 6, 0, 1)
    inputs = first_changed(quiet(), lambda station: shifted(station, east_mm=added))
    network = cleaned(inputs)
    assert network.outliers[0, 100]
    assert not network.outliers[0, 290:320].any()
    east = network.positions_mm[0, :, 0]
    assert east[306:316].mean() - east[290:300].mean() == pytest.approx(12, abs=1.5)
    assert network.steps.empty
    kept = cleaned(inputs, outliers=False)
    assert kept.positions_mm[0, 100, 0] - kept.positions_mm[0, 99, 0] == pytest.approx(591, abs=5)
    assert kept.steps.empty


def test_a_listed_offset_is_measured_and_removed():
    inputs = first_changed(quiet(), lambda station: stepped(station, "2008-06-01", 30, -20))
    offsets = pd.DataFrame({"station": ["s0001", "ELSE"], "date": pd.Timestamp("2008-06-01"), "note": ""})
    network = cleaned(replace(inputs, offsets=offsets), steps=False)
    (step,) = network.steps.itertuples()
    assert (step.station, step.kind) == ("S0001", "listed")
    assert (step.east_mm, step.north_mm) == pytest.approx((30, -20), abs=1.2)
    assert np.nanstd(network.trenchward_mm(0)) < 1.2
    assert cleaned(replace(inputs, offsets=offsets), steps=False, offsets=False).steps.empty


@pytest.mark.parametrize("size_mm", [8, 40, 3000])
def test_an_unlisted_antenna_step_is_flagged_at_its_station(size_mm):
    inputs = first_changed(quiet(flicker_mm=0.7), lambda station: stepped(station, "2008-09-10", size_mm, -size_mm))
    steps = cleaned(inputs).steps
    assert steps[["station", "date", "kind"]].to_numpy().tolist() == [["S0001", pd.Timestamp("2008-09-10"), "station"]]


@pytest.mark.parametrize("share_on_the_day", [1, 0.5, np.nan])
def test_antenna_steps_in_a_noisy_network_are_each_their_own_stations(share_on_the_day):
    for seed in range(4):
        inputs = simulate_network(magnitudes=(), gap_share=0, seed=seed).inputs
        stations, planted = list(inputs.stations), {}
        for row, day in zip(range(7, 31, 4), range(60, 500, 75), strict=True):
            shape = np.where(np.arange(547) == day, share_on_the_day, np.arange(547) > day)
            stations[row] = shifted(stations[row], east_mm=12 * shape, north_mm=-12 * shape)
            planted[stations[row].name] = stations[row].dates[day]
        steps = cleaned(with_stations(inputs, stations)).steps
        assert steps.station.tolist() == list(planted)
        assert set(steps.kind) == {"station"}
        assert (steps.date - pd.Series(planted.values())).abs().max() <= pd.Timedelta(days=2)


def test_seasons_are_removed_only_from_a_long_record():
    def annual(inputs):
        phase = 2 * np.pi * inputs.stations[0].dates.astype(float) / 365.25
        return cleaned(first_changed(inputs, lambda station: shifted(station, east_mm=3 * np.sin(phase))))

    np.testing.assert_allclose(annual(quiet(days=1500, stations=1)).seasonal_mm[0, :, 0], [3, 0, 0, 0], atol=0.2)
    assert not annual(quiet(days=700, stations=1)).seasonal_mm.any()


def test_the_common_mode_of_reference_stations_is_removed_from_all():
    wobble = 5 * np.sin(np.arange(500) / 7)
    inputs = quiet()
    inputs = with_stations(inputs, [shifted(station, east_mm=wobble) for station in inputs.stations])
    references = tuple(station.name for station in inputs.stations[4:])
    assert np.nanstd(cleaned(inputs).positions_mm[0, :, 0]) > 3
    assert np.nanstd(cleaned(inputs, reference_stations=references).positions_mm[0, :, 0]) < 1.3


def test_exclusions():
    periods = ExcludedPeriod("2008-01-11", "2008-01-20"), ExcludedPeriod.parse("S0002:2008-02-01:2008-02-01")
    network = cleaned(quiet(), excluded_stations=("S0001",), excluded_periods=periods, outliers=False)
    assert "S0001" not in network.names
    assert np.flatnonzero(np.isnan(network.trenchward_mm(0))).tolist() == [*range(10, 20), 31]
    assert np.isnan(network.trenchward_mm(1)).sum() == 10
    with pytest.raises(InputError, match="NOPE"):
        cleaned(quiet(), excluded_stations=("NOPE",))


def test_gaps_are_filled_with_noise_of_the_stations_size_and_long_ones_masked():
    days = np.arange(500)
    kept = ~((days >= 100) & (days < 180)) & ~((days >= 300) & (days < 304))
    network = cleaned(first_changed(quiet(white_mm=2), lambda station: only_days(station, kept)), outliers=False)
    series = station_window(network, 0, 0, slice(0, 500), seed=0)
    assert np.std(series.filled_mm[100:180]) == pytest.approx(2, rel=0.25)
    assert series.observed.tolist() == kept.tolist()
    assert series.masked[100:180].all()
    assert not series.masked[200:].any()


@pytest.mark.parametrize("days", [1, 731, 801, 1315, 3288, 10227])
def test_windows_cover_the_record_and_overlap(days):
    windows = plan_windows(days)
    assert (windows[0].start, windows[-1].stop) == (0, days)
    assert all(window.stop - window.start <= 800 for window in windows)
    assert all(one.stop - two.start >= 145 for one, two in zip(windows, windows[1:], strict=False))
