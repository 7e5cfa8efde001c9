"""The least-squares continuous piecewise-linear fit, and its strengthened Schwarz criterion (sSIC)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection._kernels.compiling import kernel, step
from ssaid_core.errors import InputError
from ssaid_core.lanes import Lanes

LEAST_UNEXPLAINED = 1e-13  # below this share of the sum of squares, a fit is exact but for rounding


def fit_piecewise_linear(values: ArrayLike, change_points: ArrayLike) -> Floats:
    """The fitted value on each day. Change-points may repeat and come in any order."""
    series = np.ascontiguousarray(values, dtype=np.float64)
    knots, heights, _ = _solve(series, change_points)
    return np.interp(np.arange(series.size), knots, heights)


def sic(values: ArrayLike, change_points: ArrayLike) -> float:
    """T ln(RSS / T) + (2N + 3) (ln T)^1.01 for that fit. Lower is better."""
    series = np.ascontiguousarray(values, dtype=np.float64)
    knots, _, residual = _solve(series, change_points)
    days = series.size
    return days * math.log(residual / days) + (2 * knots.size - 1) * parameter_penalty(days)


def parameter_penalty(days: int) -> float:
    return math.log(days) ** 1.01


def _solve(series: Floats, change_points: ArrayLike) -> tuple[Integers, Floats, float]:
    days = series.size
    if days < 2:
        raise InputError(f"A fit needs at least 2 days, but the series has {days}.")
    knots = np.array(sorted({0, days - 1, *np.asarray(change_points, dtype=np.int64).tolist()}))
    if knots[0] < 0 or knots[-1] >= days:
        raise InputError(f"Change-points must be indices from 0 to {days - 1}.")
    heights = np.empty(knots.size)
    return knots, heights, _fit(series, knots, np.empty(knots.size), heights)


@kernel
def _fit(series: Floats, knots: Integers, ratios: Floats, heights: Floats) -> float:
    """Fill `heights` with the fit at each knot, and return its RSS."""
    last = knots.size - 1
    # Taking out the chord keeps a large offset or trend from swamping the residuals.
    slope = (series[-1] - series[0]) / knots[last]
    total = squares = explained = moment = 0.0
    diagonal = 1.0
    for knot in range(last):
        rise = 0.0
        for day in range(knots[knot], knots[knot + 1]):
            value = series[day] - series[0] - slope * day
            squares += value * value
            total += value
            rise += total
        length = float(knots[knot + 1] - knots[knot])
        heights[knot], ratios[knot], gain, diagonal, moment = eliminate(length, rise, diagonal, moment)
        explained += gain
    heights[last] = (total + moment) / diagonal
    residual = squares - explained - (total + moment) * heights[last]
    for knot in range(last - 1, -1, -1):
        heights[knot] -= ratios[knot] * heights[knot + 1]
    for knot in range(last + 1):
        heights[knot] += series[0] + slope * knots[knot]
    floor = LEAST_UNEXPLAINED * squares + 1e-300
    return floor if residual < floor else residual


@step
def eliminate(length: Lanes, rise: Lanes, diagonal: Lanes, moment: Lanes) -> tuple[Lanes, ...]:
    """One segment of the fit's forward elimination, on numbers or lanes.

    With a hat function at each knot the normal equations are tridiagonal. `rise` is the growth of the
    ramp sums over the segment; `diagonal` and `moment` are carried from knot to knot, from 1 and 0.
    Returns the left knot's height and ratio for back-substitution, the squares that it explains, and
    the two values to carry on.
    """
    inverse = 1.0 / length
    own = (2.0 * length + inverse) * (1 / 6) - 0.5
    shared = (length - inverse) * (1 / 6)
    pivot = 1.0 / (own + diagonal)
    mean = rise * inverse
    height = (mean + moment) * pivot
    next_diagonal = 1.0 + own - shared * shared * pivot
    return height, shared * pivot, (mean + moment) * height, next_diagonal, 0.0 - mean - shared * height
