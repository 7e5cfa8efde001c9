"""Simulated data as CSV files, each of which says on its first line that it is simulated."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from ssaid_core.errors import InputError
from ssaid_core.inputs import Station
from ssaid_core.storage import atomic_file, reading

_MARK = "# Simulated"


def check_replaceable(path: Path) -> None:
    """Only an earlier simulation may be written over."""
    if path.exists():
        with reading(path), path.open("rb") as file:
            simulated = file.read(len(_MARK)) == _MARK.encode()
        if not simulated:
            raise InputError(f"{path} exists and is not simulated data. Choose another folder.")


def write_simulated(path: Path, description: str, tables: Iterable[pd.DataFrame]) -> None:
    """The tables one after another, under one header."""
    with atomic_file(path) as file:
        file.write(f"{_MARK} {description}\n".encode())
        for index, table in enumerate(tables):
            text = table.to_csv(index=False, header=index == 0, lineterminator="\n")
            file.write(text.encode())


def plain_tables(stations: Sequence[Station]) -> Iterator[pd.DataFrame]:
    """Each station's rows of the plain table."""
    for station in stations:
        positions = {f"{name}_mm": values.round(2) for name, values in station.positions_mm.items()}
        site = {"latitude": str(station.latitude), "longitude": str(station.longitude)}
        yield pd.DataFrame({"station": station.name, "date": station.dates.astype(str), **positions, **site})
