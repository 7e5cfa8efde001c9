"""The broken line through a station's pairs, fitted to observed days alone."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import solveh_banded

from ssaid_core.arrays import Floats, Integers

_STIFFNESS = 1e-6  # holds a knot that has no observed day near it level with its neighbours


def fit_through_gaps(values: Floats, knot_days: Iterable[int]) -> tuple[Integers, Floats]:
    """The knots, with the first and last observed day added, and the fit's value at each."""
    days = np.flatnonzero(np.isfinite(values))
    knots = np.unique(np.clip([days[0], *knot_days, days[-1]], days[0], days[-1]))
    segment = np.minimum(np.searchsorted(knots, days, side="right") - 1, knots.size - 2)
    right = (days - knots[segment]) / np.diff(knots)[segment]
    left = 1 - right

    def on_knots(from_left: Floats, from_right: Floats) -> Floats:
        return np.bincount(np.r_[segment, segment + 1], np.r_[from_left, from_right], knots.size).astype(float)

    diagonal = on_knots(left**2, right**2) + 2 * _STIFFNESS
    above = np.bincount(segment + 1, left * right, knots.size) - _STIFFNESS
    return knots, solveh_banded([above, diagonal], on_knots(left * values[days], right * values[days]))
