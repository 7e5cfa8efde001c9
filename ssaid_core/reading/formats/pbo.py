"""EarthScope (UNAVCO, PBO, GAGE): .pos and .csv."""

import re
from dataclasses import replace
from typing import Any

from ssaid_core.errors import InputError
from ssaid_core.reading.content import Content, header_field, one_series, place_of
from ssaid_core.reading.document import Document
from ssaid_core.reading.rows import NO_ROWS, fixed_rows
from ssaid_core.reading.tables.date_cells import read_dates
from ssaid_core.reading.tables.series import read_series
from ssaid_core.reading.tables.table import Table

_OPENING = "PBO Station Position Time Series"
_ANGLE = r"(-?\d+(?:[.,]\d+)?)"
_COMPONENTS = {"north": "dn", "east": "de", "up": "du"}


def read(document: Document) -> Content | None:
    if document.find(f'"?{_OPENING}') is None:
        return None
    document.refuse_repeats(_OPENING.encode())
    if (line := document.find(r"\*YYYY")) is not None:
        return _read_pos(document, line)
    if (line := document.find(r'(?i:"?Date[\s"]*[,;\t])')) is not None:
        return _read_csv(document, line)
    raise InputError(NO_ROWS)


def _read_pos(document: Document, header_line: int) -> Content:
    names = document.lines[header_line].lower().split()
    if not set(_COMPONENTS.values()) <= set(names):
        raise InputError("It looks like a PBO .pos file, but lacks the columns dN, dE and dU.")
    columns = {component: names.index(name) for component, name in _COMPONENTS.items()}
    rows = fixed_rows(document, header_line + 1, {"date": 0} | columns, max(columns.values()) + 2, ["date"])
    facts = _facts(document, header_line, rf"NEU Reference position\s*:\s*{_ANGLE}\s+{_ANGLE}")
    days, positions = read_dates(document, rows["date"]), {name: rows[name] for name in columns}
    return one_series(document, dates=days, positions=positions, units="m", format="PBO pos", **facts)


def _read_csv(document: Document, header_line: int) -> Content:
    """Read as a table, because these files often pass through a spreadsheet."""
    facts = _facts(document, header_line, rf"{_ANGLE} North Latitude\W+?{_ANGLE} East Longitude")
    pieces = read_series(Table(document)).pieces
    return Content("series", "UNAVCO csv", [replace(piece, format="UNAVCO csv", **facts) for piece in pieces])


def _facts(document: Document, header_line: int, place_pattern: str) -> dict[str, Any]:
    header = document.above(header_line)
    frame = re.search(r"Reference Frame[^\w\n]+(\w+)", header)
    angles = re.search(place_pattern, header)
    return {
        "station": header_field(header, r"\d-character ID[^\w\n]+(\w+)", "station"),
        "frame": frame[1] if frame and frame[1] != "Unknown" else "",
        "place": angles and place_of(document, *(float(text.replace(",", ".")) for text in angles.groups())),
    }
