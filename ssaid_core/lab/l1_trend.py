"""l1 trend filtering, its penalty chosen by Mallows' Cp (Yano and Kano, as the SSAID paper describes it)."""

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core import robust
from ssaid_core.arrays import Floats, Integers
from ssaid_core.lab.l1_solver import fit_l1_trend
from ssaid_core.lab.rival import RivalResult, rival_series

PENALTIES_PER_DECADE = 8
LEAST_PENALTY = 0.25  # in units of the noise; by here about every second day is a knot
LEAST_NOISE = 1e-4  # in standard deviations of the series, so that noiseless input has a Cp
LEAST_BEND = 1e-5  # in units of the noise a day; smaller changes of slope are the solver's rounding


def detect_l1_trend(values: ArrayLike) -> RivalResult:
    """The knots of the piecewise-linear trend with the least Cp = RSS / sigma^2 + 2 (knots + 2).

    sigma comes from the MAD of second differences. The filter draws a kink that falls between days
    as knots on consecutive days, so those that bend the same way are reported as one.
    """
    series = rival_series(values, least_days=5)
    sigma = robust.sigma(np.diff(series, 2)) / np.sqrt(6)
    series = series / max(sigma, LEAST_NOISE)
    trends = (fit_l1_trend(series, penalty) for penalty in _penalties(series))
    best = min(trends, key=lambda trend: _mallows_cp(series, trend))
    return RivalResult(_merged_knots(_bends(best)))


def _penalties(detrended: Floats) -> Floats:
    """From one that leaves a straight line, down to the least."""
    straight = max(1.01 * np.abs(detrended.cumsum().cumsum()).max(), LEAST_PENALTY)
    top_step = np.ceil(PENALTIES_PER_DECADE * np.log10(straight / LEAST_PENALTY))
    return LEAST_PENALTY * 10 ** (np.arange(top_step, -1, -1) / PENALTIES_PER_DECADE)


def _bends(trend: Floats) -> Floats:
    """The change of slope on each day."""
    bends = np.pad(np.diff(trend, 2), 1)
    return np.where(np.abs(bends) > LEAST_BEND, bends, 0.0)


def _mallows_cp(series: Floats, trend: Floats) -> float:
    return float(np.sum((series - trend) ** 2) + 2 * (np.count_nonzero(_bends(trend)) + 2))


def _merged_knots(bends: Floats) -> Integers:
    runs = np.split(np.arange(len(bends)), np.flatnonzero(np.diff(np.sign(bends))) + 1)
    centres = [np.average(run, weights=bends[run]) for run in runs if bends[run[0]]]
    return np.rint(centres).astype(np.int64)
