"""Turns the sheets of an .xlsx workbook into CSV, so that one table reader serves both."""

import csv
import io
import re
import warnings
import zipfile
from typing import IO, Any

from ssaid_core.reading import limits


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def sheets_as_csv(file: IO[bytes]) -> dict[str, bytes]:
    """The sheets that hold anything, by title."""
    from openpyxl import load_workbook  # slow to import, and seldom needed

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
        workbook = load_workbook(file, read_only=True, data_only=True)
        sheets = {sheet.title: _as_csv(sheet) for sheet in workbook.worksheets}
    return {title: data for title, data in sheets.items() if data}


def _as_csv(sheet: Any) -> bytes:
    sheet.reset_dimensions()  # some programs write a wrong size
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in sheet.iter_rows():
        if any(cells := [_shown(cell) for cell in row]):
            writer.writerow(cells)
            limits.check_size(text.tell(), limits.MOST_WORKBOOK_BYTES)
    return text.getvalue().encode()


def _shown(cell: Any) -> str:
    """A code such as 0627 is often the number 627 in the format 0000."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return "" if cell.value is None else " ".join(str(cell.value).split())
