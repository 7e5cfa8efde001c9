"""Tells what a table lists, and applies the user's choice of columns."""

import numpy as np

from ssaid_core.inputs import COMPONENTS
from ssaid_core.reading.tables import headers
from ssaid_core.reading.tables.table import Table

_GREATEST_TREMOR_MAGNITUDE = 4.5
_LEAST_TREMOR_SPREAD_DEGREES = 0.001


def settle(table: Table, forced_kind: str | None = None) -> str:
    """The table's kind. Its columns are then as that kind and the user's choices have them."""
    kind = forced_kind or _evident_kind(table)
    choices = table.document.options.columns
    names = {name.casefold() for name in table.layout.names} if table.layout.header_line else set()
    if forced_kind is None and any(choices.get(role, "\n").casefold() in names for role in COMPONENTS):
        kind = "series"
    # Choices are meant for the table that needs them, not for a sound side file in the same folder.
    for role, choice in choices.items():
        if kind == "series" or (role not in (*table.columns, *COMPONENTS) and forced_kind):
            _apply(table, role, choice)
    if forced_kind is None and kind == "series":
        kind = _evident_kind(table)
    if kind in ("series", "stations", "offsets") and "label" in table.columns:
        table.columns.setdefault("station", table.columns.pop("label"))
    if kind == "series" and not table.has_any(*COMPONENTS) and table.layout.header_line:
        spare = spare_numeric_columns(table)
        if len(spare) == 1:
            table.choose("value", spare[0])
    if kind == "stations" and not table.layout.header_line:
        _tell_latitude_from_longitude(table)
    return kind


def spare_numeric_columns(table: Table) -> list[int]:
    return [
        column
        for column, name in enumerate(table.layout.names)
        if column not in table.columns.values()
        and name
        and not headers.is_uncertainty(name)
        and table.holds_numbers(column)
    ]


def _apply(table: Table, role: str, choice: str) -> None:
    if (column := table.column_named(choice)) is not None:
        table.choose(role, column)
    else:
        table.document.warnings.append(f"It has no column {choice!r} to take as the {role}.")


def _evident_kind(table: Table) -> str:
    placed = {"latitude", "longitude"} <= table.columns.keys()
    named = table.has_any("station", "label")
    if table.date_roles and table.has_any(*COMPONENTS):
        return "series"
    if "station" not in table.columns and _lists_events(table):
        return "catalogue"
    if placed and named and ("station" in table.columns or not table.date_roles) and _names_differ(table):
        return "stations"
    if placed and "station" not in table.columns and _places_scatter(table):
        if table.date_roles or "start" in table.columns:
            return "tremor"
        if "depth" in table.columns:
            return "slab"
    if named and table.date_roles and not placed and not table.has_any("height") and _lists_steps(table):
        return "offsets"
    if named and not table.date_roles and not table.layout.header_line and _names_differ(table):
        return "stations"
    return "series"


def _lists_events(table: Table) -> bool:
    if {"start", "end"} <= table.columns.keys():
        return "mw" in table.columns or "label" not in table.columns
    if "mw" not in table.columns or not (table.date_roles or "start" in table.columns):
        return False
    magnitudes = table.first_numbers(table.columns["mw"])
    return bool(len(magnitudes) and np.median(magnitudes) > _GREATEST_TREMOR_MAGNITUDE)


def _lists_steps(table: Table) -> bool:
    return not spare_numeric_columns(table) or ("note" in table.columns and _names_differ(table))


def _names_differ(table: Table) -> bool:
    """A series names its station on row after row."""
    names = table.cells(table.columns.get("station", table.columns.get("label", 0)))
    if table.date_roles:
        days = table.cells(table.columns[table.date_roles[-1]])
        if len(set(days)) < len(days) / 4:  # a series sorted by day
            return False
    return len(set(names)) > len(names) / 3


def _places_scatter(table: Table) -> bool:
    latitudes = table.first_numbers(table.columns["latitude"])
    return len(latitudes) == 1 or bool(len(latitudes) and np.ptp(latitudes) > _LEAST_TREMOR_SPREAD_DEGREES)


def _tell_latitude_from_longitude(table: Table) -> None:
    """After the name come two angles. Their order is evident only if one of them passes 90 degrees."""
    if len(table.layout.names) < 3 or table.has_any("latitude", "longitude"):
        return
    beyond_pole = [bool((np.abs(table.first_numbers(column)) > 90).any()) for column in (1, 2)]
    if beyond_pole[0] != beyond_pole[1]:
        table.choose("longitude", 1 + beyond_pole.index(True))
        table.choose("latitude", 1 + beyond_pole.index(False))
