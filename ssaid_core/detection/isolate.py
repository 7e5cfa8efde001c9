"""Isolate-Detect for a continuous piecewise-linear signal (Anastasiou and Fryzlewicz, 2022)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.compiling import kernel
from ssaid_core.detection.selection import select_by_sic
from ssaid_core.detection.series import as_series, is_straight, ramp_sums, standardised
from ssaid_core.detection.threshold import threshold_knots

_CROWDED = 100  # with this many points the threshold pass is the answer


def isolate_detect(values: ArrayLike) -> Integers:
    """Zero-based days on which the slope changes, by the method's published defaults."""
    series = as_series(values)
    if series.size < 4 or is_straight(series):
        return np.empty(0, dtype=np.int64)
    points = threshold_pass(series, 1.4, 3)
    if points.size >= _CROWDED:
        return points
    knots = np.concatenate([[0], threshold_pass(series, 1.25, 10), [series.size - 1]])
    series = standardised(series)
    chosen = np.empty(knots.size, dtype=np.int64)
    work = np.empty((3, knots.size))
    return chosen[: _select(ramp_sums(series), (series**2).sum(), knots, work, chosen)]


def threshold_pass(series: Floats, constant: float, stride: int) -> Integers:
    series = standardised(series)
    bends = np.diff(series, 2)
    sigma = 1.4826 * float(np.median(np.abs(bends - np.median(bends)))) / math.sqrt(6)
    knots = np.empty(series.size, dtype=np.int64)
    return knots[1 : _threshold(ramp_sums(series), max(sigma, 1e-7), constant, stride, knots) - 1]


@kernel
def _threshold(sums: Floats, sigma: float, constant: float, stride: int, knots: Integers) -> int:
    return threshold_knots(sums, sigma, constant, stride, knots)


@kernel
def _select(sums: Floats, squares: float, knots: Integers, work: Floats, chosen: Integers) -> int:
    return select_by_sic(sums, squares, knots, knots.size, work, chosen)
