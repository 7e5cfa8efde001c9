"""The paper's confidence p̃ and its categories, as printed (Eqs. 8 to 10 and Text S6).

It is not a probability: most pairs in pure noise come out "probable". Show the network score beside it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ssaid_core import robust
from ssaid_core.arrays import Floats
from ssaid_core.pairing.fit import fit_through_gaps

PROBABLE_FROM = 0.9
POSSIBLE_FROM = 0.6

Spans = Sequence[tuple[int, int]]


class Motion(NamedTuple):
    """A station's trenchward series as the test takes it, and its rate between events."""

    values: Floats  # NaN on days not observed
    secular_rate: float  # per day; never trenchward
    detrended: bool  # its fitted rate was not landward, so the trend is out


def motion_of(values: Floats, own_pairs: Spans) -> Motion:
    """`values` is trenchward and still holds its trend."""
    slope = robust.line_through(values)[1]
    detrended = slope > -1e-9
    if detrended:
        values = values - slope * np.arange(values.size)
    knots, levels = fit_through_gaps(values, (day for pair in own_pairs for day in pair))
    slopes = np.diff(levels) / np.diff(knots)
    landward = slopes[slopes < 0]
    return Motion(values, float(landward.mean()) if landward.size else 0.0, detrended)


def p_tilde(pairs: Spans, own: Motion, neighbours: Sequence[Motion]) -> tuple[Floats, list[str]]:
    """p̃ and the category of each of one station's pairs. `neighbours` leaves the station itself out."""
    motions = (own, *neighbours)
    rates = np.transpose([_rates(motions, *pair) for pair in pairs])
    if len(pairs) == 1:
        confidence = np.where(rates[0] > 0, POSSIBLE_FROM, 0.0)
    else:
        excess = rates - np.array([[motion.secular_rate] for motion in motions])
        spread = np.sqrt(np.nansum(excess**2, axis=1, keepdims=True)) / (len(pairs) - 1)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            p_values = ndtr(-excess / spread)  # the secular sign is always landward, so minus
            confidence = np.maximum(1 - 1 / np.nansum(1 / p_values, axis=0), 0.0)
    stations = np.isfinite(rates).sum(axis=0)
    return confidence, [category(*judged) for judged in zip(confidence, stations, strict=True)]


def category(confidence: float, stations: int) -> str:
    if confidence >= PROBABLE_FROM and stations > 1:
        return "probable"
    return "possible" if confidence >= POSSIBLE_FROM else "non-SSE"


def _rates(motions: Sequence[Motion], start: int, end: int) -> Floats:
    """Each series' least-squares slope on these days. NaN if fewer than two were observed."""
    values = np.array([motion.values[start : end + 1] for motion in motions])
    observed, days = np.isfinite(values), np.arange(values.shape[1])
    with np.errstate(invalid="ignore"):
        centred = observed * (days - (observed @ days / observed.sum(axis=1))[:, None])
        return (centred * np.where(observed, values, 0)).sum(axis=1) / (centred**2).sum(axis=1)
