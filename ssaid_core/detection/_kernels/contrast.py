"""The contrast: how much a kink lowers the residual sum of squares of a straight line on an interval.

Its square is h^2 / V, where h is the ramp sum of the line's residuals at the kink and V is the
variance of h. An `offset` counts days from one end of the interval; either end serves, by symmetry.
Arguments marked as lanes may also be plain numbers.
"""

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.detection._kernels.compiling import step
from ssaid_core.lanes import (
    WIDTH,
    Lanes,
    filled,
    if_less,
    item,
    lane_numbers,
    largest,
    load,
    smallest,
)

DAY_0 = 96  # ramp sums are padded by this much at each end, so that lanes may read past the series


def ramp_sums(series: Floats) -> Floats:
    """Along the last axis, item DAY_0 + b is the sum of (b - t) x[t] over t < b, for b from -1 to T.

    Every contrast and every fit is a few differences of these.
    """
    days = series.shape[-1]
    sums = np.zeros((*series.shape[:-1], days + 2 * DAY_0))
    sums[..., DAY_0 + 1 : DAY_0 + days + 1] = series.cumsum(axis=-1).cumsum(axis=-1)
    return sums


@step
def line_terms(base: float, growth: float, at_end: Lanes, past_end: Lanes, n: Lanes) -> tuple[Lanes, ...]:
    """A and B of the straight line on `n` days, and the scale of V there.

    The line's ramp sums are base + growth u + u (u + 1) (A + B u) at offset u. They equal the
    series' own at offsets -1, 0, n - 1 and n.
    """
    ramp = at_end - base - (n - 1.0) * growth
    total = past_end - at_end - growth
    scale = 1.0 / (n * (n * n - 1.0))
    a = ((3.0 * n - 1.0) * ramp - (n - 1.0) * (n - 1.0) * total) * scale
    return a, ((n - 1.0) * total - 2.0 * ramp) * scale, scale * (1 / 6)


@step
def kink_terms(local_sum: Lanes, offset: Lanes, a: Lanes, b: Lanes, n: Lanes, scale: Lanes) -> tuple[Lanes, Lanes]:
    """h and V. `local_sum` is the ramp sum less base + growth x offset."""
    inside = offset * (n - 1.0 - offset)
    variance = inside * (n * (n + 1.0) * scale + inside * ((3.0 * n + 1.0) * scale + inside * (2.0 * scale)))
    return local_sum - (offset * offset + offset) * (a + b * offset), variance


@step
def _line(sums: Floats, start: int, end: int) -> tuple[float, ...]:
    base, n = item(sums, DAY_0 + start), float(end - start + 1)
    growth = base - item(sums, DAY_0 + start - 1)
    a, b, scale = line_terms(base, growth, item(sums, DAY_0 + end), item(sums, DAY_0 + end + 1), n)
    return base, growth, a, b, n, scale


@step
def squared_contrast(sums: Floats, start: int, end: int, day: int) -> float:
    base, growth, a, b, n, scale = _line(sums, start, end)
    offset = float(day - start)
    h, variance = kink_terms(item(sums, DAY_0 + day) - base - growth * offset, offset, a, b, n, scale)
    return h * h / variance


@step
def strongest_kink(sums: Floats, start: int, end: int, threshold: float) -> int:
    """The first day with the largest contrast, or -1 unless that exceeds `threshold`."""
    base, growth, a, b, n, scale = _line(sums, start, end)
    offsets = lane_numbers(sums) + 1.0
    best = best_offsets = filled(sums, 0.0)
    day = start + 1
    while day < end:
        h, variance = kink_terms(load(sums, DAY_0 + day) - base - growth * offsets, offsets, a, b, n, scale)
        squares = if_less(offsets, n - 1, h * h / variance, 0.0)
        best_offsets = if_less(best, squares, offsets, best_offsets)
        best = if_less(best, squares, squares, best)
        offsets = offsets + WIDTH
        day += WIDTH
    top = largest(best)
    return start + int(smallest(if_less(best, top, n, best_offsets))) if top > threshold * threshold else -1
