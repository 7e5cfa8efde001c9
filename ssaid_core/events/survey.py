"""From the scan's peaks to events: each with its dates, place, stations, size and chance of being false."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ssaid_core.arrays import Floats
from ssaid_core.earth.geography import centre_of, sites_of
from ssaid_core.earth.interface import Interface
from ssaid_core.earth.rectangle import magnitude_of_moment
from ssaid_core.false_discovery import ErrorRates
from ssaid_core.notices import named
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.scan import rivals
from ssaid_core.scan.detectability import detectability, score_needed
from ssaid_core.scan.rivals import Candidate
from ssaid_core.scan.search import LEAST_SCORE, LONG_TERM_DAYS, NOISE_SCORE, Scan, scan
from ssaid_core.scan.templates import lay_templates
from ssaid_core.settings.run import RunSettings
from ssaid_core.tables import (
    BLIND,
    DETECTABILITY,
    DISTURBANCES,
    ERROR_RATES,
    LONG_TERM,
    NAME_SEPARATOR,
    SHORT_TERM,
    SIGHTINGS,
)
from ssaid_core.trajectory.shapes import DECISIVE

MAY_BE_SUDDEN = "A step in one day fits the positions about as well as slow slip, so it may be an earthquake."
_LEFT_IN = "A step in one day fits it better than slow slip, so it may be an earthquake that cleaning left in."
_SLIPPING = (rivals.SLIP, rivals.SEVERAL)
_WEAKEST_CHANCE = 0.9  # a weak candidate or a disturbance that is likelier than this to be mere noise is not listed
_CURVE_SCORES = np.round(np.r_[np.arange(LEAST_SCORE, 10, 0.05), np.arange(10, 30.1, 0.5)], 2)


@dataclass(frozen=True, eq=False)
class Survey:
    """What the scan found, before any cut and without the vote."""

    # The columns of disturbances.csv, in order of time. Slow slip has no `reason`.
    candidates: pd.DataFrame = field(default_factory=lambda: DISTURBANCES.from_rows([]))
    sightings: pd.DataFrame = field(default_factory=lambda: SIGHTINGS.from_rows([]))
    error_rates: pd.DataFrame = field(default_factory=lambda: ERROR_RATES.from_rows([]))
    detectability: pd.DataFrame = field(default_factory=lambda: DETECTABILITY.from_rows([]))
    blind: pd.DataFrame = field(default_factory=lambda: BLIND.from_rows([]))
    near_scores: Floats | None = None  # see `Scan`; None if the network was not scanned


def survey_network(
    network: CleanNetwork,
    interface: Interface | None,
    settings: RunSettings,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Survey:
    """The paper's procedure has no scan, and neither has a network without coordinates."""
    templates = None if settings.as_paper else lay_templates(network, interface, settings.region.convergence_azimuth)
    if templates is None:
        return Survey()
    found = scan(network, templates, progress)
    groups = [group for group in found.groups if group[0].peak.score > LEAST_SCORE]
    reasons = [_reason(group[0], network, settings) for group in groups]
    scores = np.array([group[0].peak.score for group in groups])
    rates = ErrorRates(found.noise_scores, NOISE_SCORE, scores[np.array(reasons, str) == ""], LEAST_SCORE)
    rows: list[dict[str, Any]] = []
    sightings = []
    for group, reason, chance in zip(groups, reasons, rates.chance_false(scores), strict=True):
        if chance <= _WEAKEST_CHANCE or group[0].peak.score > 2 * LEAST_SCORE:
            parts = [group[0], *(part for part in group[1:] if part.cause in _SLIPPING)]
            number = {"event": len(rows) + 1}
            rows.append(number | _event(parts, found, network) | {"reason": reason, "chance_false": round(chance, 4)})
            sightings += [number | sighting for sighting in _sightings(parts, network)]
    curve = {
        "chance_false": rates.chance_false(_CURVE_SCORES),
        "false_discovery_rate": rates.discovery_rates(_CURVE_SCORES),
    }
    error_rates = ERROR_RATES.conformed(pd.DataFrame({"score": _CURVE_SCORES} | curve).round(4))
    smallest, blind = detectability(found, score_needed(error_rates, settings.scoring), network.dates)
    return Survey(
        DISTURBANCES.from_day_rows(rows, network.dates[0]).sort_values(["start", "event"], ignore_index=True),
        SIGHTINGS.from_day_rows(sightings, network.dates[0]),
        error_rates,
        smallest if templates.on_interface else smallest[:0],
        blind,
        found.near_scores,
    )


def _event(parts: list[Candidate], found: Scan, network: CleanNetwork) -> dict[str, Any]:
    """`parts` come strongest first. The size and centroid are the templates', until a fault gives better."""
    centres, last_day = found.templates.centres, network.dates.size - 1
    templates = [part.peak.template for part in parts]
    moments_nm = np.maximum([part.moment_nm for part in parts], 1.0)
    # A weaker part has looser dates, so it lengthens the event only if it surely began earlier or ended later.
    leader = parts[0]
    start = min([leader.start, *(part.start for part in parts if part.start.high < leader.start.middle)])
    end = max([leader.end, *(part.end for part in parts if part.end.low > leader.end.middle)])
    days = max(end.middle - start.middle, 1)
    durations = (end.low - start.high, end.high - start.low)
    if (start, end) == (leader.start, leader.end):
        durations = leader.duration.low, leader.duration.high
    station_scores = {row: max(part.station_scores.get(row, 1) for part in parts) for row in _rows_of(parts)}
    rows = np.array(list(station_scores))
    place = network.latitudes[rows], network.longitudes[rows]
    sites = sites_of(*place)
    weights = np.maximum(list(station_scores.values()), 1) / np.bincount(sites)[sites]
    centroid = centre_of(centres.latitudes[templates], centres.longitudes[templates], moments_nm)
    note = MAY_BE_SUDDEN if sum(min(part.step_lead, 0) for part in parts) > -DECISIVE else ""
    if parts[0].cause != rivals.SLIP:
        note = _LEFT_IN if parts[0].cause == rivals.EARTHQUAKE else ""
    return {
        "start": min(start.middle, last_day - 1),
        "end": min(start.middle + days, last_day),
        "start_earliest": max(start.low, 0),
        "start_latest": min(start.high, last_day),
        "end_earliest": max(end.low, 0),
        "end_latest": min(end.high, last_day),
        "duration_days": days,
        "duration_days_low": min(max(durations[0], 1), days),
        "duration_days_high": max(durations[1], days),
        "kind": LONG_TERM if days >= LONG_TERM_DAYS else SHORT_TERM,
        "score": round(parts[0].peak.score, 2),
        "stations": rows.size,
        "sites": sites.max() + 1,
        "bearing_stations": NAME_SEPARATOR.join(network.names[row] for row in rows),
        "found_by": "scan",
        "note": note,
        "depth_km": round(np.average(centres.depth_km[templates], weights=moments_nm), 1),
        "mw": round(float(magnitude_of_moment(moments_nm.sum())), 2),
        **dict(zip(("latitude", "longitude"), np.round(centre_of(*place, weights), 4), strict=True)),
        **dict(zip(("centroid_latitude", "centroid_longitude"), np.round(centroid, 4), strict=True)),
    }


def _sightings(parts: list[Candidate], network: CleanNetwork) -> list[dict[str, Any]]:
    """When the slip passed each of its stations: on the days of the part that moved it most."""
    sightings = []
    for row in _rows_of(parts):
        part = max(parts, key=lambda part: part.station_scores.get(row, -np.inf))
        start, end = part.start.middle, max(part.end.middle, part.start.middle + 1)
        sighting = {"station": network.names[row], "start": start, "end": end}
        sightings.append(sighting | {"station_score": round(part.station_scores[row], 2)})
    return sightings


def _rows_of(parts: list[Candidate]) -> list[int]:
    return sorted({row for part in parts for row in part.station_scores})


def _reason(candidate: Candidate, network: CleanNetwork, settings: RunSettings) -> str:
    """Why it is not slow slip; empty if it is."""
    date = network.dates[0] + np.timedelta64(candidate.day, "D")
    if candidate.cause == rivals.EARTHQUAKE and not _keeps_steps(candidate, network, settings):
        return f"An earthquake: a step on {date} explains the motion at least as well as slow slip does."
    if candidate.cause == rivals.AFTERSLIP:
        return f"Afterslip or aftershocks: the motion follows the earthquake of {date}."
    if candidate.cause == rivals.BAD_STATION:
        names = named(network.names[row] for row in candidate.culprits)
        return f"A bad station: {names} moved in a way that slow slip does not explain, or that no neighbour shares."
    if candidate.cause == rivals.EXCURSION:
        return "An excursion: the stations moved and came back, as snow or an error in processing can make them do."
    return ""


def _keeps_steps(candidate: Candidate, network: CleanNetwork, settings: RunSettings) -> bool:
    """Whether the user asked for steps to stay in the series here, as they may be very fast slip."""
    date, names = str(network.dates[candidate.day]), {network.names[row] for row in candidate.station_scores}
    trusted = any(one.station in names and one.start <= date <= one.end for one in settings.cleaning.trusted_periods)
    return trusted or not (settings.cleaning.steps and settings.cleaning.earthquakes)
