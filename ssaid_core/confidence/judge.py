"""Everything that is measured of a pair: p̃, its category, and the scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ssaid_core import robust
from ssaid_core.arrays import Integers
from ssaid_core.confidence.neighbours import NeighbourScores
from ssaid_core.confidence.paper import Motion, Spans, motion_of, p_tilde
from ssaid_core.confidence.search import StackSearch
from ssaid_core.preparation.network import CleanNetwork
from ssaid_core.settings.run import RunSettings
from ssaid_core.settings.scoring import STACK_PENALTY, ScoreSettings

Measures = dict[str, Any]

_USUAL = ScoreSettings()  # pairs are proposed by these, so that changing a threshold never changes the pairs


class Judge:
    """Judges pairs in one window, among the stations that have `voted` pairs (perhaps none) in it.

    Days are on the network's timeline.
    """

    def __init__(self, network: CleanNetwork, days: slice, voted: Mapping[int, Spans], settings: RunSettings) -> None:
        rows: Integers = np.array(sorted(voted))
        self._window = NeighbourScores(network, rows, days, settings.region)
        self._search = StackSearch(self._window) if settings.scoring.network_search else None
        self._first = days.start
        self._voted = {row: [(start - days.start, end - days.start) for start, end in voted[row]] for row in voted}
        self._motions: dict[int, Motion] = {}

    def judge_voted(self, row: int) -> list[Measures]:
        return self._judge(row, self._voted[row], range(len(self._voted[row])))

    def judge_added(self, row: int, start: int, end: int) -> Measures:
        """A pair from elsewhere, as if the vote had found it in place of those that it overlaps."""
        start, end = start - self._first, end - self._first
        others = [pair for pair in self._voted[row] if pair[1] < start or pair[0] > end]
        return self._judge(row, [(start, end), *others], range(1))[0]

    def proposals(self, row: int) -> list[tuple[tuple[int, int], Measures]]:
        """Pairs that this station's stack finds, and that the station bears out."""
        peaks = self._search.peaks(row, _USUAL.network_threshold + STACK_PENALTY) if self._search else []
        spans = [(start + self._first, end + self._first) for start, end in peaks]
        judged = [(span, self.judge_added(row, *span)) for span in spans]
        return [(span, measures) for span, measures in judged if passes_usual_thresholds(measures)]

    def _judge(self, row: int, pairs: Spans, wanted: range) -> list[Measures]:
        if not pairs:
            return []
        neighbours = self._window.neighbours(row)
        own = self._motion(row)
        confidence, categories = p_tilde(pairs, own, [self._motion(other) for other in neighbours])
        shared = {"neighbours": neighbours.size, "detrended": own.detrended}
        return [
            {"p_tilde": round(confidence[index], 4), "category": categories[index]}
            | self._scores(row, *pairs[index])
            | shared
            for index in wanted
        ]

    def _scores(self, row: int, start: int, end: int) -> Measures:
        window, duration = self._window, end - start
        neighbour_score = window.neighbour_scores(row, duration)[start]
        stack_score = self._search.score(row, start, end) if self._search else np.nan
        moved_mm = robust.displacements(window.values_mm(row), duration, window.region.averaging_days)
        scores = {
            "score": np.fmax(neighbour_score, stack_score - STACK_PENALTY),
            "station_score": window.station_scores(row, duration)[start],
            "neighbour_score": neighbour_score,
            "stack_score": stack_score,
            "displacement_mm": moved_mm[start] - robust.median(moved_mm),
        }
        return {name: round(float(value), 2) for name, value in scores.items()}

    def _motion(self, row: int) -> Motion:
        if row not in self._motions:
            values_mm = self._window.values_mm(row)
            trend_mm = self._window.network.rate_mm_per_day(row) * np.arange(values_mm.size)
            self._motions[row] = motion_of(values_mm + trend_mm, self._voted[row])
        return self._motions[row]


def passes_usual_thresholds(measures: Measures) -> bool:
    return bool(_USUAL.confirms(measures["score"], measures["station_score"]))
