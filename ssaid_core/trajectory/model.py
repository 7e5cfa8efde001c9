"""One station's trajectory model (Bevis and Brown 2014), and what its positions say of slip beside it.

    position = level + velocity t + seasons + Σ offsets + Σ ramps + noise

Every term has a Gaussian prior, and all are fitted together. With P the inverse of the covariance that the noise and
those priors give, a further ramp r has the estimate r'Py / r'Pr and the precision r'Pr. Here r'Py is called its pull.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssaid_core.arrays import Dates, Flags, Floats, Integers
from ssaid_core.trajectory import kalman
from ssaid_core.trajectory.noise import Noise

DAYS_PER_YEAR = 365.25
# The time constants of ln(1 + t / τ), closest where afterslip is fastest. Without the last, the mantle's flow after
# Tohoku left 7 mm of scatter.
AFTERSLIP_DAYS = np.array([3.0, 15.0, 150.0, 2000.0])
# In the filter, each logarithm is a sum of exponentials with these time constants, so a fit takes linear time however
# many earthquakes there are. For a century, the sum is within 0.0006 of the logarithm.
_FADING_DAYS = np.r_[kalman.MEMORY_DAYS, 1.5, 3.5, 22, 170, 1400, 4000, 12_000, 60_000]
_SINCE_DAYS = np.geomspace(1, 40_000, 300).round()[:, None]
_EXPONENTIALS = np.linalg.lstsq(-np.expm1(-_SINCE_DAYS / _FADING_DAYS), np.log1p(_SINCE_DAYS / AFTERSLIP_DAYS))[0].T
_DECAY = (1.0, *np.exp(-1 / _FADING_DAYS).tolist())
_NO_SHOCKS = kalman.Shocks(np.zeros(0, int), np.zeros((0, 0)))
_VELOCITY_PRIOR_MM_PER_DAY = 10.0  # far above any plate's, so that no result depends on the reference frame
_SEASON_PRIOR_MM = 4.0  # loading by water and snow moves most stations by less


@dataclass(frozen=True, eq=False)
class Offset:
    """A step at one station, and the afterslip that may follow it."""

    day: int  # the first at the new level, on the network's timeline; negative before it
    cause: str  # "equipment", "earthquake", "frame", or "unknown" at a single station
    source: str  # "listed", "offsets" (an earthquake that was listed as a plain offset), "found" or "earlier"
    step_prior_mm: float
    afterslip_priors_mm: Floats = field(default_factory=lambda: np.zeros(AFTERSLIP_DAYS.size))  # of each logarithm
    magnitude: float = np.nan
    latitude: float = np.nan  # of a listed earthquake
    longitude: float = np.nan
    removed: bool = True
    # Rows are the step and then each logarithm; columns are east, north and up.
    sizes_mm: Floats = field(default_factory=lambda: np.zeros((1 + AFTERSLIP_DAYS.size, 3)))

    @cached_property
    def has_afterslip(self) -> bool:
        return bool(self.afterslip_priors_mm.any())

    def afterslip_mm(self, days: Integers) -> Floats:
        """Counted from the first day of the timeline, if the earthquake came before it."""
        return afterslip_shapes(days, self.day) @ self.sizes_mm[1:]


class Ramp(NamedTuple):
    """Slow slip that is fitted with the other terms, so that they cannot absorb it, and is left in the series."""

    start: int
    end: int
    prior_mm: float


def motion_mm(offsets: Sequence[Offset], days: Integers) -> Floats:
    """The sum of these offsets' steps and afterslip on consecutive days, as (days, 3)."""
    changes_mm = np.zeros((days.size, 3))
    for offset in offsets:
        if offset.day <= days[-1]:
            changes_mm[max(offset.day - days[0], 0)] += offset.sizes_mm[0]
    return changes_mm.cumsum(axis=0) + afterslip_mm(offsets, days)


def afterslip_mm(offsets: Sequence[Offset], days: Integers) -> Floats:
    """Their afterslip alone, counted from the first of those days."""
    if not (quakes := _with_afterslip(offsets, days)):
        return np.zeros((days.size, 3))
    sizes_mm = np.vstack([quake.sizes_mm[1:] for quake in quakes])
    return kalman.motion(_DECAY, _logarithms(quakes, days), sizes_mm, days.size)


def _with_afterslip(offsets: Sequence[Offset], days: Integers) -> list[Offset]:
    last = int(days[-1])
    return sorted((one for one in offsets if one.has_afterslip and one.day < last), key=lambda one: one.day)


def _logarithms(quakes: Sequence[Offset], days: Integers) -> kalman.Shocks:
    """Each earthquake's in turn, of unit size. What is left of an earlier one's begins on the first day."""
    since = days[0] - np.array([quake.day for quake in quakes], int)
    to_come = _EXPONENTIALS * np.exp(-np.maximum(since, 0)[:, None, None] / _FADING_DAYS)
    to_come = to_come.reshape(-1, _FADING_DAYS.size)
    loadings = np.column_stack([to_come.sum(axis=1), -to_come])
    return kalman.Shocks(np.maximum(-since, 0).repeat(AFTERSLIP_DAYS.size), loadings)


def ramp_shape(days: Integers, start: ArrayLike, end: ArrayLike) -> Floats:
    return np.clip(np.subtract(days, start) / np.subtract(end, start), 0, 1)


def afterslip_shapes(days: Integers, quake_day: int) -> Floats:
    since = np.maximum(days - quake_day, 0)[:, None]
    return np.log1p(since / AFTERSLIP_DAYS) - np.log1p(max(-quake_day, 0) / AFTERSLIP_DAYS)


def seasonal_basis(dates: Dates) -> Floats:
    phase = 2 * np.pi * dates.astype(float) / DAYS_PER_YEAR
    return np.column_stack([np.sin(phase), np.cos(phase), np.sin(2 * phase), np.cos(2 * phase)])


class Terms(NamedTuple):
    """What one station's model holds besides its level and velocity."""

    seasons: Floats | None  # `seasonal_basis` of the whole timeline, if seasons are fitted
    offsets: Sequence[Offset] = ()
    ramps: Sequence[Ramp] = ()


class StationFit:
    """The model fitted to a station's east, north and up. Results have those as their first axis.

    The filter's covariance C holds the noise, the steps and the afterslip. The other terms are the columns of a design
    X, each times its prior deviation, and P = C⁻¹ - C⁻¹ X (I + X' C⁻¹ X)⁻¹ X' C⁻¹.
    """

    def __init__(self, positions_mm: Floats, terms: Terms, noise: Noise, row: int, first_day: int = 0) -> None:
        """`positions_mm` is (days, 3) from `first_day` on, and `row` is the station's place in `noise`."""
        self._terms, self._first_day = terms, first_day
        self._days = days = first_day + np.arange(len(positions_mm))
        self._quakes = _with_afterslip(terms.offsets, days)
        self._decay, self._shocks = _DECAY[: 1 + kalman.MEMORY_DAYS.size], _NO_SHOCKS
        if self._quakes:
            shock_days, loadings = _logarithms(self._quakes, days)
            priors_mm = np.concatenate([quake.afterslip_priors_mm for quake in self._quakes])
            self._decay, self._shocks = _DECAY, kalman.Shocks(shock_days, priors_mm[:, None] * loadings)
        values_mm = np.ascontiguousarray(positions_mm.T, dtype=float)
        observed = np.isfinite(values_mm)
        self._values_mm = np.where(observed, values_mm, 0)
        self._filtered = kalman.run_filter(self._decay, self._variances(noise, row, observed), self._shocks)
        self._design = self._scaled_design()
        # A term is a sum of steps, so by summing in parts, column' C⁻¹ X is `summed @ self._bends`.
        self._bends = -np.diff(np.hstack([self._design[:, :1], self._design, self._design[:, -1:]]), 2).T
        summed, shocked = kalman.solve(self._decay, self._filtered, self._shocks, self._design[None])
        normal = summed @ self._bends + np.eye(len(self._design))
        self._root = np.linalg.inv(np.linalg.cholesky(normal))  # root' root is the covariance of the design's weights
        self._absorbed, self._absorbed_shocks = self._root @ summed, self._root @ shocked
        self._fit()

    def pulls(self, starts: Integers, ends: Integers) -> Floats:
        """r'Py for a ramp from each start to its end. A step on day t is the ramp from t - 1 to t."""
        return kalman.ramp_means(self._summed_pulls, starts - self._first_day, ends - self._first_day)

    def precisions(self, starts: Integers, ends: Integers) -> Floats:
        """r'Pr for the same ramps."""
        first, last = starts - self._first_day, ends - self._first_day
        return kalman.ramp_squares(self._decay, self._filtered, self._absorbed, first, last)

    def normal_equations(self, knots: Integers) -> tuple[Floats, Floats]:
        """The pulls of the ramps from each knot to the next, and r'Ps for every two of them."""
        products = kalman.ramp_products(self._decay, self._filtered, self._absorbed, knots - self._first_day)
        return self.pulls(knots[:-1], knots[1:]), products

    def take_out(self, moved_mm: Floats) -> None:
        """Fit again to the positions less this motion, (days, 3). The precisions stay as they are."""
        self._values_mm -= moved_mm.T
        self._fit()

    def estimates(self) -> tuple[Floats, list[Offset], Floats]:
        """The seasons' coefficients as (4, 3), the offsets with their sizes, and the ramps' motion as (days, 3)."""
        weights, offsets = self._weights.T, []
        seasonal_mm, first_ramp = np.zeros((4, 3)), 1
        if self._terms.seasons is not None:
            seasonal_mm, first_ramp = _SEASON_PRIOR_MM * weights[1:5], 5
        step_pulls = np.diff(self._summed_pulls, prepend=0)
        logarithms = dict(zip(self._quakes, self._shock_weights.T.reshape(-1, AFTERSLIP_DAYS.size, 3), strict=True))
        for offset in self._terms.offsets:
            sizes_mm = np.zeros_like(offset.sizes_mm)
            if 0 < offset.day - self._first_day < self._days.size:
                sizes_mm[0] = offset.step_prior_mm**2 * step_pulls[:, offset.day - self._first_day]
            if offset in logarithms:
                sizes_mm[1:] = offset.afterslip_priors_mm[:, None] * logarithms[offset]
            offsets.append(replace(offset, sizes_mm=sizes_mm))
        return seasonal_mm, offsets, self._design[first_ramp:].T @ weights[first_ramp:]

    def earthquake_evidence(self) -> Iterator[tuple[Offset, Floats]]:
        """For each earthquake, two numbers for its step and then each logarithm, as (2, 3, terms).

        The first is the term's square in units of its prior, and the second the share of it that the data determine.
        """
        determined = self._filtered.shock_squares.T[:3] - (self._absorbed_shocks**2).sum(axis=1)
        afterslip = np.array([self._shock_weights**2, determined]).reshape(2, 3, len(self._quakes), AFTERSLIP_DAYS.size)
        places = {quake: place for place, quake in enumerate(self._quakes)}
        for quake in (offset for offset in self._terms.offsets if offset.cause == "earthquake"):
            evidence = np.zeros((2, 3, 1 + AFTERSLIP_DAYS.size))
            if 0 < quake.day - self._first_day < self._days.size:
                step = np.array([quake.day - 1]), np.array([quake.day])
                evidence[..., :1] = quake.step_prior_mm**2 * np.array([self.pulls(*step) ** 2, self.precisions(*step)])
            if quake in places:
                evidence[..., 1:] = afterslip[:, :, places[quake]]
            yield quake, evidence

    def _fit(self) -> None:
        summed, shocked = kalman.solve(self._decay, self._filtered, self._shocks, self._values_mm[:, None])
        shares = summed @ self._bends @ self._root.mT
        self._summed_pulls = (summed - shares @ self._absorbed)[:, 0]
        self._shock_weights = (shocked - shares @ self._absorbed_shocks)[:, 0]
        self._weights = (shares @ self._root)[:, 0]

    def _variances(self, noise: Noise, row: int, observed: Flags) -> kalman.Variances:
        first, days = self._first_day, self._days.size
        level_mm2 = noise.walk_mm2[row, :, None].repeat(days, axis=1)
        for offset in self._terms.offsets:
            if 0 < offset.day - first < days:
                level_mm2[:, offset.day - first] += offset.step_prior_mm**2
        white_mm2 = np.where(observed, noise.white_mm2[row, :, None], np.inf)
        loudness = noise.loudness[row, first : first + days].astype(float)
        return kalman.Variances(white_mm2, np.ascontiguousarray(noise.coloured_mm2[row]), loudness, level_mm2)

    def _scaled_design(self) -> Floats:
        """(terms, days), counted from the first day."""
        days, terms = self._days, self._terms
        first, last = int(days[0]), int(days[-1])
        rows = [_VELOCITY_PRIOR_MM_PER_DAY * days]
        if terms.seasons is not None:
            rows.append(_SEASON_PRIOR_MM * terms.seasons[first : last + 1].T)
        if ramps := [ramp for ramp in terms.ramps if ramp.start < last and ramp.end > first]:
            starts, ends, priors_mm = np.array(ramps).T[..., None]
            rows.append(priors_mm * ramp_shape(days, starts, ends))
        design = np.vstack(rows)
        return np.ascontiguousarray(design - design[:, :1])
