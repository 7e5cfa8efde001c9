"""The vote, through the cache, for someone who may be watching it."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ssaid_core.analysis.network import prepare
from ssaid_core.analysis.votes import Votes, vote_seed
from ssaid_core.analysis.workers import Failure, open_workers
from ssaid_core.detection.grid import Grid
from ssaid_core.detection.result import Detection
from ssaid_core.errors import InputError
from ssaid_core.inputs import Inputs
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.preparation.windows import StationWindow, plan_station_windows
from ssaid_core.runs.cache import Cache, Entry, Task, key_of
from ssaid_core.runs.progress import Progress, Reporter, StationVote, vote_of
from ssaid_core.runs.provisional import station_in_view
from ssaid_core.runs.work import Work
from ssaid_core.settings.run import RunSettings

_LONG_VOTE_MEMBERS = 3_000_000  # about 10 s on two cores; before a shorter vote, a provisional result only delays it


def is_long_vote(votes: Votes) -> bool:
    settings = votes.network.settings.detection
    grid = Grid(settings)
    return len(votes.wanted) * grid.components.size * grid.noise_levels.size * settings.Q > _LONG_VOTE_MEMBERS


def count_cached_votes(votes: Votes, work: Work, sightings: pd.DataFrame | None = None) -> None:
    """Adds each window's vote to `votes`."""
    settings, workers = votes.network.settings, work.workers
    wanted = votes.wanted if sightings is None else _events_first(votes.wanted, sightings)
    watcher = _Watcher(votes.network.cleaned, work.report, len(wanted))

    def tasks() -> Iterator[Task]:
        for window in _in_turn(wanted, work.cache.folder):
            series = votes.series(window.Index)
            live = partial(watcher.show, series) if workers.local and not settings.detection.quick else None
            threads = max(workers.capacity() // len(wanted), 1) if workers.local else 1
            key = _key(series, window.station, settings)
            yield Task((window.Index, series), key, votes.count(series, threads, live))

    for (label, series), key, outcome in work.cache.results("detections", tasks(), workers.results, _entry):
        if isinstance(outcome, Failure):
            votes.add(label, series, outcome)
        else:
            detection = Detection(**outcome.arrays)
            votes.add(label, series, detection, key)
            watcher.finish(series, detection)


@contextmanager
def voting_meanwhile(votes: Votes, work: Work) -> Iterator[None]:
    """The scan and the inversions leave cores idle, so those put votes into the cache, at a small cost to them."""
    time_is_up = threading.Event()

    def tasks() -> Iterator[Task]:
        for window in votes.wanted.itertuples():
            if time_is_up.is_set():
                return
            series = votes.series(window.Index)
            yield Task(None, _key(series, window.station, votes.network.settings), votes.count(series))

    with work.workers.spare() as spare, ThreadPoolExecutor(1) as aside:
        if spare is None or work.cache.folder is None:
            yield
            return
        counting = aside.submit(work.cache.fill, "detections", tasks(), spare.results, _entry)
        try:
            yield
        finally:
            time_is_up.set()
        counting.result()


def _events_first(windows: pd.DataFrame, sightings: pd.DataFrame) -> pd.DataFrame:
    """First those in which the station moved most with one of the scan's candidates."""
    seen = windows.reset_index(names="label").merge(sightings, on="station", suffixes=("", "_seen"))
    seen = seen[(seen.start_seen <= seen.end) & (seen.end_seen >= seen.start)]
    strengths = seen.groupby("label").station_score.max().reindex(windows.index).fillna(0)
    return windows.loc[strengths.sort_values(ascending=False, kind="stable").index]


def _in_turn(wanted: pd.DataFrame, folder: Path | None) -> Iterator[Any]:
    """In order, except that the station which someone is looking at goes first."""
    waiting, favoured = list(wanted[["station"]].itertuples())[::-1], ""
    while waiting:
        if folder and (in_view := station_in_view(folder)) != favoured:
            favoured = in_view
            waiting.sort(key=lambda one: one.station == favoured)
        yield waiting.pop()


def counted_so_far(folder: Path, series: StationWindow, station: str, settings: RunSettings) -> Detection | None:
    """In a run that has not finished, and so does not yet name its detections."""
    entry = Cache(folder).read("detections", _key(series, station, settings))
    return Detection(**entry.arrays) if entry and entry.arrays else None


def _key(series: StationWindow, station: str, settings: RunSettings) -> str:
    return key_of(series.filled_mm, settings.detection, vote_seed(settings, station, series.window))


def _entry(detection: Detection) -> Entry:
    return Entry(vars(detection), {})


def vote_on_station(inputs: Inputs, settings: RunSettings, station: str, report: Reporter) -> StationVote:
    """One station's vote in the last window that it can take part in, just as a run would count it."""
    network = prepare(inputs, settings)
    plan = plan_station_windows(network.cleaned, network.settings)
    own = plan[plan.station == station]
    if (own.skipped != "").all():
        raise InputError(f"{station} cannot be analysed: {'it is excluded' if own.empty else own.skipped.iloc[-1]}.")
    votes = []

    def watch(progress: Progress) -> None:
        if vote := progress.vote:
            votes.append(vote)
            report(Progress("voting", int(vote.detection.finished.sum()), vote.detection.finished.size, vote))

    last = Votes(network, own[own.skipped == ""].tail(1))
    with open_workers() as workers:
        count_cached_votes(last, Work(workers, Cache(None), watch))
    if cause := last.windows().skipped.iloc[0]:
        raise InputError(f"{station} cannot be analysed: {cause}")
    return votes[-1]


class _Watcher:
    """Reports one station's vote at a time, though several run at once."""

    def __init__(self, network: CleanNetwork, report: Reporter, total: int) -> None:
        self._network, self._report, self._total = network, report, total
        self._done = 0
        self._watched: StationWindow | None = None
        self._lock = threading.Lock()
        report(Progress("detecting", 0, total, network=network))

    def show(self, series: StationWindow, detection: Detection) -> None:
        with self._lock:
            if self._watched is None and detection.finished.mean() < 0.5:
                self._watched = series
            if self._watched is series:
                self._send(vote_of(self._network, series, detection))

    def finish(self, series: StationWindow, detection: Detection) -> None:
        with self._lock:
            self._done += 1
            if self._watched is series:
                self._watched = None
            counted = vote_of(self._network, series, detection)
            self._send(None if self._watched else counted, counted)

    def _send(self, vote: StationVote | None, counted: StationVote | None = None) -> None:
        self._report(Progress("detecting", self._done, self._total, vote, counted))
