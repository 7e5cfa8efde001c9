"""The cleaning steps, in order. Each commutes with adding a constant velocity."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ssaid_core import robust
from ssaid_core.errors import InputError
from ssaid_core.inputs import Inputs, Station
from ssaid_core.preparation.network import CleanNetwork, seasonal_basis
from ssaid_core.preparation.outliers import find_outliers
from ssaid_core.preparation.steps import Step, find_steps, step_size_mm
from ssaid_core.preparation.timeline import is_directed, on_timeline, projection_of, timeline
from ssaid_core.preparation.trends import rough_line, seasonal_terms
from ssaid_core.settings.cleaning import CleaningSettings
from ssaid_core.settings.run import RunSettings

STEP_COLUMNS = ["station", "date", "kind", "east_mm", "north_mm", "up_mm"]


def clean_network(inputs: Inputs, settings: RunSettings) -> CleanNetwork:
    cleaning = settings.cleaning
    stations = _included_stations(inputs, cleaning)
    network = _gridded(stations, settings)
    removed = _remove_steps(network, _listed_steps(network, stations, inputs.offsets) if cleaning.offsets else [])
    if cleaning.steps:
        removed += _remove_steps(network, find_steps(network.positions_mm, network.latitudes, network.longitudes))
    steps = pd.DataFrame(removed, columns=STEP_COLUMNS).astype({"date": "datetime64[s]"})
    network = replace(network, steps=steps.sort_values(["station", "date"], ignore_index=True))
    if not cleaning.outliers:
        _restore_outliers(network, stations, cleaning)
    if cleaning.reference_stations:
        _remove_common_mode(network, cleaning.reference_stations)
    if cleaning.seasonal:
        _remove_seasons(network)
    for row in range(len(stations)):
        _remove_trend(network, row)
    return network


def _included_stations(inputs: Inputs, cleaning: CleaningSettings) -> list[Station]:
    named = {*cleaning.excluded_stations, *cleaning.reference_stations}
    named |= {period.station for period in cleaning.excluded_periods if period.station}
    if unknown := named - {station.name for station in inputs.stations}:
        raise InputError(f"The settings name {', '.join(sorted(unknown))}, but the data have no such station.")
    if both := set(cleaning.excluded_stations) & set(cleaning.reference_stations):
        raise InputError(f"{', '.join(sorted(both))} cannot be both excluded and a reference station.")
    stations = [station for station in inputs.stations if station.name not in cleaning.excluded_stations]
    if not stations:
        raise InputError("No station is left to analyse.")
    return stations


def _gridded(stations: Sequence[Station], settings: RunSettings) -> CleanNetwork:
    """On the timeline, less a rough line (after which float32 is ample) and less outliers."""
    dates = timeline(stations, settings.start, settings.end)
    count, azimuth = len(stations), settings.region.convergence_azimuth
    network = CleanNetwork(
        names=tuple(station.name for station in stations),
        dates=dates,
        latitudes=np.array([station.latitude if station.located else np.nan for station in stations]),
        longitudes=np.array([station.longitude if station.located else np.nan for station in stations]),
        directed=np.array([is_directed(station) for station in stations]),
        projection=np.array([projection_of(station, azimuth) for station in stations]),
        positions_mm=np.empty((count, dates.size, 3), dtype=np.float32),
        outliers=np.zeros((count, dates.size), dtype=bool),
        line_mm=np.zeros((count, 2, 3)),
        seasonal_mm=np.zeros((count, 4, 3)),
        common_mode_mm=np.zeros((dates.size, 3)),
        steps=pd.DataFrame(columns=STEP_COLUMNS),
    )
    for row, station in enumerate(stations):
        positions_mm = on_timeline(station, dates, settings.cleaning.excluded_periods)
        line = network.line_mm[row] = np.transpose([rough_line(component) for component in positions_mm.T])
        positions_mm -= line[0] + np.arange(dates.size)[:, None] * line[1]
        wild = find_outliers(positions_mm)
        positions_mm[wild] = np.nan
        network.outliers[row] = wild[:, 0]
        network.positions_mm[row] = positions_mm
    return network


def _listed_steps(network: CleanNetwork, stations: Sequence[Station], offsets: pd.DataFrame | None) -> list[Step]:
    listed = [(row, date) for row, station in enumerate(stations) for date in station.offset_dates]
    if offsets is not None:
        rows = {name.upper(): row for name, row in network.rows.items()}
        ours = offsets[offsets.station.str.upper().isin(rows)]
        listed += [(rows[name.upper()], date) for name, date in zip(ours.station, ours.date, strict=True)]
    return [Step(row, day, "listed") for row, day in {(row, network.day_of(date)) for row, date in listed}]


def _remove_steps(network: CleanNetwork, steps: list[Step]) -> list[tuple]:
    """Take each step out, and describe it as a row of the steps table."""
    by_row: dict[int, dict[int, Step]] = defaultdict(dict)
    for step in sorted(steps):
        observed = np.flatnonzero(np.isfinite(network.positions_mm[step.row]).any(axis=1))
        position = int(np.searchsorted(observed, step.day))
        if 0 < position < observed.size:  # steps in one gap are one step
            by_row[step.row].setdefault(position, step)
    removed = []
    for row, station_steps in by_row.items():
        positions_mm = network.positions_mm[row]
        stops = [step.day for step in station_steps.values()][1:] + [len(positions_mm)]
        for step, stop in zip(station_steps.values(), stops, strict=True):
            size_mm = step_size_mm(positions_mm, step.day, stop)
            positions_mm[step.day :] -= size_mm.astype(np.float32)
            _settle_day_of_step(network, step)
            removed.append((network.names[row], network.dates[step.day], step.kind, *size_mm.round(2)))
    return removed


def _settle_day_of_step(network: CleanNetwork, step: Step) -> None:
    """The day of a step is a mix of both levels, which leaves a spike on it or the day before."""
    first = max(step.day - 30, 0)
    around = network.positions_mm[step.row, first : step.day + 30]
    wild = find_outliers(around.astype(float))
    for day in (step.day - 1, step.day):
        if wild[day - first, 0]:
            around[day - first] = np.nan
            network.outliers[step.row, day] = True


def _restore_outliers(network: CleanNetwork, stations: Sequence[Station], cleaning: CleaningSettings) -> None:
    """Steps are always judged without outliers, or a spike would pass for one."""
    for row, station in enumerate(stations):
        raw_mm = on_timeline(station, network.dates, cleaning.excluded_periods)
        network.positions_mm[row] = raw_mm - network.removed_mm(row)
    network.outliers[:] = False


def _remove_common_mode(network: CleanNetwork, reference_stations: Sequence[str]) -> None:
    rows = [network.rows[name] for name in reference_stations]
    if not network.directed[rows].all():
        raise InputError("A reference station needs east and north components.")
    for row in rows:
        _remove_trend(network, row)
    network.common_mode_mm[:] = np.nan_to_num(robust.median(network.positions_mm[rows].astype(float), axis=0))
    for row in np.flatnonzero(network.directed).tolist():
        network.positions_mm[row] -= network.common_mode_mm.astype(np.float32)


def _remove_seasons(network: CleanNetwork) -> None:
    basis = seasonal_basis(network.dates)
    for row, positions_mm in enumerate(network.positions_mm):
        terms = np.column_stack([seasonal_terms(values.astype(float), basis) for values in positions_mm.T])
        network.seasonal_mm[row] = terms
        positions_mm -= (basis @ terms).astype(np.float32)


def _remove_trend(network: CleanNetwork, row: int) -> None:
    line = np.nan_to_num(np.transpose([robust.line_through(values) for values in network.positions_mm[row].T]))
    network.line_mm[row] += line
    network.positions_mm[row] -= (line[0] + np.arange(network.dates.size)[:, None] * line[1]).astype(np.float32)
