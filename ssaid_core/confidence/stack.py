"""A stack of the stations around one, weighted as a small fault under it would move them.

It uses all three components and discounts what the whole neighbourhood shares, so it sees events that no
single station shows.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ssaid_core import robust
from ssaid_core.arrays import Floats, Integers
from ssaid_core.faults.okada import surface_displacement_mm
from ssaid_core.faults.rectangle import Fault
from ssaid_core.geography import LocalFrame
from ssaid_core.preparation.network import CleanNetwork
from ssaid_core.settings.regions import Region

REACH_RADII = 4  # stations within this many neighbour radii take part
_LEAST_STATIONS = 4
_MOST_SHARED = 0.9
_EVENT_SIGMAS = 3.0  # days beyond this are left out of the yardstick, or events would hide each other


class Stacks:
    """Stacks in one window. Days count from its first."""

    def __init__(self, network: CleanNetwork, rows: Integers, days: slice, region: Region) -> None:
        self._network, self._region = network, region
        self._rows = rows[network.directed[rows]]
        positions_mm = network.positions_mm[self._rows, days].transpose(0, 2, 1)
        before = _fading_means(positions_mm, region.averaging_days)
        after = _fading_means(positions_mm[..., ::-1], region.averaging_days)[..., ::-1]
        typical_mm = _moved(before, after, region.duration_max_days)
        self._scatter_mm = np.nan_to_num(robust.sigma(typical_mm), nan=np.inf)
        self._scatter_mm[self._scatter_mm < 1e-6] = np.inf
        self._typical = np.nan_to_num(robust.standardised(typical_mm))
        # A component that a station lacks has no weight, and must not blank its others.
        absent = np.isinf(self._scatter_mm)[..., None]
        self._before, self._after = np.where(absent, 0, before), np.where(absent, 0, after)

    def scores(self, row: int, durations_days: Integers) -> Floats:
        """For each duration and start day, in robust standard deviations. NaN with too few stations."""
        before, after = self._weighted_means(row)
        stacks = []
        for duration_days in durations_days:
            shares = _moved(before, after, duration_days)
            enough = np.isfinite(shares).sum(axis=0) >= _LEAST_STATIONS
            shares = np.nan_to_num(shares)
            # Without its largest share, snow on one antenna cannot carry the stack.
            stack = np.where(enough, shares.sum(axis=0) - shares.max(axis=0, initial=0), np.nan)
            stacks.append(_standardised_between_events(stack, self._region.averaging_days))
        return np.array(stacks)

    def _weighted_means(self, row: int) -> tuple[Floats, Floats]:
        network, region = self._network, self._region
        site = network.latitudes[row], network.longitudes[row]
        near = np.flatnonzero(network.distances_km(*site)[self._rows] <= REACH_RADII * region.neighbour_radius_km)
        if near.size < _LEAST_STATIONS:
            return self._before[:0, 0], self._after[:0, 0]
        rows, scatter_mm = self._rows[near], self._scatter_mm[near]
        expected_mm = surface_displacement_mm(
            _template(*site, region), network.latitudes[rows], network.longitudes[rows]
        )
        # Generalised least squares, for noise that is one part each station's own and one part shared.
        count = np.maximum(np.isfinite(scatter_mm).sum(axis=0), 2)
        shared = (robust.sigma(self._typical[near].sum(axis=0)) ** 2 / count - 1) / (count - 1)
        shared = np.clip(shared, 0, _MOST_SHARED)
        pattern = expected_mm / scatter_mm
        pattern -= pattern.sum(axis=0) * shared / (1 - shared + count * shared)
        weights = (pattern / scatter_mm / (1 - shared)).astype(np.float32)
        return np.einsum("sc,sct->st", weights, self._before[near]), np.einsum("sc,sct->st", weights, self._after[near])


def _template(latitude: float, longitude: float, region: Region) -> Fault:
    """A thrust just landward of the site, which then moves most.

    It is not put on the interface, so that events never depend on that file.
    """
    azimuth = np.radians(region.convergence_azimuth)
    centre = LocalFrame(latitude, longitude).to_degrees(20 * np.sin(azimuth), 20 * np.cos(azimuth))
    return Fault(
        float(centre[0]),
        float(centre[1]),
        depth_km=35,
        length_km=1.7 * max(region.neighbour_radius_km, 10),
        width_km=35,
        strike=(region.convergence_azimuth - 90) % 360,
        dip=20,
        rake=90,
        slip_mm=10,
    )


def _fading_means(values: NDArray[np.floating], days: int) -> Floats:
    """Means of the observed days up to each day, with weights that fade over `days`: they suit flicker noise."""
    fade = np.exp(-1 / days)
    observed = np.isfinite(values)
    # Not scipy.signal.lfilter: importing that takes longer than this loop ever does.
    sums = np.moveaxis(np.array([np.where(observed, values, 0), observed], dtype=np.float32), -1, 0).copy()
    for day in range(1, len(sums)):
        sums[day] += fade * sums[day - 1]
    total, weight = np.moveaxis(sums, 0, -1) * (1 - fade)
    return (total / np.where(weight > 0.4, weight, np.nan)).astype(np.float32, order="C")


def _moved(before: Floats, after: Floats, duration_days: int) -> Floats:
    moved = np.full_like(before, np.nan)
    moved[..., :-duration_days] = after[..., duration_days:] - before[..., :-duration_days]
    return moved


def _standardised_between_events(stack: Floats, averaging_days: int) -> Floats:
    scores = robust.standardised(stack)
    for _ in range(2):
        eventful = maximum_filter1d(np.nan_to_num(scores) > _EVENT_SIGMAS, 2 * averaging_days + 1)
        quiet = scores[~eventful & np.isfinite(scores)]
        if quiet.size > stack.size / 3:
            scores = (scores - quiet.mean()) / quiet.std()
    return scores
