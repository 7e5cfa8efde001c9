"""A station's stored series and its newer one, as one. No stored day is lost."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ssaid_core.arrays import Dates, Floats, union_of
from ssaid_core.errors import InputError
from ssaid_core.inputs import Station

_ALIGNING_DAYS = 31  # a median over this many shared days follows a change of frame, and ignores reprocessed outliers


def continued(stored: Station, new: Station) -> tuple[Station, int]:
    """The new series with the stored days that it lacks, and how many those are.

    Files often count positions from their own first day, or from a new reference. So the stored days are shifted by
    what the two series differ by on the nearest days that they share.
    """
    if not new.located:
        new = replace(new, latitude=stored.latitude, longitude=stored.longitude)
    if ("value" in stored.positions_mm) != ("value" in new.positions_mm):
        raise InputError(
            f"{new.name} has {', '.join(new.positions_mm)} in the new files, but {', '.join(stored.positions_mm)} in "
            "the run. Give files with the same components, or start a new run."
        )
    dates = union_of(stored.dates, new.dates)
    positions_mm, errors_mm, any_kept = {}, {}, np.zeros(dates.size, bool)
    for name in {**new.positions_mm, **stored.positions_mm}:
        then_mm, now_mm = (_on_dates(one.positions_mm.get(name), one, dates) for one in (stored, new))
        kept = np.isfinite(then_mm) & np.isnan(now_mm)
        if kept.any() and np.isfinite(now_mm).any():
            then_mm = then_mm + _shift_mm(now_mm - then_mm, dates, stored, new)
        positions_mm[name], any_kept = np.where(kept, then_mm, now_mm), any_kept | kept
        if name in stored.errors_mm or name in new.errors_mm:
            errors_mm[name] = np.where(kept, *(_on_dates(one.errors_mm.get(name), one, dates) for one in (stored, new)))
    if not any_kept.any():
        return new, 0
    latest = new if new.dates[-1] >= stored.dates[-1] else stored
    whole = replace(
        new,
        dates=dates,
        positions_mm=positions_mm,
        errors_mm=errors_mm,
        offset_dates=tuple(sorted({*stored.offset_dates, *new.offset_dates})),
        rapid_days=latest.rapid_days,
    )
    return whole, int(any_kept.sum())


def _on_dates(values: Floats | None, station: Station, dates: Dates) -> Floats:
    spread = np.full(dates.size, np.nan)
    if values is not None:
        spread[np.searchsorted(dates, station.dates)] = values
    return spread


def _shift_mm(differences_mm: Floats, dates: Dates, stored: Station, new: Station) -> Floats:
    shared = np.isfinite(differences_mm)
    if not shared.any():
        raise InputError(
            f"{new.name} runs from {new.dates[0]} to {new.dates[-1]} in the new files, and from {stored.dates[0]} to "
            f"{stored.dates[-1]} in the run. With no day in common the two cannot be aligned. Give its older files too."
        )
    smooth_mm = pd.Series(differences_mm[shared]).rolling(_ALIGNING_DAYS, center=True, min_periods=1).median()
    return np.interp(dates.astype(int), dates[shared].astype(int), smooth_mm)
