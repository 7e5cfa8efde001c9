"""Cutting the record into overlapping spans of about two years.

A station votes in *windows* of its own, placed where it has data: on longer records too few members agree on the count.
Pairs are scored in *periods* that all stations share, because a network's noise changes over the years.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation, binary_opening

from ssaid_core import robust
from ssaid_core.arrays import Flags, Floats, Integers
from ssaid_core.errors import InputError
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.settings.detection import shortest_series_days
from ssaid_core.settings.run import RunSettings
from ssaid_core.tables import WINDOWS

WINDOW_DAYS = 800  # at most, so that the paper's two years and a little more are one window
_OVERLAP_DAYS = 146  # a seam is then 73 days from both windows' edges
_FULL_WINDOW_DAYS = 500  # an update leaves a longer one as it is, so that its work does not grow with each week
_BREAK_DAYS = 90  # a longer gap ends a window; a shorter one is filled
_LONGEST_BRIDGE_DAYS = 365  # but a gap up to this long is filled to keep a stretch that is too short to stand alone
_MISSING_LIMIT = 0.5  # of the days outside long gaps; beyond it the vote would be on the filling
_LONG_GAP_DAYS = 11
_LEVEL_DAYS = 7


@dataclass(frozen=True, eq=False)
class StationWindow:
    """One station's trenchward series in one window, from its first observed day to its last."""

    row: int
    window: int
    first_day: int  # on the network's timeline
    filled_mm: Floats  # detrended, with no gap
    observed: Flags

    @property
    def masked(self) -> Flags:
        """Long gaps and their rims, where a change-point would only be the filling's."""
        return binary_dilation(_long_gaps(self.observed), iterations=2)


class Period(NamedTuple):
    days: slice
    home: slice  # the days that are scored in this period and no other


def plan_windows(days: int, first_day: int = 0) -> list[slice]:
    """Overlapping spans that cover `days` days."""
    if days <= WINDOW_DAYS:
        return [slice(first_day, first_day + days)]
    count = ceil((days - _OVERLAP_DAYS) / (WINDOW_DAYS - _OVERLAP_DAYS))
    length = ceil((days + (count - 1) * _OVERLAP_DAYS) / count)
    firsts = first_day + np.linspace(0, days - length, count).astype(int)
    return [slice(first, first + length) for first in firsts.tolist()]


def plan_station_windows(
    network: CleanNetwork, settings: RunSettings, given: Mapping[str, list[tuple[slice, str]]] | None = None
) -> pd.DataFrame:
    """One row for each of each station's windows, with the reason if no vote can be taken there.

    Some stations' windows may be `given`, each with the key of its detection if that is done.
    """
    shortest_days = shortest_series_days(settings.detection.M)

    def windows_of(row: int, name: str) -> list[tuple[slice, str]]:
        if given and name in given:
            return given[name]
        return [(days, "") for days in station_windows(network, row, shortest_days, whole=settings.as_paper)]

    plan = WINDOWS.from_rows(
        WINDOWS.absent
        | {
            "station": name,
            "window": window,
            "start": network.dates[days.start],
            "end": network.dates[days.stop - 1],
            "skipped": "" if detection else reason_to_skip(network, row, days, shortest_days),
            "detection": detection,
        }
        for row, name in enumerate(network.names)
        for window, (days, detection) in enumerate(windows_of(row, name))
    )
    if (plan.skipped != "").all():
        examples = plan.drop_duplicates("station").head(3)
        causes = "; ".join(f"{row.station}: {row.skipped}" for row in examples.itertuples())
        raise InputError(f"No station can be analysed from {network.dates[0]} to {network.dates[-1]}. {causes}.")
    return plan


def station_windows(
    network: CleanNetwork, row: int, shortest_days: int, whole: bool = False, since: int = 0
) -> list[slice]:
    """They depend on this station's days alone. `whole` asks for one window, however long the record."""
    observed = since + np.flatnonzero(np.isfinite(network.trenchward_mm(row)[since:]))
    if observed.size == 0:
        return [slice(since, network.dates.size)]
    if whole:
        return [slice(int(observed[0]), int(observed[-1]) + 1)]
    stretches = _stretches(observed, shortest_days)
    return [window for first, stop in stretches for window in plan_windows(stop - first, first)]


def extended_windows(network: CleanNetwork, row: int, shortest_days: int, last: slice) -> list[slice]:
    """A station's windows from its `last` one on, when days may have been added. They extend it, or follow it."""
    if last.stop - last.start > _FULL_WINDOW_DAYS:
        since = max(last.stop - max(2 * _OVERLAP_DAYS, shortest_days), last.start)
        following = station_windows(network, row, shortest_days, since=since)
        if following[0].stop > last.stop and not reason_to_skip(network, row, following[0], shortest_days):
            return [last, *following]
    return station_windows(network, row, shortest_days, since=last.start)


def scoring_periods(network: CleanNetwork, whole: bool = False) -> list[Period]:
    """Placed on the days that two stations share, so that one longer record moves none of them."""
    days = network.dates.size
    observing = np.sum([np.isfinite(network.trenchward_mm(row)) for row in range(len(network.names))], axis=0)
    shared = np.flatnonzero(observing >= 2)
    if whole or shared.size < _OVERLAP_DAYS:
        return _with_homes([slice(0, days)] if whole else plan_windows(days), 0, days)
    first, stop = int(shared[0]), int(shared[-1]) + 1
    periods = _with_homes(plan_windows(stop - first, first), first, stop)
    if first > 0:
        periods = _with_homes(plan_windows(min(first + WINDOW_DAYS // 2, days)), 0, first) + periods
    if stop < days:
        begin = max(stop - WINDOW_DAYS // 2, 0)
        periods += _with_homes(plan_windows(days - begin, begin), stop, days)
    return periods


def _with_homes(spans: list[slice], first: int, stop: int) -> list[Period]:
    middles = [(one.stop + following.start) // 2 for one, following in pairwise(spans)]
    seams = np.clip([first, *middles, stop], first, stop).tolist()
    return [Period(span, slice(*home)) for span, home in zip(spans, pairwise(seams), strict=True) if home[0] < home[1]]


def _stretches(observed: Integers, shortest_days: int) -> list[tuple[int, int]]:
    """The first day and the stop of each run of data between breaks."""
    runs = np.split(observed, 1 + np.flatnonzero(np.diff(observed) > _BREAK_DAYS))
    stretches = [(int(run[0]), int(run[-1]) + 1) for run in runs]
    while bridges := [
        (following[0] - one[1], index)
        for index, (one, following) in enumerate(pairwise(stretches))
        if min(one[1] - one[0], following[1] - following[0]) < shortest_days
        and following[0] - one[1] <= _LONGEST_BRIDGE_DAYS
    ]:
        _, index = min(bridges)
        stretches[index : index + 2] = [(stretches[index][0], stretches[index + 1][1])]
    return stretches


def reason_to_skip(network: CleanNetwork, row: int, days: slice, shortest_days: int) -> str:
    """Why the vote cannot be taken in this window; empty if it can."""
    if not network.projection[row].any():
        return "no horizontal component along the direction of slip"
    values = network.trenchward_mm(row, days)
    observed = np.flatnonzero(np.isfinite(values))
    if observed.size == 0:
        return "no data"
    if (span := observed[-1] - observed[0] + 1) < shortest_days:
        return f"too short for M: {span} days, where {shortest_days} are needed"
    between_gaps = np.isfinite(values)[~_long_gaps(np.isfinite(values))]
    if observed.size < shortest_days / 4 or 1 - between_gaps.mean() > _MISSING_LIMIT:
        return f"too sparse: {observed.size} of {span} days have a position"
    if np.nanstd(_detrended(values)) < 1e-4:
        return "the series is constant, or an exact straight line"
    return ""


def _long_gaps(observed: Flags) -> Flags:
    return binary_opening(~observed, np.ones(_LONG_GAP_DAYS, dtype=bool))


def station_window(network: CleanNetwork, row: int, window: int, days: slice, seed: int) -> StationWindow:
    values = network.trenchward_mm(row, days)
    observed = np.flatnonzero(np.isfinite(values))
    values = _detrended(values[observed[0] : observed[-1] + 1])
    generator = np.random.default_rng(robust.derived_seed(seed, "gaps", network.names[row], window))
    return StationWindow(row, window, days.start + int(observed[0]), filled(values, generator), np.isfinite(values))


def _detrended(values: Floats) -> Floats:
    level, slope = robust.line_through(values)
    return values - level - slope * np.arange(values.size)


def filled(values: Floats, generator: np.random.Generator) -> Floats:
    """Gaps get the local level plus noise: a straight line would lower the detector's noise estimate."""
    observed = np.isfinite(values)
    days = np.arange(values.size)
    level = robust.running_means(values, _LEVEL_DAYS, least_days=1)[_LEVEL_DAYS // 2 :][: values.size]
    noise_mm = robust.sigma(np.diff(values[observed])) / np.sqrt(2)
    filling = np.interp(days, days[observed], level[observed]) + noise_mm * generator.standard_normal(days.size)
    return np.where(observed, values, filling)
