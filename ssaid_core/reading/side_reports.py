"""What was understood of a side file, and whether it has anything to do with the network."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssaid_core.earth.geography import centre_of, distance_km, wrap_longitude
from ssaid_core.inputs import SlabGrid, Station
from ssaid_core.notices import counted
from ssaid_core.reading.content import Content

_NEAR_KM = {"earthquakes": 3000.0}
_USUALLY_NEAR_KM = 500.0
_MOST_COMPARED = 2000  # places of either side


def summary(content: Content) -> str:
    """Its rows, span, extent and columns. Empty for positions."""
    if (table := _as_table(content.side_data)) is None:
        return ""
    parts = [counted(len(table), "node" if content.kind == "slab" else "row")]
    if len(days := _days(table)):
        parts.append(f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}")
    if len(places := _places(table)):
        east = wrap_longitude(places.longitude, centre_of(places.latitude, places.longitude)[1])
        west, east = wrap_longitude([east.min(), east.max()])
        parts.append(f"{places.latitude.min():.1f} to {places.latitude.max():.1f}°N, {west:.1f} to {east:.1f}°E")
    if content.kind == "slab":
        parts.append(f"{table.depth_km.min():.0f} to {table.depth_km.max():.0f} km deep")
    return "; ".join(filter(None, [*parts, content.columns])) + "."


def misfits(kind: str, side_data: list, stations: Sequence[Station]) -> list[str]:
    """Warnings for all the files of one kind together: a year's tremor may well miss the record."""
    tables = [table for table in map(_as_table, side_data) if table is not None and len(table)]
    if not tables or not stations or kind in ("stations", "offsets"):
        return []
    table, warnings = pd.concat(tables), []
    first, last = min(one.dates[0] for one in stations), max(one.dates[-1] for one in stations)
    if len(days := _days(table)) and (days.max() < first or days.min() > last):
        warnings.append(f"None of it lies within the stations' days, {first} to {last}.")
    places, own = _places(table), np.array([(one.latitude, one.longitude) for one in stations if one.located])
    if not len(places) or not len(own):
        return warnings
    places, own = places[:: len(places) // _MOST_COMPARED + 1].to_numpy(), own[:: len(own) // _MOST_COMPARED + 1]

    def nearest_km(latitudes: np.ndarray, longitudes: np.ndarray) -> float:
        return float(distance_km(latitudes[:, None], longitudes[:, None], *own.T).min())

    near_km, (north, east) = _NEAR_KM.get(kind, _USUALLY_NEAR_KM), places.T
    if (apart_km := nearest_km(north, east)) > near_km:
        slips = {
            "Are its longitudes positive west?": (north, -east),
            "Are its latitudes positive south?": (-north, east),
        }
        hints = [hint for hint, place in slips.items() if nearest_km(*place) < _USUALLY_NEAR_KM]
        warnings.append(" ".join([f"None of it lies near a station: the nearest is {apart_km:,.0f} km off.", *hints]))
    return warnings


def _as_table(side_data: object) -> pd.DataFrame | None:
    if isinstance(side_data, SlabGrid):
        rows, columns = np.nonzero(np.isfinite(side_data.depth_km))
        place = {"latitude": side_data.latitudes[rows], "longitude": side_data.longitudes[columns]}
        return pd.DataFrame(place | {"depth_km": side_data.depth_km[rows, columns]})
    return side_data if isinstance(side_data, pd.DataFrame) else None


def _days(table: pd.DataFrame) -> pd.Series:
    dated = [table[name] for name in ("date", "start", "end") if name in table]
    return pd.concat(dated) if dated else pd.Series()


def _places(table: pd.DataFrame) -> pd.DataFrame:
    return table.reindex(columns=["latitude", "longitude"]).dropna()
