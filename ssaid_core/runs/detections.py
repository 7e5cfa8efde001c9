"""SSAID on every station-window, each kept on disk as soon as it is done."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ssaid_core import __version__, robust, storage
from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.result import Detection
from ssaid_core.detection.ssaid import detect
from ssaid_core.errors import InputError
from ssaid_core.inputs import Inputs
from ssaid_core.pairing.pairs import Pair, pair_change_points
from ssaid_core.preparation.cleaning import clean_network
from ssaid_core.preparation.network import CleanNetwork
from ssaid_core.preparation.windows import StationWindow, plan_windows, reason_to_sit_out, station_window
from ssaid_core.runs.progress import Progress, Reporter, StationVote, vote_of
from ssaid_core.runs.tables import WINDOWS
from ssaid_core.runs.workers import Workers, open_workers
from ssaid_core.settings.detection import DetectionSettings, shortest_series_days
from ssaid_core.settings.run import RunSettings


@dataclass(frozen=True, eq=False)
class WindowVote:
    """What is kept in memory of one station-window. Days are on the network's timeline."""

    change_points: Integers
    support: Floats
    earliest: Integers
    latest: Integers
    pairs: list[Pair]


def plan_station_windows(network: CleanNetwork, settings: RunSettings) -> pd.DataFrame:
    """One row for each station and window, with the reason if the station sits it out."""
    shortest_days = shortest_series_days(settings.detection.M)
    plan = WINDOWS.from_rows(
        {
            "station": name,
            "window": window,
            "start": network.dates[days.start],
            "end": network.dates[days.stop - 1],
            "skipped": reason_to_sit_out(network, row, days, shortest_days),
            "detection": "",
        }
        for row, name in enumerate(network.names)
        for window, days in enumerate(plan_windows(network.dates.size))
    )
    if (plan.skipped != "").all():
        examples = plan.drop_duplicates("station").head(3)
        causes = "; ".join(f"{row.station}: {row.skipped}" for row in examples.itertuples())
        raise InputError(f"No station can be analysed from {network.dates[0]} to {network.dates[-1]}. {causes}.")
    return plan


def detect_network(
    network: CleanNetwork,
    plan: pd.DataFrame,
    settings: RunSettings,
    workers: Workers,
    store: Path | None,
    report: Reporter,
) -> dict[tuple[int, int], WindowVote]:
    """WindowVote by (row, window). Notes in `plan` each detection's file, or why there is none."""
    spans = plan_windows(network.dates.size)
    wanted = plan[plan.skipped == ""]
    findings: dict[tuple[int, int], WindowVote] = {}
    watcher = _Watcher(network, report, len(wanted))

    def keep(series: StationWindow, detection: Detection) -> None:
        findings[series.row, series.window] = _findings(series, detection, settings)
        watcher.finish(series, detection)

    def missing() -> Iterator[tuple[tuple, Callable]]:
        for index, name, window in zip(wanted.index, wanted.station, wanted.window, strict=True):
            series = station_window(network, network.rows[name], window, spans[window], settings.seed)
            seed = robust.derived_seed(settings.seed, "vote", name, window)
            key = plan.at[index, "detection"] = _key(series.filled_mm, settings.detection, seed)
            if store and (stored := _stored(store / f"{key}.npz")):
                keep(series, stored)
                continue
            live = partial(watcher.show, series) if workers.local and not settings.detection.quick else None
            threads = max(workers.capacity() // len(wanted), 1) if workers.local else 1
            yield (
                (index, series, key),
                partial(_detect, series.filled_mm, settings.detection, seed, threads, live),
            )

    for (index, series, key), outcome in workers.results(missing()):
        if isinstance(outcome, str):
            plan.loc[index, ["skipped", "detection"]] = outcome, ""
            continue
        if store:
            storage.write_arrays(store / f"{key}.npz", vars(outcome), compress=True)
        keep(series, outcome)
    return dict(sorted(findings.items()))


def vote_on_station(inputs: Inputs, settings: RunSettings, station: str, report: Reporter) -> StationVote:
    """One station's vote in the last window that it can take part in, just as a run would count it."""
    network = clean_network(inputs, settings)
    plan = plan_station_windows(network, settings)
    own = plan[plan.station == station]
    if (own.skipped != "").all():
        raise InputError(f"{station} cannot be analysed: {'it is excluded' if own.empty else own.skipped.iloc[-1]}.")
    votes = []

    def watch(progress: Progress) -> None:
        if vote := progress.vote:
            votes.append(vote)
            report(Progress("voting", int(vote.detection.finished.sum()), vote.detection.finished.size, vote))

    last = own[own.skipped == ""].tail(1).copy()
    with open_workers() as workers:
        detect_network(network, last, settings, workers, None, watch)
    if last.skipped.iloc[0]:
        raise InputError(f"{station} cannot be analysed: {last.skipped.iloc[0]}")
    return votes[-1]


def _detect(
    values: Floats, settings: DetectionSettings, seed: int, threads: int, progress: Callable | None
) -> Detection | str:
    """The detection, or why there is none: one bad station must not stop the others."""
    try:
        return detect(values, **asdict(settings), seed=seed, threads=threads, progress=progress)
    except InputError as error:
        return str(error)


def _key(values: Floats, settings: DetectionSettings, seed: int) -> str:
    """Names a detection by all that decides it, so that a stored one is never stale."""
    return hashlib.sha256(
        values.astype(np.float32).tobytes() + repr((__version__, settings, seed)).encode()
    ).hexdigest()[:20]


def _stored(path: Path) -> Detection | None:
    try:
        return Detection(**storage.read_arrays(path))
    except (storage.StorageError, TypeError):
        return None  # absent or damaged: either way it is computed again


def _findings(series: StationWindow, detection: Detection, settings: RunSettings) -> WindowVote:
    masked, shift = series.masked, series.first_day
    kept = ~masked[detection.change_points]
    pairs = pair_change_points(series.filled_mm, detection.change_points[kept].tolist(), settings.region)
    return WindowVote(
        detection.change_points[kept] + shift,
        detection.support[kept].astype(float),
        detection.earliest[kept] + shift,
        detection.latest[kept] + shift,
        [pair.shifted(shift) for pair in pairs if not masked[pair.start] and not masked[pair.end]],
    )


class _Watcher:
    """Reports one station's vote at a time, though several run at once."""

    def __init__(self, network: CleanNetwork, report: Reporter, total: int) -> None:
        self._network, self._report, self._total = network, report, total
        self._done = 0
        self._watched: StationWindow | None = None
        self._lock = threading.Lock()
        report(Progress("detecting", 0, total))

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
            self._send(None if self._watched else vote_of(self._network, series, detection))

    def _send(self, vote: StationVote | None) -> None:
        self._report(Progress("detecting", self._done, self._total, vote))
