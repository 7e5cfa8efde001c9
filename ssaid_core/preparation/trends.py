"""Slow, regular motion: the secular rate and the seasons."""

import numpy as np

from ssaid_core import robust
from ssaid_core.arrays import Floats

_LAG_DAYS = 45  # changes over this lag show rate and season, and few of them hold a step or an event
_SEASONAL_LEAST_DAYS = 1000  # about three years; on less, the fit would take recurring slow slip for a season


def rough_line(values: Floats) -> tuple[float, float]:
    """Value on day 0 and slope per day, unmoved by spikes and steps."""
    days = np.flatnonzero(np.isfinite(values))
    if days.size < 2:
        return (float(values[days[0]]) if days.size else 0.0), 0.0
    lag = min(_LAG_DAYS, days.size // 2)
    slope = float(np.median((values[days[lag:]] - values[days[:-lag]]) / (days[lag:] - days[:-lag])))
    return float(np.median(values[days] - slope * days)), slope


def seasonal_terms(values: Floats, basis: Floats) -> Floats:
    """Coefficients of `basis`, fitted robustly to changes over a lag; zero if the record is short."""
    changes = values[_LAG_DAYS:] - values[:-_LAG_DAYS]
    known = np.isfinite(changes)
    if np.isfinite(values).sum() < _SEASONAL_LEAST_DAYS or known.sum() < _SEASONAL_LEAST_DAYS / 2:
        return np.zeros(basis.shape[1])
    design = np.column_stack([(basis[_LAG_DAYS:] - basis[:-_LAG_DAYS])[known], np.ones(known.sum())])
    changes, weights = changes[known], np.ones(known.sum())
    for _ in range(5):
        weighted = design * weights[:, None]
        terms = np.linalg.lstsq(weighted.T @ design, weighted.T @ changes, rcond=None)[0]
        misfit = changes - design @ terms
        weights = 1 / (1 + (misfit / (2 * robust.sigma(misfit) + 1e-9)) ** 2)
    return terms[:-1]
