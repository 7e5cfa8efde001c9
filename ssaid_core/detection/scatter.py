"""A member's scatter: the MAD of its second differences, with medians found by counting."""

import numpy as np

from ssaid_core.arrays import Floats
from ssaid_core.detection.compiling import step
from ssaid_core.detection.lanes import WIDTH, filled, if_less, largest, load, magnitude, smallest, store
from ssaid_core.detection.result import Singles

_BLOCK = 4 * WIDTH  # what the compiler's counting loop takes at once


def padded_bends(series: Floats) -> Singles:
    """Second differences along the last axis, then infinities, which no count or median notices."""
    size = series.shape[-1] - 2
    bends = np.full((*series.shape[:-1], size + -size % _BLOCK), np.inf, np.float32)
    bends[..., :size] = np.diff(series, 2)
    return bends


@step
def median_deviation(bends: Singles, size: int, guess: float) -> float:
    """The MAD of `bends[:size]`, which it overwrites. A good `guess` (above 0) only makes it quicker."""
    # The gaps between neighbouring values, about each median, of a normal sample with that MAD.
    centre = _median(bends, size, 0.0, 3.7 * guess / size)
    for at in range(0, bends.size, WIDTH):
        store(bends, at, magnitude(load(bends, at) - centre))
    return _median(bends, size, guess, 2.3 * guess / size)


@step
def _median(values: Singles, size: int, guess: float, gap: float) -> float:
    """Move a pivot until half the values lie below it; its two neighbours then give the median."""
    half = size // 2
    low, high, pivot = np.float32(-np.inf), np.float32(np.inf), np.float32(guess)
    while True:
        below = np.int32(0)
        for i in range(values.size):
            below = np.int32(below + (values[i] < pivot))
        if half <= below <= size - half:
            break
        low, high = (pivot, high) if below < half else (low, pivot)
        pivot = np.float32(pivot + (size / 2 - below) * gap)
        gap *= 1.15  # so that a poor guess or a hole in the values costs few steps
        if not low < pivot < high:
            pivot = np.float32((low + high) / 2)
            if high - low == np.inf:
                pivot = low if below < half else high
            elif not low < pivot < high:
                return low  # equal values straddle the middle
    over = filled(values, np.inf)
    under = filled(values, -np.inf)
    for block in range(values.size // WIDTH):
        lanes = load(values, block * WIDTH)
        lower, upper = if_less(lanes, pivot, lanes, -np.inf), if_less(lanes, pivot, np.inf, lanes)
        under, over = if_less(lower, under, under, lower), if_less(over, upper, over, upper)
    if size % 2:
        return smallest(over) if below == half else largest(under)
    return (np.float64(smallest(over)) + largest(under)) / 2
