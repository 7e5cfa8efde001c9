"""A simulated GNSS network over a subduction zone, with slow slip events whose truth is known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ssaid_core.arrays import Dates, Floats
from ssaid_core.errors import InputError
from ssaid_core.faults.interface import BUILT_IN_INTERFACES
from ssaid_core.geography import LocalFrame
from ssaid_core.inputs import Inputs, Station
from ssaid_core.settings.checks import check_number, check_whole, iso_date
from ssaid_core.settings.regions import Region, region_preset
from ssaid_core.simulation.network_files import check_replaceable, plain_tables, write_simulated
from ssaid_core.simulation.network_noise import NetworkNoise, quiet_stations
from ssaid_core.simulation.noise import random_generator
from ssaid_core.simulation.planting import PlantedEvent, fault_on_interface, plant, truth_table

_EVENT_DEPTHS_KM = (10.0, 42.0)  # where short-term slow slip is seen in the three regions
_QUIET_END_DAYS = 25  # no event comes nearer than this to either end of the record
_MOST_STATION_DAYS = 20_000_000
_WIDEST_KM = 4000


@dataclass(frozen=True, eq=False)
class SimulatedNetwork:
    """Stations, and the events that were planted in them."""

    stations: tuple[Station, ...]
    events: tuple[PlantedEvent, ...]
    region: str

    @property
    def truth(self) -> pd.DataFrame:
        """Each event's dates, Mw and fault."""
        return truth_table(self.events)

    @property
    def inputs(self) -> Inputs:
        """What a run takes, with the truth as its catalogue."""
        catalogue = self.truth[["start", "end", "latitude", "longitude", "mw"]]
        return Inputs(self.stations, catalogue=catalogue, simulated=True)

    def write(self, folder: str | Path) -> None:
        """Write series.csv and truth.csv. They replace an earlier simulation, and never other data."""
        series, truth = Path(folder, "series.csv"), Path(folder, "truth.csv")
        check_replaceable(series)
        check_replaceable(truth)
        write_simulated(series, f"GNSS positions (region {self.region})", plain_tables(self.stations))
        table = self.truth
        rounded = table.round(dict.fromkeys(table.select_dtypes(float).columns, 3))
        write_simulated(truth, "slow slip events planted in series.csv", [rounded])


def simulate_network(
    *,
    region: str = "nankai",
    stations: int = 36,
    spacing_km: float = 20.0,
    start: str = "2008-01-01",
    days: int = 547,
    magnitudes: Sequence[float] = (6.3, 6.2, 6.4),
    white_mm: float = 1.5,
    flicker_mm: float = 1.0,
    shared_mm: float = 0.7,
    gap_share: float = 0.02,
    outlier_share: float = 0.003,
    seed: int = 0,
) -> SimulatedNetwork:
    """A roughly square grid of stations with one event for each magnitude, in that order.

    Noise levels are standard deviations of a horizontal component; the vertical has three times as much.
    The same seed gives the same sites and noise whatever the events.
    """
    preset = region_preset(region)
    noise = NetworkNoise(white_mm, flicker_mm, shared_mm, gap_share, outlier_share)
    check_whole("The number of stations", stations, 1, 5000)
    check_whole("The number of days", days, 2, min(36_525, _MOST_STATION_DAYS // stations))
    side = math.ceil(math.sqrt(stations))
    check_number("The station spacing in km", spacing_km, 0.1, _WIDEST_KM // side)
    dates = np.datetime64(iso_date("The start", start)) + np.arange(days)
    if dates[-1] > np.datetime64("9999-12-31"):
        raise InputError(f"{days} days from {start} run past the year 9999.")
    for_sites, for_noise, for_events = random_generator(seed).spawn(3)
    events = _events(preset, list(magnitudes), dates, (side - 1) * spacing_km / 2, for_events)
    names = [f"S{number:04d}" for number in range(1, stations + 1)]
    latitudes, longitudes = _sites(region, stations, side, spacing_km, for_sites)
    quiet = quiet_stations(names, latitudes, longitudes, dates, preset, noise, for_noise)
    return SimulatedNetwork(plant(quiet, events), events, region)


def _frame(region: str) -> LocalFrame:
    return LocalFrame(BUILT_IN_INTERFACES[region].latitude, BUILT_IN_INTERFACES[region].longitude)


def _sites(
    region: str, stations: int, side: int, spacing_km: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    cells = np.array(np.divmod(np.arange(stations), side), float)
    cells += random.uniform(-0.15, 0.15, cells.shape) - cells.mean(axis=1, keepdims=True)
    latitudes, longitudes = _frame(region).to_degrees(spacing_km * cells[1], spacing_km * cells[0])
    return latitudes.round(4), longitudes.round(4)


def _events(
    region: Region, magnitudes: list[float], dates: Dates, half_width_km: float, random: np.random.Generator
) -> tuple[PlantedEvent, ...]:
    """Each event has an equal share of the record, and quiet days at both ends of that share."""
    if not magnitudes:
        return ()
    quiet_days = 2 * region.averaging_days
    least_share = region.duration_max_days + 2 * quiet_days
    margin = _QUIET_END_DAYS - quiet_days
    share = (len(dates) - 1 - 2 * margin) // len(magnitudes)
    if share < least_share:
        needed = least_share * len(magnitudes) + 2 * margin + 1
        raise InputError(
            f"{len(dates)} days are too few to keep {len(magnitudes)} {region.name} event(s) apart. "
            f"Simulate at least {needed} days, or fewer magnitudes."
        )
    events = []
    for index, mw in enumerate(magnitudes):
        duration = random.integers(region.duration_min_days, region.duration_max_days + 1)
        slack = share - 2 * quiet_days - duration
        first = margin + index * share + quiet_days + int(slack * random.uniform(0.25, 0.75))
        centre = _event_centre(region.name, half_width_km, random)
        fault = fault_on_interface(BUILT_IN_INTERFACES[region.name], region, *centre, mw)
        events.append(PlantedEvent(fault, dates[first], dates[first + duration]))
    return tuple(events)


def _event_centre(region: str, half_width_km: float, random: np.random.Generator) -> tuple[float, float]:
    """Under the inner part of the network, at a depth where slow slip happens."""
    interface = BUILT_IN_INTERFACES[region]
    reach_km = min(0.6 * half_width_km, 0.5 * interface.radius_km)
    while True:  # every origin lies at such a depth, so about half of all draws do
        latitude, longitude = _frame(region).to_degrees(*random.uniform(-reach_km, reach_km, 2))
        if _EVENT_DEPTHS_KM[0] <= interface.depth_km(latitude, longitude) <= _EVENT_DEPTHS_KM[1]:
            return float(latitude), float(longitude)
