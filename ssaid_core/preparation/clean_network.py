"""A cleaned network on one daily timeline: each series with its trajectory model and its noise."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ssaid_core.arrays import Dates, Flags, Floats, Integers
from ssaid_core.earth.geography import distance_km
from ssaid_core.notices import Notice
from ssaid_core.tables import AFTERSLIP_TERMS, COMPONENT_COLUMNS, EARTHQUAKES, MASKED
from ssaid_core.trajectory.model import Offset, Ramp, StationFit, Terms, afterslip_mm, motion_mm, seasonal_basis
from ssaid_core.trajectory.noise import Noise, estimate_noise


@dataclass(frozen=True, eq=False)
class Trajectories:
    """What every later step needs of the model: the noise, and each station's offsets."""

    noise: Noise
    offsets: Sequence[Sequence[Offset]]


@dataclass(frozen=True, eq=False)
class CleanNetwork:
    """Arrays run over stations, then days, then east, north and up.

    A station whose one component has no stated direction keeps it in the east slot and is not `directed`.
    """

    names: tuple[str, ...]
    dates: Dates
    latitudes: Floats  # NaN without coordinates
    longitudes: Floats
    directed: Flags
    projection: Floats  # (stations, 3): the weights that give trenchward displacement
    positions_mm: NDArray[np.float32]  # NaN unless observed and kept
    outliers: Flags  # (stations, days)
    line_mm: Floats  # (stations, 2, 3): removed value on day 0, and slope per day
    seasonal_mm: Floats  # (stations, 4, 3): removed annual and semi-annual sine and cosine
    common_mode_mm: Floats  # (days, 3)
    steps: pd.DataFrame  # removed: station, date, kind, east_mm, north_mm, up_mm
    notices: tuple[Notice, ...] = ()  # of the cleaning; a run folder keeps them in notices.csv
    earthquakes: pd.DataFrame = field(default_factory=lambda: EARTHQUAKES.from_rows([]))
    masked: pd.DataFrame = field(default_factory=lambda: MASKED.from_rows([]))  # both ends included
    trajectories: Trajectories | None = None  # the paper's procedure has none, nor has a run of format 1 or 2

    @cached_property
    def rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    @cached_property
    def noise(self) -> Noise:
        if self.trajectories is None:
            return estimate_noise(self.positions_mm, self.latitudes, self.longitudes)
        return self.trajectories.noise

    @cached_property
    def seasons(self) -> Floats:
        return seasonal_basis(self.dates)

    def offsets(self, row: int) -> Sequence[Offset]:
        return () if self.trajectories is None else self.trajectories.offsets[row]

    def fit(self, row: int, ramps: Sequence[Ramp] = (), days: slice = slice(None), jitter: bool = False) -> StationFit:
        """The station's model, with these further ramps, for measuring slip beside the terms that were removed.

        The network's `jitter` is left out by default. It holds a little of any fast slip that all stations share.
        """
        seasons = self.seasons if self.seasonal_mm[row].any() else None
        terms = Terms(seasons, [offset for offset in self.offsets(row) if offset.removed], ramps)
        on_days = np.arange(self.dates.size)[days]
        positions_mm = self.positions_mm[row, days] + self.seasons[days] @ self.seasonal_mm[row]
        if not jitter:
            positions_mm -= self.noise.jitter_mm[row, days]
        return StationFit(positions_mm + motion_mm(terms.offsets, on_days), terms, self.noise, row, int(on_days[0]))

    def day_of(self, date: object) -> int:
        return int((np.datetime64(str(date)[:10], "D") - self.dates[0]).astype(int))

    def days_between(self, first: object, last: object) -> slice:
        """Both dates included."""
        return slice(self.day_of(first), self.day_of(last) + 1)

    def trenchward_mm(self, rows: Integers | int, days: slice = slice(None)) -> Floats:
        return project(self.positions_mm[rows, days], self.projection[rows][..., None, :])

    def rate_mm_per_day(self, row: int) -> float:
        """The trenchward trend that was removed."""
        return float(project(self.line_mm[row, 1], self.projection[row]))

    def removed_terms_mm(self, row: int) -> dict[str, Floats]:
        """What was taken out of one station, term by term, each as (days, 3)."""
        level, slope = self.line_mm[row]
        return {
            "velocity": level + np.arange(self.dates.size)[:, None] * slope,
            "seasons": self.seasons @ self.seasonal_mm[row],
            "steps": self.steps_mm(row),
            "afterslip": self.afterslip_mm(row),
            "common mode": self.directed[row] * self.common_mode_mm,
        }

    def removed_mm(self, row: int) -> Floats:
        return np.sum(list(self.removed_terms_mm(row).values()), axis=0)

    def steps_mm(self, row: int) -> Floats:
        changes_mm = np.zeros((self.dates.size, 3))
        for step in self.steps[self.steps.station == self.names[row]].itertuples():
            changes_mm[max(self.day_of(step.date), 0)] += step.east_mm, step.north_mm, step.up_mm
        return changes_mm.cumsum(axis=0)

    def afterslip_mm(self, row: int) -> Floats:
        days, total_mm = np.arange(self.dates.size), np.zeros((self.dates.size, 3))
        if self.trajectories is not None:
            return afterslip_mm([offset for offset in self.offsets(row) if offset.removed], days)
        own = self.earthquakes[(self.earthquakes.station == self.names[row]) & self.earthquakes.removed]
        for quake in own.to_dict("records"):
            since = np.maximum(days - self.day_of(quake["date"]), 0)
            for term in (term for term in AFTERSLIP_TERMS if quake[f"{term}_days"] > 0):
                sizes_mm = [quake[f"{term}_{name}"] for name in COMPONENT_COLUMNS]
                total_mm += np.outer(np.log1p(since / quake[f"{term}_days"]), sizes_mm)
        return total_mm

    def distances_km(self, latitude: float, longitude: float) -> Floats:
        return distance_km(latitude, longitude, self.latitudes, self.longitudes)

    def distances_from_km(self, row: int, latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
        return distance_km(self.latitudes[row], self.longitudes[row], latitudes, longitudes)

    def apart_km(self, row: int) -> Floats:
        """From one station to each. NaN if either has no coordinates."""
        return self.distances_from_km(row, self.latitudes, self.longitudes)


def project(positions_mm: NDArray[np.floating], projection: Floats) -> Floats:
    """Trenchward displacement. A component that has no weight may be missing."""
    weighted_mm = np.where(projection != 0, positions_mm * projection, 0.0)
    return weighted_mm[..., 0] + weighted_mm[..., 1] + weighted_mm[..., 2]
