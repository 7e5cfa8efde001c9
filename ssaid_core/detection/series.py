"""Check a series and bring it to the form that the kernels take."""

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Floats
from ssaid_core.errors import InputError

_ROUNDING = 1e-14  # scatter this small, relative to the values, is rounding error


def as_series(values: ArrayLike) -> Floats:
    try:
        series = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must hold only numbers ({error}).") from None
    if series.ndim != 1:
        raise InputError(f"The series must have one value a day, but its shape is {series.shape}.")
    bad = np.flatnonzero(~np.isfinite(series))
    if bad.size:
        raise InputError(
            f"The series is NaN or infinite on {bad.size} of its {series.size} days, "
            f"first at index {bad[0]}. Fill or cut out the gaps first."
        )
    return series


def detrended(series: Floats) -> Floats:
    """Less the least-squares line, along the last axis."""
    days = np.arange(series.shape[-1]) - (series.shape[-1] - 1) / 2
    centred = series - series.mean(axis=-1, keepdims=True)
    return centred - days * ((days * centred).sum(axis=-1, keepdims=True) / (days * days).sum())


def is_straight(series: Floats) -> bool:
    return bool(np.abs(detrended(series)).max() <= _ROUNDING * np.abs(series).max())


def standardised(series: Floats) -> Floats:
    """Detrended and Z-scored. The series must not be straight."""
    residuals = detrended(series)
    residuals /= np.abs(residuals).max()  # so that squares neither overflow nor vanish
    return residuals / residuals.std(ddof=1)
