import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from ssaid_core.errors import InputError
from ssaid_core.lab import scores

DAYS = st.lists(st.integers(0, 60), max_size=10)


def test_success_needs_the_right_number_and_an_error_below_three_days():
    truth = [10, 20]
    trials = [[20, 10], [14, 21], [13, 23], [10], [10, 20, 30]]  # RMS 0, 2.92, 3; too few; too many
    assert scores.location_error_days(trials[1], truth) == pytest.approx(8.5**0.5)
    assert scores.location_error_days(trials[3], truth) is None
    assert scores.success_rate(trials, truth) == 2 / 5
    assert scores.success_rate(trials, truth, tolerance_days=1) == 1 / 5
    assert scores.right_count_rate(trials, truth) == 3 / 5


def test_finding_nothing_is_a_success_only_where_there_is_nothing():
    assert scores.success_rate([[], [5]], []) == 0.5
    assert scores.success_rate([[]], [5]) == 0


@settings(derandomize=True, deadline=None)
@given(DAYS, DAYS, st.integers(0, 20))
def test_counts_equal_the_largest_matching_or_the_papers_rule(found, truth, tolerance):
    near = np.abs(np.subtract.outer(found, truth)) <= tolerance
    most = near[linear_sum_assignment(near, maximize=True)].sum()
    assert scores.count_detections(found, truth, tolerance_days=tolerance) == (most, len(found) - most)
    shared = scores.match_detections(found, truth, tolerance_days=tolerance, one_to_one=False)
    assert shared.tolist() == near.any(axis=1).tolist()


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="at least one trial"):
        scores.success_rate([], [1])
    with pytest.raises(InputError, match="finite"):
        scores.count_detections([np.nan], [1])
    with pytest.raises(InputError, match="tolerance"):
        scores.count_detections([1], [1], tolerance_days=-1)
