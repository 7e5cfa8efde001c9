"""Run Isolate-Detect on the members of groups: a reconstruction plus scaled noise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssaid_core.arrays import Floats, Integers, Singles
from ssaid_core.detection._kernels.chains import Memory, empty_memory
from ssaid_core.detection._kernels.compiling import kernel, step
from ssaid_core.detection._kernels.contrast import DAY_0, ramp_sums
from ssaid_core.detection._kernels.scatter import median_and_deviation, padded_bends
from ssaid_core.detection._kernels.selection import Path, empty_path, select_by_sic
from ssaid_core.detection._kernels.threshold import (
    SELECTION_CONSTANT,
    SELECTION_STRIDE,
    threshold_knots,
    threshold_per_deviation,
)
from ssaid_core.detection.series import detrended
from ssaid_core.lanes import WIDTH, load, store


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
    firsts: Integers  # where each one's change-points begin in `points`
    points: Integers


class _Workspace(NamedTuple):
    sums: Floats  # of the member in hand
    bends: Singles
    memory: Memory
    path: Path
    tallies: NDArray[np.int16]  # by group and count
    leads: NDArray[np.int16]  # each group's highest tally


class Ensemble:
    """Every signal with every standard normal noise, at any amplitude. Threads may share one."""

    def __init__(self, signals: Floats, noises: Floats) -> None:
        # A straight line changes no answer, and without it the sums stay small.
        signals, noises = detrended(signals), detrended(noises)
        self._days = signals.shape[1]
        self._signals, self._noises = _terms(signals), _terms(noises)
        self._products = np.einsum("kt,mt->km", signals, noises)

    def run(self, row: int, amplitudes: Floats) -> Members:
        """One group for each amplitude. They must rise, from above 0."""
        days, groups = self._days, amplitudes.size
        counts = np.full((groups, self._products.shape[1]), -1)
        points = np.empty(counts.size * days, dtype=np.int64)
        members = Members(row, amplitudes, counts, np.zeros_like(counts), points)
        workspace = _Workspace(
            sums=np.zeros_like(self._signals.sums[0]),
            bends=np.empty_like(self._signals.bends[0]),
            memory=empty_memory(days),
            path=empty_path(days),
            tallies=np.zeros((groups, days), np.int16),
            leads=np.zeros(groups, np.int16),
        )
        per_deviation = threshold_per_deviation(SELECTION_CONSTANT, days)
        used = _run(self._signals, self._noises, self._products[row], per_deviation, workspace, members)
        return members._replace(points=points[:used].copy())


def _terms(series: Floats) -> Terms:
    return Terms(ramp_sums(series), padded_bends(series), np.abs(series).max(axis=1), (series**2).sum(axis=1))


@kernel
def _run(
    signals: Terms, noises: Terms, products: Floats, per_deviation: float, workspace: _Workspace, out: Members
) -> int:
    """Fill `out` and return how many points it holds. `products` are of its signal with each noise."""
    sums, bends, memory, path, tallies, leads = workspace
    row, amplitudes, counts, firsts, points = out
    days, size, used = path.knots.size, counts.shape[1], 0
    # One noise through all its amplitudes, because each run then tells the next where to look.
    for member in range(size):
        for entry in range(2 * days):
            memory.ceilings[entry] = np.inf
        centre, deviation = 0.0, 0.1
        for group in range(amplitudes.size):
            if 2 * (leads[group] + size - member) < size:
                continue
            a = amplitudes[group]
            _blend(bends, signals.bends[row], noises.bends[member], a, 0, bends.size)
            _blend(sums, signals.sums[row], noises.sums[member], a, DAY_0, DAY_0 + days + 1)
            centre, deviation = median_and_deviation(bends, days - 2, centre, deviation)
            peak, threshold = signals.peaks[row] + a * noises.peaks[member], deviation * per_deviation
            knots = threshold_knots(sums, memory, a, peak, threshold, SELECTION_STRIDE, path.knots)
            squares = signals.squares[row] + a * (2 * products[member] + a * noises.squares[member])
            count = select_by_sic(sums, squares, path, knots, points[used:])
            counts[group, member], firsts[group, member] = count, used
            used += count
            tallies[group, count] += 1
            leads[group] = max(leads[group], tallies[group, count])
    return used


@step
def _blend(out: Floats, signal: Floats, noise: Floats, amplitude: float, at: int, stop: int) -> None:
    while at < stop:
        store(out, at, load(signal, at) + amplitude * load(noise, at))
        at += WIDTH
