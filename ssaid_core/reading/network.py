"""From paths to a network."""

import hashlib
import io
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ssaid_core.errors import InputError
from ssaid_core.inputs import FileReport, Inputs, Station
from ssaid_core.reading.options import DETECT, ReadOptions


def read_inputs(
    paths: str | Path | Sequence[str | Path],
    *,
    stations: str | Path | None = None,
    offsets: str | Path | None = None,
    interface: str | Path | None = None,
    tremor: str | Path | None = None,
    catalogue: str | Path | None = None,
    options: ReadOptions = DETECT,
    progress: Callable[[int, int], None] | None = None,
) -> Inputs:
    """UNAVCO CSV files and plain tables, from files and folders."""
    found: list[Station] = []
    reports, simulated = [], False
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
        if not path.exists():
            raise InputError(f"{path} does not exist.")
        for file in sorted(path.glob("*.csv")) if path.is_dir() else [path]:
            text = file.read_text(errors="replace")
            simulated |= text.lower().startswith("# simulated")
            try:
                found += _stations(text)
                reports.append(
                    FileReport(file.name, "series", "", "", hashlib.sha256(text.encode()).hexdigest())
                )
            except (ValueError, LookupError) as error:
                reports.append(FileReport(file.name, "skipped", message=str(error)))
    if not found:
        raise InputError("No station could be read.")
    return Inputs(tuple(sorted(found, key=lambda s: s.name)), reports=tuple(reports), simulated=simulated)


def _stations(text: str) -> Iterator[Station]:
    table: Any
    if text.startswith("PBO"):
        table = pd.read_csv(io.StringIO(text), skiprows=12, header=None, usecols=range(4))
        table.columns = ["date", "north_mm", "east_mm", "up_mm"]
        table["station"] = re.findall(r"ID, (\w+)", text)[0]
        place = re.findall(r"Reference position, (\S+) North Latitude, (\S+)", text)[0]
        table["latitude"], table["longitude"] = map(float, place)
    else:
        table = pd.read_csv(io.StringIO(text), comment="#", dtype={"station": str})
    for name, rows in table.drop_duplicates(["station", "date"]).sort_values("date").groupby("station"):
        positions = {c: rows[f"{c}_mm"].to_numpy(float) for c in ("east", "north", "up")}
        dates = rows["date"].to_numpy().astype("datetime64[D]")
        yield Station(name, dates, positions, float(rows.latitude.iloc[0]), float(rows.longitude.iloc[0]))
