"""The least-squares continuous piecewise-linear fit, and its strengthened Schwarz criterion (sSIC)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.compiling import kernel, step
from ssaid_core.errors import InputError

_LEAST_UNEXPLAINED = 1e-13  # below this share of the sum of squares, a fit is exact but for rounding


def fit_piecewise_linear(values: ArrayLike, change_points: ArrayLike) -> Floats:
    """The fitted value on each day. Change-points may repeat and come in any order."""
    series = np.ascontiguousarray(values, dtype=np.float64)
    knots, heights, _ = _solve(series, change_points)
    return np.interp(np.arange(series.size), knots, heights)


def sic(values: ArrayLike, change_points: ArrayLike) -> float:
    """T ln(RSS / T) + (2N + 3) (ln T)^1.01 for that fit. Lower is better."""
    return _solve(np.ascontiguousarray(values, dtype=np.float64), change_points)[2]


def _solve(series: Floats, change_points: ArrayLike) -> tuple[Integers, Floats, float]:
    days = series.size
    if days < 2:
        raise InputError(f"A fit needs at least 2 days, but the series has {days}.")
    knots = np.array(sorted({0, days - 1, *np.asarray(change_points, dtype=np.int64).tolist()}))
    if knots[0] < 0 or knots[-1] >= days:
        raise InputError(f"Change-points must be indices from 0 to {days - 1}.")
    heights = np.empty(knots.size)
    return knots, heights, _fit(series, knots, np.empty(days + 1), np.empty(knots.size), heights)


@kernel
def _fit(series: Floats, knots: Integers, sums: Floats, ratios: Floats, heights: Floats) -> float:
    days = series.size
    # Taking out the chord keeps a large offset or trend from swamping the residuals.
    slope = (series[days - 1] - series[0]) / (days - 1)
    running = squares = sums[0] = 0.0
    for day in range(days):
        value = series[day] - series[0] - slope * day
        squares += value * value
        running += value
        sums[day + 1] = sums[day] + running
    residual = residual_squares(sums, squares, knots, knots.size, ratios, heights)
    for knot in range(knots.size - 2, -1, -1):
        heights[knot] -= ratios[knot] * heights[knot + 1]
    for knot in range(knots.size):
        heights[knot] += series[0] + slope * knots[knot]
    return days * math.log(residual / days) + (2 * knots.size - 1) * parameter_penalty(days)


@step
def parameter_penalty(days: int) -> float:
    return math.log(days) ** 1.01


@step
def residual_squares(
    sums: Floats, squares: float, knots: Integers, size: int, ratios: Floats, heights: Floats
) -> float:
    """RSS of the fit through `knots[:size]`, which include the first and last day.

    With a hat function at each knot the normal equations are tridiagonal. This is their forward
    elimination; `ratios` and `heights` are left ready for back-substitution.
    """
    explained = carried_diagonal = carried_moment = 0.0
    for knot in range(size - 1):
        length = float(knots[knot + 1] - knots[knot])
        inverse = 1 / length
        slope = (sums[knots[knot + 1]] - sums[knots[knot]]) * inverse
        own = (2 * length + inverse) * (1 / 6) - 0.5
        shared = (length - inverse) * (1 / 6)
        pivot = 1 / (1 + own + carried_diagonal)
        moment = slope + carried_moment
        ratios[knot] = shared * pivot
        heights[knot] = moment * pivot
        explained += moment * heights[knot]
        carried_diagonal = own - shared * shared * pivot
        carried_moment = -slope - shared * heights[knot]
    last = knots[size - 1]
    moment = sums[last + 1] - sums[last] + carried_moment
    heights[size - 1] = moment / (1 + carried_diagonal)
    residual = squares - explained - moment * heights[size - 1]
    floor = _LEAST_UNEXPLAINED * squares + 1e-300
    return floor if residual < floor else residual
