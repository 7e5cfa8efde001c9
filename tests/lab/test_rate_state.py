import numpy as np
import pytest

from ssaid_core.errors import InputError
from ssaid_core.simulation.rate_state import PLATE_RATE_M_PER_DAY, integrate_slip_cycle, simulate_slow_slip


def test_the_model_has_the_papers_recurrence_and_duration():
    cycle = integrate_slip_cycle()
    assert cycle.recurrence_days == pytest.approx(74, abs=0.5)
    assert cycle.duration_days == pytest.approx(7, abs=0.5)


def test_slip_keeps_up_with_the_plate_over_a_cycle():
    cycle = integrate_slip_cycle()
    excess_m = cycle.excess_slip_m(np.linspace(0, cycle.recurrence_days, 2000))
    plate_motion_m = PLATE_RATE_M_PER_DAY * cycle.recurrence_days
    assert abs(excess_m[-1] - excess_m[0]) < 1e-3 * plate_motion_m
    assert 0.7 * plate_motion_m < np.ptp(excess_m) < plate_motion_m  # most of it is made up in the event


def test_an_event_is_when_slip_outruns_the_plate_by_a_fifth():
    cycle = integrate_slip_cycle()
    days = np.arange(0.05, cycle.recurrence_days - 0.05, 0.01)
    ratio = 1 + np.gradient(cycle.excess_slip_m(days), days) / PLATE_RATE_M_PER_DAY
    assert ratio.min() > 0  # the fault never slips backward
    assert ratio[days < cycle.duration_days - 0.05].min() > 1.2
    assert ratio[days > cycle.duration_days + 0.05].max() < 1.2


def test_a_longer_spin_up_changes_nothing():
    settled = integrate_slip_cycle(spin_up_days=3653)
    assert integrate_slip_cycle().recurrence_days == pytest.approx(settled.recurrence_days, abs=0.01)
    assert integrate_slip_cycle().duration_days == pytest.approx(settled.duration_days, abs=0.01)


def test_a_stretched_signal_equals_the_model_with_stress_and_critical_slip_scaled():
    doubled = integrate_slip_cycle(scale=2, spin_up_days=2922)
    assert doubled.recurrence_days == pytest.approx(2 * integrate_slip_cycle().recurrence_days, rel=1e-3)
    signal = simulate_slow_slip(200, recurrence_days=doubled.recurrence_days)  # one event, in the middle
    start = (199 - doubled.duration_days) / 2
    slip_m = doubled.excess_slip_m((np.arange(200) - start) % doubled.recurrence_days)
    np.testing.assert_allclose(signal.values, (slip_m - slip_m.mean()) / slip_m.std(), atol=0.01)


def test_the_default_signal_has_ten_events_clear_of_the_ends():
    signal = simulate_slow_slip()
    assert (len(signal.values), len(signal.change_points)) == (730, 20)
    assert (signal.values.mean(), signal.values.std()) == pytest.approx((0, 1))
    assert signal.change_points[0] >= 25 and signal.change_points[-1] <= 729 - 25
    assert set(np.diff(signal.change_points[::2])) == {74}


@pytest.mark.parametrize("recurrence_days", [30, 37.5, 61, 74, 120, 365])
@pytest.mark.parametrize("days", [200, 365, 500, 730])
def test_the_truth_lists_every_rise_of_the_signal(days, recurrence_days):
    signal = simulate_slow_slip(days, recurrence_days=recurrence_days)
    starts, ends = signal.change_points.reshape(-1, 2).T
    rises = np.diff(signal.values)
    fast_days = np.flatnonzero(rises > 0.1 * rises.max())
    assert all(((starts - 1 <= day) & (day <= ends)).any() for day in fast_days)
    assert (signal.values[ends] - signal.values[starts] > 0.8 * np.ptp(signal.values)).all()


def test_a_record_too_short_for_an_event_is_refused():
    with pytest.raises(InputError, match="at least 58"):
        simulate_slow_slip(57)
    assert len(simulate_slow_slip(58).change_points) == 2
