"""Tremor catalogues of the World Tremor Database (Ide), which have no header."""

import pandas as pd

from ssaid_core.reading.content import Content
from ssaid_core.reading.document import Document
from ssaid_core.reading.tables.side_tables import located_rows
from ssaid_core.reading.tables.table import Table

_ROW = r"\d{4}-\d\d-\d\d\s*,\s*\d\d:\d\d:[\d.]+(\s*,\s*[-+.\deE]+){6}"
_JAPAN_LATITUDES, _JAPAN_LONGITUDES = (24, 46), (123, 150)
_JST = pd.Timedelta(hours=9)


def read(document: Document) -> Content | None:
    if document.find(_ROW) is None or (table := Table(document)).layout.header_line:
        return None
    table.columns = {"date": 0, "clock": 1, "latitude": 2, "longitude": 3}
    rows = located_rows(document, table.read(table.columns, dated_by="date"))
    in_japan = rows["latitude"].between(*_JAPAN_LATITUDES) & rows["longitude"].between(*_JAPAN_LONGITUDES)
    if in_japan.any():
        document.warnings.append("Times in Japan were taken as JST and turned into UTC.")
        hours = pd.to_numeric(rows["clock"].astype(str).str.strip().str[:2], errors="coerce").fillna(12)
        utc = rows["date"] + pd.to_timedelta(hours, unit="h") - _JST
        rows["date"] = rows["date"].mask(in_japan, utc.dt.floor("D").astype("datetime64[s]"))
    return Content("tremor", "World Tremor Database", side_data=rows[["date", "latitude", "longitude"]])
