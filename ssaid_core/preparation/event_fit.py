"""A station's trajectory model around one event, with the catalogue's other events among its terms."""

import numpy as np
import pandas as pd

from ssaid_core.arrays import Floats
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.trajectory.model import Ramp, StationFit

_REACH_DAYS = 450  # either side, and thrice the event's duration: enough to tell the velocity from the seasons
# Another event's prior at a station: more than most slow slip gives above it, falling off as the distance squared.
# A small event's is less, in proportion to its moment, or it could take the place of a large one on the same days.
_NEAR_PRIOR_MM, _NEAR_KM, _LEAST_PRIOR_MM, _SMALL_MW = 30.0, 60.0, 1.0, 6.3


class EventFits:
    def __init__(self, network: CleanNetwork, start: int, end: int, others: pd.DataFrame) -> None:
        """`start` and `end` are days of the network. `others` has the columns of the events table."""
        self._network, reach = network, _REACH_DAYS + 3 * (end - start)
        self.days = slice(max(start - reach, 0), min(end + reach + 1, network.dates.size))
        spans = np.array([(network.day_of(one.start), network.day_of(one.end)) for one in others.itertuples()])
        spans = spans.reshape(-1, 2).astype(int)
        within = (spans[:, 1] > self.days.start) & (spans[:, 0] < self.days.stop) & (spans[:, 1] > spans[:, 0])
        self._spans, self._places = spans[within], places_of(others)[:, within]
        below = np.fmin(others.mw.to_numpy(float)[within] - _SMALL_MW, 0)
        self._near_priors_mm = _NEAR_PRIOR_MM * 10 ** (1.5 * below)

    def at(self, row: int) -> StationFit:
        priors_mm = self._near_priors_mm / (1 + (self._network.distances_from_km(row, *self._places) / _NEAR_KM) ** 2)
        ramps = [
            Ramp(start, end, prior_mm)
            for (start, end), prior_mm in zip(self._spans.tolist(), priors_mm.tolist(), strict=True)
            if prior_mm >= _LEAST_PRIOR_MM
        ]
        return self._network.fit(row, ramps, self.days, jitter=True)


def places_of(events: pd.DataFrame) -> Floats:
    """The latitudes and longitudes of the events' slip, or of their stations where that is not known."""
    return np.array([events[f"centroid_{name}"].fillna(events[name]) for name in ("latitude", "longitude")], float)
