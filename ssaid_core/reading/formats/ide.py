"""Tremor catalogues of the World Tremor Database (Ide), which have no header."""

import re

import pandas as pd

from ssaid_core.reading.content import Content
from ssaid_core.reading.tables.side_tables import located_rows
from ssaid_core.reading.tables.table import Table

_JAPAN_LATITUDES, _JAPAN_LONGITUDES = (24, 46), (123, 150)
_JST_HOURS = 9


def read(table: Table) -> Content | None:
    if not _is_own(table):
        return None
    table.columns = {"date": 0, "clock": 1, "latitude": 2, "longitude": 3}
    rows = located_rows(table.document, table.read(table.columns, dated_by="date"))
    in_japan = rows["latitude"].between(*_JAPAN_LATITUDES) & rows["longitude"].between(*_JAPAN_LONGITUDES)
    if in_japan.any():
        table.document.warnings.append("Times in Japan were taken as JST and turned into UTC.")
        hours = pd.to_numeric(rows["clock"].astype(str).str.extract(r"(\d\d?):")[0], errors="coerce")
        day_before = (rows["date"] - pd.Timedelta(days=1)).astype("datetime64[s]")
        rows["date"] = rows["date"].mask(in_japan & (hours < _JST_HOURS), day_before)
    return Content("tremor", "World Tremor Database", side_data=rows[["date", "latitude", "longitude"]])


def _is_own(table: Table) -> bool:
    """Date, time, latitude, longitude, depth, Mw, duration, residual. Positions keep one time of day."""
    if table.layout.header_line or len(table.layout.names) not in (8, 9) or table.document.options.columns:
        return False
    clocks = table.cells(1)
    timed = bool(clocks) and bool(re.fullmatch(r"\d\d?:\d\d:[\d.]+", clocks[0]))
    return timed and (len(clocks) < 5 or len(set(clocks)) > 1) and table.holds_numbers(2)
