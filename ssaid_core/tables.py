"""The columns of a run's tables. An empty table has them too."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import nan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ssaid_core import storage

_DATE, _TEXT = "datetime64[s]", "str"
SHORT_TERM, LONG_TERM = "short-term", "long-term"
REVIEWER = "reviewer"  # as a pair's `origin` or an event's `found_by`
NAME_SEPARATOR = "; "  # between stations in one cell
STALE_NOTE = "The event's dates have changed since this inversion."
OUTDATED_NOTE = "The stations or the plate interface have changed since this inversion."


@dataclass(frozen=True)
class RunTable:
    name: str
    types: Mapping[str, Any]
    absent: dict[str, Any] = field(default_factory=dict)  # what a column reads as in a run from before it existed

    @property
    def date_columns(self) -> list[str]:
        return [name for name, kind in self.types.items() if kind == _DATE]

    def from_rows(self, rows: Iterable[Mapping[str, Any] | tuple]) -> pd.DataFrame:
        return self.conformed(pd.DataFrame(list(rows), columns=list(self.types)))

    def from_day_rows(self, rows: Iterable[Mapping[str, Any]], first_date: np.datetime64) -> pd.DataFrame:
        """From rows that count days from `first_date` in place of dates."""
        table = pd.DataFrame(list(rows), columns=list(self.types))
        for column in self.date_columns:
            table[column] = first_date + pd.to_timedelta(table[column].astype(float), unit="D")
        return self.conformed(table)

    def day_rows(self, table: pd.DataFrame, first_date: np.datetime64) -> list[dict[str, Any]]:
        """The inverse of `from_day_rows`, for whichever of the columns `table` has."""
        days = {name: (table[name] - first_date).dt.days for name in self.date_columns if name in table}
        return list(table.assign(**days).to_dict("records"))

    def conformed(self, table: pd.DataFrame) -> pd.DataFrame:
        """With these columns and types alone. This is several times faster than DataFrame.astype."""
        columns = {}
        for name, kind in self.types.items():
            column = table[name]
            columns[name] = (column if column.dtype == kind else column.astype(kind)).array
        return pd.DataFrame(columns)

    def write(self, folder: Path, table: pd.DataFrame) -> None:
        storage.write_table(folder / f"{self.name}.csv", table)

    def read(self, folder: Path) -> pd.DataFrame:
        path = folder / f"{self.name}.csv"
        with storage.reading(path):
            held = set(pd.read_csv(path, nrows=0).columns)
            text = [name for name, kind in self.types.items() if kind == _TEXT and name in held]
            table = storage.read_table(path, text, [name for name in self.date_columns if name in held])
            return self.conformed(table.assign(**{name: self.absent[name] for name in self.absent.keys() - held}))

    def read_if_present(self, folder: Path) -> pd.DataFrame:
        return self.read(folder) if (folder / f"{self.name}.csv").exists() else self.from_rows([])


WINDOWS = RunTable(
    "windows",
    {"station": _TEXT, "window": int, "start": _DATE, "end": _DATE, "skipped": _TEXT, "detection": _TEXT}
    | {"vote": _TEXT, "in_snl_share": float, "support": float, "decision": _TEXT},
    absent={"vote": "", "in_snl_share": nan, "support": nan, "decision": ""},
)
STEPS = RunTable(
    "steps",
    {"station": _TEXT, "date": _DATE, "kind": _TEXT, "east_mm": float, "north_mm": float, "up_mm": float},
)
COMPONENT_COLUMNS = ["east_mm", "north_mm", "up_mm"]
AFTERSLIP_TERMS = ("fast", "slow")
# An earthquake at one station: its step, then for each term amplitude x ln(1 + days since / time constant).
EARTHQUAKES = RunTable(
    "earthquakes",
    {"station": _TEXT, "date": _DATE, "source": _TEXT, "magnitude": float, "removed": bool}
    | dict.fromkeys([*COMPONENT_COLUMNS, "afterslip_mm"], float)
    | {f"{term}_{name}": float for term in AFTERSLIP_TERMS for name in ("days", *COMPONENT_COLUMNS)},
)
# Every offset of the trajectory model: its step, then the amplitude of each logarithm of afterslip.
_LOGARITHMS = ("log3_", "log15_", "log150_", "log2000_")
OFFSET_SIZES = [f"{term}{name}" for term in ("", *_LOGARITHMS) for name in COMPONENT_COLUMNS]
AFTERSLIP_PRIORS = [f"{term}prior_mm" for term in _LOGARITHMS]
TRAJECTORY = RunTable(
    "trajectory",
    {"station": _TEXT, "date": _DATE, "cause": _TEXT, "source": _TEXT, "magnitude": float, "removed": bool}
    | dict.fromkeys(["step_prior_mm", *AFTERSLIP_PRIORS, *OFFSET_SIZES, "latitude", "longitude"], float),
    absent={"latitude": nan, "longitude": nan},
)
MASKED = RunTable("masked", {"station": _TEXT, "start": _DATE, "end": _DATE, "reason": _TEXT})
CHANGE_POINTS = RunTable(
    "change_points",
    {"station": _TEXT, "date": _DATE, "support": float, "earliest": _DATE, "latest": _DATE, "window": int},
)
CANDIDATES = RunTable(
    "candidates",
    {
        "station": _TEXT,
        "start": _DATE,
        "end": _DATE,
        "p_tilde": float,
        "category": _TEXT,
        "score": float,
        "confirmed": bool,
        "event": "Int64",
        "station_score": float,
        "neighbour_score": float,
        "stack_score": float,
        "displacement_mm": float,
        "neighbours": int,
        "origin": _TEXT,
        "support": float,
        "start_earliest": _DATE,
        "start_latest": _DATE,
        "end_earliest": _DATE,
        "end_latest": _DATE,
        "detrended": bool,
        "window": int,
        "lone_score": float,
        "scan_event": "Int64",
        "false_discovery_rate": float,
        "weak_event": "Int64",
    },
    absent={"lone_score": nan, "scan_event": pd.NA, "false_discovery_rate": nan, "weak_event": pd.NA},
)
# The columns that events gained in format 3. Intervals hold 95%.
_MEASURES = (
    dict.fromkeys(("mw_low", "mw_high", "centroid_latitude", "centroid_longitude", "depth_km"), float)
    | dict.fromkeys(("duration_days", "duration_days_low", "duration_days_high"), float)
    | dict.fromkeys(("start_earliest", "start_latest", "end_earliest", "end_latest"), _DATE)
    | {"chance_false": float}
)
EVENTS = RunTable(
    "events",
    {
        "event": int,
        "start": _DATE,
        "end": _DATE,
        "stations": int,
        "score": float,
        "p_tilde": float,
        "latitude": float,
        "longitude": float,
        "tremor_count": "Int64",
        "tremor_background": float,
        "catalogue_start": _DATE,
        "catalogue_mw": float,
        "note": _TEXT,
        "sites": "Int64",
        "false_discovery_rate": float,
        "kind": _TEXT,
        "found_by": _TEXT,
        "bearing_stations": _TEXT,
        "mw": float,
        "fault_accepted": "boolean",
    }
    | _MEASURES,
    absent={"sites": pd.NA, "false_discovery_rate": nan, "kind": SHORT_TERM, "found_by": "", "bearing_stations": ""}
    | {"mw": nan, "fault_accepted": pd.NA}
    | {name: pd.NaT if kind == _DATE else nan for name, kind in _MEASURES.items()},
)
WEAK_EVENTS = replace(EVENTS, name="weak_events")  # candidates below the cut
# Candidates that a rival, such as an earthquake or one bad station, explains better than slow slip does.
DISTURBANCES = replace(EVENTS, name="disturbances", types={**EVENTS.types, "reason": _TEXT})
# Every event that a run had before this analysis, so that no number is given twice. `latest` marks those of the
# analysis just before. A row without dates only keeps its number from use.
NUMBERED = RunTable(
    "numbered",
    {name: EVENTS.types[name] for name in ("event", "start", "end", "latitude", "longitude", "kind")}
    | {"latest": bool},
    absent={"latest": False},
)
# A station that sees one of the scan's candidates: when the slip passed it, and how far it moved that way.
SIGHTINGS = RunTable(
    "sightings", {"event": int, "station": _TEXT, "start": _DATE, "end": _DATE, "station_score": float}
)
# What one more candidate with each score would be given.
ERROR_RATES = RunTable("error_rates", dict.fromkeys(("score", "chance_false", "false_discovery_rate"), float))
_PLACE = dict.fromkeys(("latitude", "longitude", "depth_km"), float)
DETECTABILITY = RunTable("detectability", _PLACE | {"smallest_mw": float, "blind_share": float})
BLIND = RunTable("blind", {"start": _DATE, "end": _DATE, "smallest_mw": float})
# An event's slip history in a few figures. `key` names its arrays.
SLIP = RunTable(
    "slip",
    {"event": int, "start": _DATE, "end": _DATE}
    | dict.fromkeys(
        ("mw", "moment_nm", "peak_moment_rate_nm_per_day", "duration_days", "area_km2", "peak_slip_mm"), float
    )
    | {"migration": _TEXT}
    | {f"{name}{side}": float for name in ("azimuth", "speed_km_per_day") for side in ("", "_low", "_high")}
    | dict.fromkeys(("unresolved_share", "tremor_distance_km"), float)
    | {"note": _TEXT, "key": _TEXT},
)
MIGRATION = RunTable("migration", {"event": int, "date": _DATE} | _PLACE | {"moment_rate_nm_per_day": float})
ALONG_STRIKE = RunTable(
    "along_strike",
    dict.fromkeys(("along_km", "latitude", "longitude", "slip_mm", "moment_nm"), float)
    | {"events": int}
    | dict.fromkeys(("recurrence_days", "recurrence_days_low", "recurrence_days_high"), float),
)
# A Fault's fields, and two that follow from them.
PARAMETERS = (
    *("latitude", "longitude", "depth_km", "length_km", "width_km", "strike", "dip", "rake", "slip_mm"),
    *("slip_azimuth", "mw"),
)
QUANTILES = {"median": 0.5, "low": 0.025, "high": 0.975}
FAULT_COLUMNS = (
    *PARAMETERS,
    "accepted",
    *(f"{name}_{label}" for name in PARAMETERS for label in QUANTILES),
    *("variance_reduction", "r_hat", "effective_samples", "converged", "on_bound", "stations", "note"),
    *("azimuth_share", "geometry"),
)
# A fault belongs to an event, or to one station's pair. `key` names its arrays.
FAULTS = RunTable(
    "faults",
    {"event": "Int64"}
    | dict.fromkeys(FAULT_COLUMNS, float)
    | {"accepted": bool, "converged": bool, "effective_samples": int, "stations": int}
    | {"on_bound": _TEXT, "note": _TEXT, "station": _TEXT, "start": _DATE, "end": _DATE, "key": _TEXT}
    | {"azimuth_share": float, "geometry": _TEXT, "dropped": _TEXT},
    absent={"azimuth_share": nan, "geometry": "interface", "dropped": ""},
)
# In review/, inversions that were made on demand. `regrouped_by` is the place in the log, counted from 1, of the split
# or merge that made their event, or 0: a half and its whole can have the same number and dates.
REVIEW_FAULTS, REVIEW_SLIP = (
    RunTable(table.name, {**table.types, "regrouped_by": int}, table.absent | {"regrouped_by": 0})
    for table in (FAULTS, SLIP)
)
NOTICES = RunTable("notices", dict.fromkeys(("level", "topic", "message", "remedy"), _TEXT))
SINCE_FORMAT_2 = (WEAK_EVENTS, NUMBERED, DETECTABILITY, BLIND, SLIP, MIGRATION, ALONG_STRIKE)
SINCE_FORMAT_3 = (DISTURBANCES, ERROR_RATES)
_SINCE_FORMAT_1 = (WINDOWS, STEPS, EARTHQUAKES, MASKED, CHANGE_POINTS, CANDIDATES, EVENTS, FAULTS, NOTICES)
ALL = (*_SINCE_FORMAT_1, *SINCE_FORMAT_2, *SINCE_FORMAT_3, TRAJECTORY)


def first_format(table: RunTable) -> int:
    if table in (*SINCE_FORMAT_3, TRAJECTORY):
        return 3
    return 2 if table in (*SINCE_FORMAT_2, EARTHQUAKES, MASKED, NOTICES) else 1


def pair_ids(pairs: pd.DataFrame) -> pd.Series:
    return pairs.start.dt.strftime("%Y-%m-%d").astype("str") + "/" + pairs.end.dt.strftime("%Y-%m-%d").astype("str")


def plain_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows that JSON can hold: dates as ISO text, and None for what is missing."""
    dates = {name: column.dt.strftime("%Y-%m-%d") for name, column in table.items() if column.dtype.kind == "M"}
    return json.loads(table.assign(**dates).to_json(orient="records"))
