"""The neighbour score: how far a station and its neighbours moved, against how far they usually do."""

import numpy as np

from ssaid_core import robust
from ssaid_core.arrays import Floats, Integers
from ssaid_core.preparation.network import CleanNetwork
from ssaid_core.settings.regions import Region


class NeighbourScores:
    """Scores in one window, among the stations that take part in it. Days count from the window's first."""

    def __init__(self, network: CleanNetwork, rows: Integers, days: slice, region: Region) -> None:
        self.network, self.rows, self.days, self.region = network, rows, days, region
        self._station_scores: dict[tuple[int, int], Floats] = {}
        self._values: dict[int, Floats] = {}

    def values_mm(self, row: int) -> Floats:
        if row not in self._values:
            self._values[row] = self.network.trenchward_mm(row, self.days)
        return self._values[row]

    def distances_km(self, row: int) -> Floats:
        """From this station to each of `rows`."""
        return self.network.distances_km(self.network.latitudes[row], self.network.longitudes[row])[self.rows]

    def neighbours(self, row: int) -> Integers:
        return self.rows[(self.distances_km(row) <= self.region.neighbour_radius_km) & (self.rows != row)]

    def station_scores(self, row: int, duration_days: int) -> Floats:
        """For each start day, the station's displacement over the duration, in its own scatter."""
        if (row, duration_days) not in self._station_scores:
            moved_mm = robust.displacements(self.values_mm(row), duration_days, self.region.averaging_days)
            self._station_scores[row, duration_days] = robust.standardised(moved_mm).astype(np.float32)
        return self._station_scores[row, duration_days]

    def neighbour_scores(self, row: int, duration_days: int) -> Floats:
        """The median across the neighbourhood, standardised again so that shared noise is in the yardstick."""
        scores = np.array([self.station_scores(other, duration_days) for other in (row, *self.neighbours(row))])
        enough = np.isfinite(scores).sum(axis=0) >= 2
        return robust.standardised(np.where(enough, robust.median(scores, axis=0), np.nan))
