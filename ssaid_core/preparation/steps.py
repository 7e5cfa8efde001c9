"""One-day steps: antenna changes and earthquakes, told from slow slip by how abrupt they are.

The constants are not the region's, so that pairing settings never change the cleaned series.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from ssaid_core import robust
from ssaid_core.arrays import Floats, Integers
from ssaid_core.geography import distance_km

_SIDE_DAYS = 10
_SUSPECT_SIGMAS = 4.0  # a jump this large is examined
_ALONE_SIGMAS = 5.0  # and must be this large to be removed if no other station shares it
_SHARED_SIGMAS = 2.5
_REACH_KM = 150.0
_WITNESS_KM = 50.0  # slip on the interface moves stations this close alike
_RAMP_DAYS = (3, 4, 5, 7, 10, 14, 20)
_SEARCH_DAYS = 6
_ABRUPT_MARGIN = 6.0  # in chi-square: in white noise, at worst 1% of three-day ramps pass for a step


class Step(NamedTuple):
    row: int
    day: int  # the first day at the new level
    kind: str  # "listed", "station" or "network"


def step_size_mm(positions_mm: NDArray[np.floating], day: int, stop: int) -> Floats:
    """Mean of ten observed days from `day` (and before `stop`), less that of ten before."""
    sizes = np.zeros(3)
    for slot in range(3):
        before, after = positions_mm[:day, slot], positions_mm[day:stop, slot]
        before, after = before[np.isfinite(before)][-_SIDE_DAYS:], after[np.isfinite(after)][:_SIDE_DAYS]
        if before.size and after.size:
            sizes[slot] = after.mean(dtype=float) - before.mean(dtype=float)
    return sizes


def find_steps(positions_mm: NDArray[np.floating], latitudes: Floats, longitudes: Floats) -> list[Step]:
    """Unlisted steps in a network of roughly detrended series, (stations, days, 3)."""
    jumps = np.zeros(positions_mm.shape[:2], dtype=np.float32)
    for row, station_mm in enumerate(positions_mm):
        jumps[row] = _jump_sigmas(station_mm[:, :2].astype(float))
    peaks = (jumps > _SUSPECT_SIGMAS) & (jumps == maximum_filter1d(jumps, 2 * _SIDE_DAYS + 1, axis=1))
    suspects = np.argwhere(peaks)[np.argsort(-jumps[peaks], kind="stable")]
    settled = np.zeros(jumps.shape, dtype=bool)
    steps = []
    for row, day in suspects:
        if settled[row, day]:
            continue
        distances_km = distance_km(latitudes[row], longitudes[row], latitudes, longitudes)
        near = np.flatnonzero(distances_km <= _REACH_KM)
        # Noise elsewhere must not make an earthquake of one station's large jump.
        jumping = jumps[:, day] > np.clip(jumps[row, day] / 3, _SHARED_SIGMAS, _ALONE_SIGMAS)
        sharing = np.union1d(near[jumping[near] & ~settled[near, day]], [row])
        # A few stations in a hundred pass by chance.
        shared = sharing.size >= 2 and sharing.size - 1 > 0.1 * near.size
        step_day, advantage = _abruptness(positions_mm, sharing if shared else np.array([row]), day)
        following = jumps[row, step_day : step_day + _SEARCH_DAYS]
        large = following[np.argmax(following > 0)] > _ALONE_SIGMAS  # the day itself is often missing
        # If two close stations stood still it is no slow slip, and only a clear ramp is spared.
        close = (distances_km <= _WITNESS_KM) & (jumps[:, day] > 0)
        witnessed = close.sum() > 2 and jumping[close].sum() == 1
        if shared and advantage > _ABRUPT_MARGIN:
            found = [Step(int(other), step_day, "network") for other in near if not settled[other, step_day]]
        elif large and not shared and advantage > (-_ABRUPT_MARGIN if witnessed else -1e-6):
            found = [Step(row, step_day, "station")]
        else:
            continue
        steps += found
        settled[[step.row for step in found], max(step_day - _SIDE_DAYS, 0) : step_day + _SIDE_DAYS] = True
    return steps


def _jump_sigmas(horizontal_mm: Floats) -> Floats:
    """For each day, the jump from the ten observed days before to the ten from it, in its own scatter."""
    squares = np.zeros(len(horizontal_mm))
    for values in horizontal_mm.T:
        days = np.flatnonzero(np.isfinite(values))
        if days.size > 4 * _SIDE_DAYS:
            jump = robust.standardised(robust.displacements(values[days], 1, _SIDE_DAYS))
            squares[days[1:]] += np.nan_to_num(jump[:-1]) ** 2
    return np.sqrt(squares)


def _abruptness(positions_mm: NDArray[np.floating], rows: Integers, day: int) -> tuple[int, float]:
    """The best day for a step, and by how much chi-square it beats the best ramp of three days or more."""
    days = np.arange(max(day - 2 * _SIDE_DAYS, 0), min(day + 2 * _SIDE_DAYS, positions_mm.shape[1]))
    progress, weights = _stacked_progress(positions_mm[rows, days[0] : days[-1] + 1, :2], day - days[0])
    if np.count_nonzero(weights[days < day]) < 3:  # the jump spans a gap: no shape to judge
        return day, 0.0
    starts = day + np.arange(-_SEARCH_DAYS, _SEARCH_DAYS + 1)
    step_misfits = _misfits(days >= starts[:, None], progress, weights)
    # An earthquake in mid-day leaves that day half way.
    halfway_misfits = _misfits(np.clip((days - starts[:, None] + 1) / 2, 0, 1), progress, weights)
    ramp_misfit = min(
        _misfits(np.clip((days - starts[:, None] + length // 2 + 1) / length, 0, 1), progress, weights).min()
        for length in _RAMP_DAYS
    )
    variance = min(step_misfits.min(), halfway_misfits.min(), ramp_misfit) / max(np.count_nonzero(weights) - 3, 1)
    variance += 1e-12
    # Half way is also what fast slow slip looks like, so it needs twice the evidence.
    advantage = max(ramp_misfit - step_misfits.min(), (ramp_misfit - halfway_misfits.min()) / 2) / variance
    return int(np.clip(starts[step_misfits.argmin()], days[1], days[-1])), float(advantage)


def _stacked_progress(horizontal_mm: NDArray[np.floating], split: int) -> tuple[Floats, Floats]:
    """How far, from 0 to 1, the stations have gone through their jump on each day, and that day's weight."""
    series = horizontal_mm.astype(float).transpose(0, 2, 1).reshape(-1, horizontal_mm.shape[1])
    series = series - robust.median(series[:, :split])[:, None]
    size = robust.median(series[:, split:])[:, None]
    variance = robust.sigma(np.diff(series))[:, None] ** 2
    variance = variance + np.nan_to_num(robust.median(variance.ravel())) + 1e-9  # a short sample is unsure
    weights = np.where(np.isfinite(series), np.nan_to_num(size**2 / variance), 0.0).sum(axis=0)
    return np.nansum(series * size / variance, axis=0) / np.maximum(weights, 1e-12), weights


def _misfits(shapes: NDArray, values: Floats, weights: Floats) -> Floats:
    """Weighted sum of squares left by each shape, with its size and a constant free."""
    shapes = shapes - (shapes * weights).sum(axis=1, keepdims=True) / weights.sum()
    values = values - (values * weights).sum() / weights.sum()
    explained = (shapes * values * weights).sum(axis=1) ** 2 / ((shapes**2 * weights).sum(axis=1) + 1e-12)
    return (values**2 * weights).sum() - explained
