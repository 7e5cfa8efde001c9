"""Searching the stacks for events that the vote missed."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ssaid_core.arrays import Floats
from ssaid_core.confidence.neighbours import NeighbourScores
from ssaid_core.confidence.stack import REACH_RADII, Stacks

_DURATIONS = 4
_ECHO_SHARE = 0.6  # a large event also lifts the stacks around it, and the weeks either side


class StackSearch:
    """Days count from the window's first."""

    def __init__(self, window: NeighbourScores) -> None:
        self._window, region = window, window.region
        self._stacks = Stacks(window.network, window.rows, window.days, region)
        spread = np.linspace(region.duration_min_days, region.duration_max_days, _DURATIONS)
        self._durations = np.unique(spread.round().astype(int))
        self._apart_days = region.duration_max_days + 2 * region.averaging_days
        self._best: dict[int, tuple[Floats, Floats]] = {}

    def peaks(self, row: int, least_score: float) -> list[tuple[int, int]]:
        """Start and end of each rise in this station's stack."""
        best, durations = self._best_of(row)
        is_peak = (best > least_score) & (best == maximum_filter1d(best, 2 * self._apart_days + 1))
        return [(int(start), int(start + durations[start])) for start in np.flatnonzero(is_peak)]

    def score(self, row: int, start: int, end: int) -> float:
        """The stack's score for a pair; NaN without a stack, or if it only echoes a stronger one nearby."""
        score = float(self._stacks.scores(row, end - start)[start])
        if score > 3:  # below this it cannot confirm anything, so the neighbours need not be searched
            reach_km = REACH_RADII * self._window.region.neighbour_radius_km
            near = self._window.rows[self._window.distances_km(row) <= reach_km]
            days = slice(max(start - self._apart_days, 0), start + self._apart_days + 1)
            if score < _ECHO_SHARE * max(self._best_of(other)[0][days].max() for other in near):
                return np.nan
        return score

    def _best_of(self, row: int) -> tuple[Floats, Floats]:
        """For each start day, the highest score of any duration, and that duration."""
        if row not in self._best:
            scores = np.nan_to_num([self._stacks.scores(row, duration) for duration in self._durations])
            self._best[row] = scores.max(axis=0), self._durations[scores.argmax(axis=0)]
        return self._best[row]
