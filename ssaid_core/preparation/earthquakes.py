"""The offsets that the inputs list, each with a prior that keeps it physically possible."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ssaid_core.arrays import Floats
from ssaid_core.earth.rectangle import seismic_moment_nm
from ssaid_core.inputs import Inputs, Station
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.trajectory.model import AFTERSLIP_DAYS, Offset

LEAST_STEP_MM = 1.0  # an earthquake that can move a station by no more than this is left out of its model
# A listed change of equipment usually moves nothing. The search for steps widens the prior of the few that do.
LISTED_PRIOR_MM = 0.5
_AFTERSLIP_SHARE = 0.1  # of the step's prior, for each logarithm: a year's afterslip is then about half of the step
_USUAL_DEPTH_KM = 20.0  # where a list gives none


def rupture_km(magnitude: Floats | float) -> Floats:
    return 10 ** (0.5 * np.asarray(magnitude) - 2.1)


def step_prior_mm(magnitude: Floats | float, distance_km: Floats, depth_km: Floats | float) -> Floats:
    """About the most that an earthquake moves a station: twice a point source's motion, softened over the rupture."""
    potency_mm_km2 = 10 ** (1.5 * np.asarray(magnitude) + 9.1) / seismic_moment_nm(1.0, 1.0)
    return 2 * potency_mm_km2 / (4 * np.pi * (distance_km**2 + np.square(depth_km) + rupture_km(magnitude) ** 2))


def earthquake_offset(day: int, source: str, prior_mm: float, magnitude: float = np.nan) -> Offset:
    afterslip_mm = _AFTERSLIP_SHARE * prior_mm if _AFTERSLIP_SHARE * prior_mm >= LEAST_STEP_MM else 0.0
    return Offset(day, "earthquake", source, prior_mm, np.full(AFTERSLIP_DAYS.size, afterslip_mm), magnitude)


def listed_radius_km(magnitude: Floats) -> Floats:
    """How far an earthquake may move a station, by the Nevada Geodetic Laboratory's rule."""
    return 10 ** (0.5 * magnitude - 0.79)


def listed_offsets(
    network: CleanNetwork, stations: Sequence[Station], inputs: Inputs, with_equipment: bool
) -> list[list[Offset]]:
    """By station, at most one for each day. An earthquake takes the place of a change of equipment on its day."""
    offsets: list[dict[int, Offset]] = [{} for _ in stations]
    for row, offset in _named_steps(network, stations, inputs) if with_equipment else ():
        if 0 < offset.day < network.dates.size:
            offsets[row][offset.day] = offset
    if inputs.earthquakes is not None and len(inputs.earthquakes):
        for row, own in enumerate(offsets):
            own |= _earthquakes_at(network, row, inputs.earthquakes)
    return [list(own.values()) for own in offsets]


def _named_steps(network: CleanNetwork, stations: Sequence[Station], inputs: Inputs) -> list[tuple[int, Offset]]:
    def equipment(date: object) -> Offset:
        return Offset(network.day_of(date), "equipment", "listed", LISTED_PRIOR_MM)

    steps = [(row, equipment(date)) for row, station in enumerate(stations) for date in station.offset_dates]
    if inputs.offsets is None:
        return steps
    rows = {name.upper(): row for name, row in network.rows.items()}
    ours = inputs.offsets[inputs.offsets.station.str.upper().isin(rows)]
    # Nevada's list names the earthquakes that were near enough to a station, but not where they were.
    notes = ours.note.fillna("") if "note" in ours else pd.Series("", ours.index)
    magnitudes = notes.astype("str").str.extract(r"^Earthquake M(\d+\.?\d*)$")[0].astype(float)
    for station, date, magnitude in zip(ours.station, ours.date, magnitudes, strict=True):
        step = equipment(date)
        if np.isfinite(magnitude):
            step = replace(step, cause="earthquake", magnitude=magnitude)
        steps.append((rows[station.upper()], step))
    return steps


def _earthquakes_at(network: CleanNetwork, row: int, quakes: pd.DataFrame) -> dict[int, Offset]:
    days = (quakes.date.to_numpy("datetime64[D]") - network.dates[0]).astype(int)
    magnitudes = quakes.magnitude.to_numpy(float)
    depths_km = quakes.depth_km.fillna(_USUAL_DEPTH_KM).to_numpy(float) if "depth_km" in quakes else _USUAL_DEPTH_KM
    latitudes, longitudes = quakes.latitude.to_numpy(float), quakes.longitude.to_numpy(float)
    distances_km = network.distances_from_km(row, latitudes, longitudes)
    # A station without coordinates is taken to be far from them all, and its steps must be found.
    priors_mm = np.nan_to_num(step_prior_mm(magnitudes, distances_km, depths_km))
    offsets = {}
    for day in np.unique(days[(priors_mm >= LEAST_STEP_MM) & (days < network.dates.size)]).tolist():
        same_day = np.flatnonzero(days == day)
        strongest = same_day[priors_mm[same_day].argmax()]
        offset = earthquake_offset(day, "listed", float(np.linalg.norm(priors_mm[same_day])), magnitudes[strongest])
        if day > 0 or offset.has_afterslip:
            offsets[day] = replace(offset, latitude=latitudes[strongest], longitude=longitudes[strongest])
    return offsets
