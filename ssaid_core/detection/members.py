"""Run Isolate-Detect on the members of groups: a reconstruction plus scaled noise."""

from typing import NamedTuple

import numpy as np

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.compiling import kernel, step
from ssaid_core.detection.contrast import DAY_0, ramp_sums
from ssaid_core.detection.lanes import WIDTH, load, store
from ssaid_core.detection.result import Singles
from ssaid_core.detection.scatter import median_deviation, padded_bends
from ssaid_core.detection.selection import Path, empty_path, select_by_sic
from ssaid_core.detection.series import detrended
from ssaid_core.detection.threshold import (
    SELECTION_CONSTANT,
    SELECTION_STRIDE,
    threshold_knots,
    threshold_per_deviation,
)


class Terms(NamedTuple):
    """What Isolate-Detect needs of some series, one in each row. A member's are signal + a x noise."""

    sums: Floats
    bends: Singles
    peaks: Floats
    squares: Floats


class Members(NamedTuple):
    """What the members found, in some groups of one signal."""

    row: int  # the signal
    amplitudes: Floats  # of each group's added noise
    counts: Integers  # by group and member; -1 for those left out once no count could reach half the group
    points: Integers  # their change-points, end to end

    def first_points(self) -> Integers:
        """Where each member's change-points begin in `points`."""
        sizes = np.maximum(self.counts, 0)
        return sizes.cumsum().reshape(sizes.shape) - sizes


class Ensemble:
    """Every signal with every noise, at any amplitude. Threads may share one."""

    def __init__(self, signals: Floats, noises: Floats) -> None:
        # A straight line changes no answer, and without it the sums stay small.
        signals, noises = detrended(signals), detrended(noises)
        self.days = signals.shape[1]
        self._signals, self._noises = _terms(signals), _terms(noises)
        self._products = np.einsum("kt,mt->km", signals, noises)

    def run(self, row: int, amplitudes: Floats) -> Members:
        """One group for each amplitude, which must be above 0."""
        counts = np.full((amplitudes.size, self._products.shape[1]), -1)
        points = np.empty(counts.size * self.days, dtype=np.int64)
        sums, bends = np.zeros_like(self._signals.sums[0]), np.empty_like(self._signals.bends[0])
        tallies = np.zeros((amplitudes.size, self.days), dtype=np.int64)
        used = _run(
            self._signals, self._noises, self._products, row, amplitudes,
            threshold_per_deviation(SELECTION_CONSTANT, self.days),
            sums, sums.astype(np.float32), bends, empty_path(self.days), tallies, counts, points,
        )  # fmt: skip
        return Members(row, amplitudes, counts, points[:used].copy())


def _terms(series: Floats) -> Terms:
    return Terms(ramp_sums(series), padded_bends(series), np.abs(series).max(axis=1), (series**2).sum(axis=1))


@kernel
def _run(
    signals: Terms, noises: Terms, products: Floats, row: int, amplitudes: Floats, per_deviation: float,
    sums: Floats, local: Singles, bends: Singles, path: Path, tallies: Integers,
    counts: Integers, points: Integers,
) -> int:  # fmt: skip
    days, members = path.knots.size, counts.shape[1]
    used, deviation = 0, 0.1
    for group in range(amplitudes.size):
        a, most = amplitudes[group], 0
        for member in range(members):
            _blend(bends, signals.bends[row], noises.bends[member], a, 0, bends.size)
            _blend(sums, signals.sums[row], noises.sums[member], a, DAY_0, DAY_0 + days + 1)
            deviation = median_deviation(bends, days - 2, deviation)
            peak = signals.peaks[row] + a * noises.peaks[member]
            size = threshold_knots(sums, local, peak, deviation * per_deviation, SELECTION_STRIDE, path.knots)
            squares = signals.squares[row] + a * (2 * products[row, member] + a * noises.squares[member])
            count = counts[group, member] = select_by_sic(sums, squares, path, size, points[used:])
            used += count
            tallies[group, count] += 1
            most = max(most, tallies[group, count])
            if 2 * (most + members - member - 1) < members:
                break
    return used


@step
def _blend(out: Floats, signal: Floats, noise: Floats, amplitude: float, at: int, stop: int) -> None:
    while at < stop:
        store(out, at, load(signal, at) + amplitude * load(noise, at))
        at += WIDTH
