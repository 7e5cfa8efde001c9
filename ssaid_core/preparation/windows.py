"""Overlapping windows of about two years: on longer records too few members agree on the count."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.ndimage import binary_dilation, binary_opening

from ssaid_core import robust
from ssaid_core.arrays import Flags, Floats
from ssaid_core.preparation.network import CleanNetwork

WINDOW_DAYS = 730
_LONGEST_SINGLE_WINDOW_DAYS = 800
_OVERLAP_DAYS = 146  # a seam is then 73 days from both windows' edges
_MISSING_LIMIT = 0.2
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
        long_gaps = binary_opening(~self.observed, np.ones(_LONG_GAP_DAYS, dtype=bool))
        return binary_dilation(long_gaps, iterations=2)


def plan_windows(days: int) -> list[slice]:
    if days <= _LONGEST_SINGLE_WINDOW_DAYS:
        return [slice(0, days)]
    count = ceil((days - _OVERLAP_DAYS) / (WINDOW_DAYS - _OVERLAP_DAYS))
    length = ceil((days + (count - 1) * _OVERLAP_DAYS) / count)
    return [slice(first, first + length) for first in np.linspace(0, days - length, count).astype(int).tolist()]


def reason_to_sit_out(network: CleanNetwork, row: int, days: slice, shortest_days: int) -> str:
    """Why this station cannot be analysed in this window; empty if it can."""
    if not network.projection[row].any():
        return "no horizontal component along the direction of slip"
    values = network.trenchward_mm(row, days)
    observed = np.flatnonzero(np.isfinite(values))
    missing = 1 - observed.size / values.size
    if observed.size == 0:
        return "no data"
    if (span := observed[-1] - observed[0] + 1) < shortest_days:
        return f"too short for M: {span} days, where {shortest_days} are needed"
    if missing >= _MISSING_LIMIT - 1e-9:
        return f"{missing:.0%} of the days are missing, and the limit is {_MISSING_LIMIT:.0%}"
    if np.nanstd(_detrended(values)) < 1e-4:
        return "the series is constant, or an exact straight line"
    return ""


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
