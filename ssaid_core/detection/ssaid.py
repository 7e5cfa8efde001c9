"""SSAID (Ma, Anastasiou and Montiel): Isolate-Detect on many noisy copies of a series, then a vote."""

import time
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats
from ssaid_core.cores import available_threads
from ssaid_core.detection._kernels.members import Ensemble, Members
from ssaid_core.detection.consensus import ConsensusVote
from ssaid_core.detection.grid import Batch, Grid
from ssaid_core.detection.groups import Verdicts, judge
from ssaid_core.detection.paper_vote import PaperVote
from ssaid_core.detection.result import Detection
from ssaid_core.detection.series import as_series, is_straight, standardised
from ssaid_core.detection.ssa import reconstructions
from ssaid_core.errors import InputError
from ssaid_core.settings.checks import check_whole
from ssaid_core.settings.detection import FIRM_IN_SNL_SHARE, DetectionSettings, shortest_series_days

_PROGRESS_SECONDS = 0.15

Outcome = tuple[Members, Verdicts]


def detect(
    values: ArrayLike,
    quick: bool = False,
    *,
    M: int = 100,
    L: int = 80,
    Q: int = 40,
    seed: int = 0,
    vote: str = "paper",
    threads: int | None = None,
    progress: Callable[[Detection], object] | None = None,
) -> Detection:
    """Find the days on which the slope of a daily series changes, by SSAID (Ma, Anastasiou and Montiel).

    Parameters
    ----------
    values : array_like
        One finite value a day, in any unit, for at least 2 M days.
    quick : bool, default False
        Take every 5th component and every 4th noise level: a twentieth of the work.
    M : int, default 100
        The SSA window in days, and so the number of components.
    L : int, default 80
        Noise is added at 1% to L% of the series' standard deviation.
    Q : int, default 40
        The noisy copies in each group.
    seed : int, default 0
        The result depends on it, and never on `threads`.
    vote : {"paper", "consensus", "adaptive"}, default "paper"
        "adaptive" is the paper's vote where a quarter of the groups are in-SNL, and the consensus elsewhere.
    threads : int, optional
        By default one for each core.
    progress : callable, optional
        Called in the calling thread with provisional results. An exception from it stops the work.

    Returns
    -------
    Detection
        `change_points` holds zero-based days. Each has a `support` from 0 to 1, and an `earliest` and `latest` day.
        `counts`, `agreement`, `spread_days` and `in_snl` hold the paper's N, R2, Omega3 and verdict for each group.

    Examples
    --------
    >>> signal = simulate_slow_slip(365)
    >>> found = detect(signal.values + white_noise(365, sigma=0.2), quick=True)
    >>> success_rate([found.change_points], signal.change_points)
    1.0
    """
    settings = DetectionSettings(M=M, L=L, Q=Q, quick=quick, vote=vote)
    check_whole("The seed", seed, 0, 2**128 - 1)
    if threads is not None:
        check_whole("The number of threads", threads, 1, 4096)
    series = _usable(values, M)
    grid = Grid(settings)
    noises = np.random.default_rng(seed).standard_normal((Q, series.size))
    ensemble = Ensemble(reconstructions(series, M, grid.components - 1), noises)
    tallies: dict[str, PaperVote | ConsensusVote] = {}
    if vote != "consensus":
        tallies["paper"] = PaperVote(series, grid.components.size)
    if vote != "paper":
        tallies["consensus"] = ConsensusVote(series)

    def decided() -> Detection:
        adapted = "paper" if grid.in_snl_share() >= FIRM_IN_SNL_SHARE else "consensus"
        name = adapted if vote == "adaptive" else vote
        return grid.detection(name, tallies[name].change_points(), tallies[name].day_votes())

    def run(batch: Batch) -> Outcome:
        members = ensemble.run(batch.row, grid.noise_levels[batch.columns] / 100)
        return members, judge(members, series.size)

    batches = grid.batches(series.size)
    report_at = 0.0
    with closing(_in_threads(run, batches, threads or available_threads())) as results:
        for batch, (members, verdicts) in zip(batches, results, strict=True):
            grid.record(batch, verdicts)
            for tally in tallies.values():
                tally.add(members, verdicts)
            if progress is not None and time.monotonic() >= report_at:
                progress(decided())
                report_at = time.monotonic() + _PROGRESS_SECONDS
    return decided()


def decision_of(detection: Detection, asked_vote: str) -> dict[str, Any]:
    """How a series was decided and how firmly, as columns of the windows table."""
    groups, in_snl = detection.in_snl.size, int(detection.in_snl.sum())
    support = round(float(detection.support.mean()), 2) if detection.support.size else np.nan
    agreed = f"{in_snl:,} of {groups:,} groups were in-SNL"
    if detection.vote == "consensus":
        how = f"Consensus: {agreed}" + (", too few for the paper's vote." if asked_vote == "adaptive" else ".")
    elif in_snl == 0:
        how = f"Undecided: none of {groups:,} groups was in-SNL, so the paper's vote could find nothing."
    else:
        how = f"The paper's vote, {'firm' if in_snl >= FIRM_IN_SNL_SHARE * groups else 'weak'}: {agreed}."
    found = f" Its change-points have a mean support of {support:.0%}." if detection.support.size else ""
    share = round(in_snl / groups, 4)
    return {"vote": detection.vote, "in_snl_share": share, "support": support, "decision": how + found}


def _usable(values: ArrayLike, M: int) -> Floats:
    series = as_series(values)
    if series.size < shortest_series_days(M):
        raise InputError(
            f"The series is too short: it has {series.size} days, and M = {M} needs at least {shortest_series_days(M)}."
        )
    if series.min() == series.max():
        raise InputError("The series is constant, so it has no change-points to find.")
    if is_straight(series):
        raise InputError("The series is an exactly linear trend, so it has no change-points to find.")
    return standardised(series)


def _in_threads(run: Callable[[Batch], Outcome], batches: list[Batch], threads: int) -> Generator[Outcome, None, None]:
    if threads == 1:
        yield from map(run, batches)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(run, batches)
    finally:
        pool.shutdown(cancel_futures=True)
