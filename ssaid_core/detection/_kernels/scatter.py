"""A member's scatter: the MAD of its second differences, with medians found by counting."""

from typing import Any

import numpy as np

from ssaid_core.arrays import Floats, Singles
from ssaid_core.detection._kernels.compiling import step
from ssaid_core.lanes import WIDTH, filled, if_less, largest, load, magnitude, smallest, store

_BLOCK = 4 * WIDTH  # what the compiler's counting loop takes at once


def padded_bends(series: Floats) -> Singles:
    """Second differences along the last axis, then infinities, which no count or median notices."""
    size = series.shape[-1] - 2
    bends = np.full((*series.shape[:-1], size + -size % _BLOCK), np.inf, np.float32)
    bends[..., :size] = np.diff(series, 2)
    return bends


@step
def median_and_deviation(bends: Singles, size: int, centre: float, deviation: float) -> tuple[float, float]:
    """The median and MAD of `bends[:size]`, which it overwrites. Good guesses at them make it quicker."""
    # About each median, a normal sample's values lie this many times MAD / size apart.
    centre = _median(bends, size, centre, 3.7 * deviation / size)
    for at in range(0, bends.size, WIDTH):
        store(bends, at, magnitude(load(bends, at) - centre))
    return centre, _median(bends, size, deviation, 2.3 * deviation / size)


@step
def _median(values: Singles, size: int, guess: float, gap: float) -> float:
    pivot, below = _halving_pivot(values, size, guess, gap)
    if below < 0:
        return pivot
    under, over = filled(values, -np.inf), filled(values, np.inf)
    for block in range(values.size // WIDTH):
        lanes = load(values, block * WIDTH)
        lower, upper = if_less(lanes, pivot, lanes, -np.inf), if_less(lanes, pivot, np.inf, lanes)
        under, over = if_less(lower, under, under, lower), if_less(over, upper, over, upper)
    if size % 2:
        return smallest(over) if below == size // 2 else largest(under)
    return (np.float64(smallest(over)) + largest(under)) / 2


@step
def _halving_pivot(values: Singles, size: int, guess: float, gap: float) -> tuple[Any, Any]:
    """A number with half the values below it, and their count; or a tied median itself, and -1."""
    half = size // 2
    low, high, pivot = np.float32(-np.inf), np.float32(np.inf), np.float32(guess)
    while True:
        below = np.int32(0)
        for i in range(values.size):
            below = np.int32(below + (values[i] < pivot))
        if half <= below <= size - half:
            return pivot, below
        low, high = (pivot, high) if below < half else (low, pivot)
        pivot = np.float32(pivot + (size / 2 - below) * gap)
        gap = 1.15 * gap + 1e-30  # growing, so that a poor guess or a hole in the values costs few steps
        if not low < pivot < high and high - low < np.inf:
            pivot = np.float32((low + high) / 2)
            if not low < pivot < high:
                return low, np.int32(-1)
