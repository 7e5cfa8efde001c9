import numpy as np
import pytest

from ssaid_core.errors import InputError
from ssaid_core.faults.displacement import measure_displacements
from ssaid_core.simulation.noise import flicker_noise

pytestmark = pytest.mark.filterwarnings("error")
DAYS, START, END, WIDTH = np.arange(730), 300, 306, 7


def measure(positions, start=START, end=END):
    count = len(positions)
    names = [f"S{number}" for number in range(count)]
    return measure_displacements(names, np.zeros(count), np.zeros(count), positions, start, end, WIDTH)


def ramp(start):
    return np.clip((DAYS - start) / (END - START), 0, 1)[:, None]


def white(stations):
    return np.random.default_rng(0).standard_normal((stations, len(DAYS), 3))


def test_the_rate_between_events_is_removed_whatever_trend_was_fitted():
    steps = np.random.default_rng(0).normal(0, 5, (6, 1, 3))
    positions = steps * (ramp(START) + ramp(100) + ramp(550)) - 0.3 * DAYS[:, None]
    np.testing.assert_allclose(measure(positions).observed_mm, steps[:, 0], atol=1e-9)


def test_own_and_shared_white_noise_are_told_apart():
    noise = white(31)
    measured = measure(noise[1:] * [1, 1, 3] + noise[0] * [2, 0, 2])
    of_two_means = np.sqrt(2 / WIDTH)
    np.testing.assert_allclose(measured.sigma_mm.mean(axis=0) / of_two_means, [1, 1, 3], rtol=0.07)
    np.testing.assert_allclose(measured.shared_sigma_mm / of_two_means, [2, 0, 2], atol=0.35)


def test_errors_are_true_to_flicker_noise():
    random = np.random.default_rng(1)
    rows = np.array([flicker_noise(len(DAYS), seed=random) for _ in range(600)])
    measured = measure(rows.reshape(200, 3, -1).transpose(0, 2, 1))
    assert np.std(measured.observed_mm / measured.sigma_mm) == pytest.approx(1, abs=0.1)


def test_other_events_do_not_count_as_noise():
    noise = white(20)
    pattern = np.random.default_rng(2).normal(0, 8, (20, 1, 3))
    busy = noise + pattern * sum(ramp(start) for start in range(50, 700, 80))
    assert measure(busy).sigma_mm.mean() == pytest.approx(measure(noise).sigma_mm.mean(), rel=0.1)


def test_unobserved_days_never_count():
    positions = white(6)
    complete = measure(positions)
    positions[0, END : END + 4] = np.nan  # too few days after the event
    positions[1, :, 2] = np.nan
    positions[2, END : END + 3] = np.nan  # just enough
    positions[3] = np.nan
    measured = measure(positions)
    assert measured.names == ("S1", "S2", "S4", "S5")
    assert np.isnan(measured.observed_mm).sum() == 1 and np.isnan(measured.observed_mm[0, 2])
    assert measured.sigma_mm[1].mean() > 1.05 * complete.sigma_mm[2].mean()


@pytest.mark.parametrize("positions", [np.empty((0, 730, 3)), np.full((4, 730, 3), np.nan)])
def test_no_data_gives_no_stations(positions):
    assert measure(positions).names == ()


def test_an_event_at_the_end_of_the_record_is_not_measured():
    assert measure(white(4), 722, 728).names == ()


def test_impossible_requests_are_named():
    with pytest.raises(InputError, match="end after it starts"):
        measure(white(4), 306, 300)
    with pytest.raises(InputError, match="too few outside the event"):
        measure(white(4)[:, :40], 15, 21)
