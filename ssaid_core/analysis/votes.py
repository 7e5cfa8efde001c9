"""The paper's vote on each station's windows, gathered into change-points and pairs."""

from collections.abc import Callable, Hashable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ssaid_core import robust
from ssaid_core.analysis.network import Network
from ssaid_core.analysis.workers import Failure, Workers
from ssaid_core.detection.result import Detection
from ssaid_core.detection.ssaid import decision_of, detect
from ssaid_core.pairing.stations import BY_VOTE, Row, WindowFindings, joined, window_findings
from ssaid_core.preparation.windows import StationWindow, plan_station_windows, station_window
from ssaid_core.settings.run import RunSettings
from ssaid_core.tables import CANDIDATES, CHANGE_POINTS

_DECISION = ["vote", "in_snl_share", "support", "decision"]
_INTERVALS = ["start_earliest", "start_latest", "end_earliest", "end_latest"]
_PAIR = ["station", "window", "start", "end", "origin", "support", *_INTERVALS]  # what the vote says of one


def vote_seed(settings: RunSettings, station: str, window: int) -> int:
    return robust.derived_seed(settings.seed, "vote", station, window)


class Votes:
    """Those counted so far. The order in which they are added changes no result."""

    def __init__(self, network: Network, plan: pd.DataFrame) -> None:
        """`plan` is from `plan_station_windows`. A window is known by its label there."""
        self.network, self.plan = network, plan
        self.wanted = plan[(plan.skipped == "") & (plan.detection == "")]
        self._findings: dict[tuple[int, int], WindowFindings] = {}
        self._outcomes: dict[Hashable, dict[str, Any]] = {}

    def series(self, label: Hashable) -> StationWindow:
        cleaned, one = self.network.cleaned, self.plan.loc[label]
        days = cleaned.days_between(one.start, one.end)
        return station_window(cleaned, cleaned.rows[one.station], int(one.window), days, self.network.settings.seed)

    def count(self, series: StationWindow, threads: int = 1, live: Callable | None = None) -> Callable[[], Detection]:
        """The work, ready for any worker."""
        settings = self.network.settings
        seed = vote_seed(settings, self.network.stations[series.row], series.window)
        return partial(
            detect, series.filled_mm, **asdict(settings.detection), seed=seed, threads=threads, progress=live
        )

    def add(self, label: Hashable, series: StationWindow, outcome: Detection | Failure, key: str = "") -> None:
        settings = self.network.settings
        if isinstance(outcome, Failure):
            self._outcomes[label] = {"skipped": outcome.cause, "detection": ""}
        else:
            self._findings[series.row, series.window] = window_findings(series, outcome, settings)
            self._outcomes[label] = decision_of(outcome, settings.detection.vote) | {"detection": key}

    def take_over(self, windows: pd.DataFrame, change_points: pd.DataFrame, pairs: pd.DataFrame) -> None:
        """From an earlier run's tables, what was found in the windows for which the plan names its vote."""
        cleaned, standing = self.network.cleaned, self.plan[self.plan.detection != ""]
        decisions = windows.drop_duplicates("detection").set_index("detection")[_DECISION].to_dict("index")
        for one in standing.itertuples():
            row, days = cleaned.rows[one.station], cleaned.days_between(one.start, one.end)
            observed = days.start + np.flatnonzero(np.isfinite(cleaned.trenchward_mm(row, days)))
            self._findings[row, one.window] = WindowFindings(slice(observed[0], observed[-1] + 1), [], [])
            self._outcomes[one.Index] = decisions[one.detection]
        taken = standing[["station", "window"]]
        for point in CHANGE_POINTS.day_rows(change_points.merge(taken), cleaned.dates[0]):
            self._findings[cleaned.rows[point["station"]], point["window"]].change_points.append(point)
        for pair in CANDIDATES.day_rows(pairs.loc[pairs.origin.isin(BY_VOTE), _PAIR].merge(taken), cleaned.dates[0]):
            self._findings[cleaned.rows[pair["station"]], pair["window"]].pairs.append(pair)

    def windows(self) -> pd.DataFrame:
        """The plan, with each window's decision, or why there is none."""
        windows = self.plan.copy()
        windows.update(pd.DataFrame.from_dict(self._outcomes, orient="index"))
        return windows

    def change_points_and_pairs(self) -> tuple[pd.DataFrame, dict[int, list[Row]]]:
        """The pairs are by station row."""
        by_station: dict[int, dict[int, WindowFindings]] = {}
        for row, window in sorted(self._findings):
            by_station.setdefault(row, {})[window] = self._findings[row, window]
        points, pairs = [], {}
        for row, findings in by_station.items():
            own_points, pairs[row] = joined(findings)
            points += [point | {"station": self.network.stations[row]} for point in own_points]
        return CHANGE_POINTS.from_day_rows(points, self.network.cleaned.dates[0]), pairs


def count_votes(network: Network, workers: Workers) -> Votes:
    votes = Votes(network, plan_station_windows(network.cleaned, network.settings))
    windows = ((label, votes.series(label)) for label in votes.wanted.index)
    for (label, series), outcome in workers.results((one, votes.count(one[1])) for one in windows):
        votes.add(label, series, outcome)
    return votes
