"""One peak of the scan, looked at closely: when it slipped, and whether something else explains it better.

Every explanation is a shape in time and a pattern in space, and its gain is the chi-square that it explains.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssaid_core.arrays import Floats, Integers
from ssaid_core.preparation.earthquakes import LEAST_STEP_MM, rupture_km
from ssaid_core.scan.statistic import Motion, Statistic
from ssaid_core.trajectory.model import AFTERSLIP_DAYS, Offset, ramp_shape
from ssaid_core.trajectory.shapes import DECISIVE, sudden_shapes

SLIP, EARTHQUAKE, AFTERSLIP, BAD_STATION, EXCURSION, SEVERAL = (
    "slip",
    "earthquake",
    "afterslip",
    "bad station",
    "excursion",
    "several events",
)
_LEAST_SLOW_DAYS = 3  # a ramp of two days is also what an earthquake in mid-day looks like
_KNOTS_PER_DURATION, _LEAST_REACH_DAYS = 8, 12  # dates are sought within a duration of the peak's, or this far
_RETURN_DAYS = 40  # snow melts, and bad processing ends, within about this time
_RETURN_FACTOR = 1.4  # a true return about doubles the gain; a front that passes a template adds up to a third
_PATTERN_ERROR = 0.4  # of a station's motion: real slip is not shaped like a template
_LEAST_EXPLAINED = 0.5  # of what a few sites did; a template explains more of slip, even off a coast
# Shallow slip can show at one site and not at three others, but hardly not at this many, or at one this close.
_ENOUGH_WITNESSES, _WITNESS_KM, _SURE_KM = 4, 100.0, 10.0
_MANY_SITES = 12  # among this many, four may go astray together
_LEAST_SUPPORT = 2.0  # the score that such witnesses must give by themselves
_BEARING_SHARE = 0.85  # of a peak's precision, which the stations that see it best hold
_PLACING_KM = 30.0  # allows for the errors in the places of a template and of an epicentre
_AT_ONCE_DAYS, _AFTERSHOCK_DAYS = 3, 30
_STEP_LEAD = 6.0  # in gain: a likelihood ratio of 20, by which a step must beat slow slip
_BENEFIT_OF_DOUBT = 2.0  # in gain, for the afterslip of a known earthquake, since slip has more free dates


class Peak(NamedTuple):
    score: float  # negative if the motion is landward
    template: int
    cell: int
    start: int
    end: int

    @property
    def days(self) -> int:
        return self.end - self.start

    def widened(self, days: int) -> "Peak":
        return self._replace(start=self.start - days, end=self.end + days)


class Interval(NamedTuple):
    """A posterior median, and the central 95% around it, in days."""

    middle: int
    low: int
    high: int


@dataclass(frozen=True, eq=False)
class Candidate:
    peak: Peak  # with its best dates
    cause: str  # SLIP, or the rival that won
    culprits: Integers  # the stations of a BAD_STATION
    day: int  # of the EARTHQUAKE or that of the AFTERSLIP; otherwise of the step that fits best
    step_lead: float  # the gain of that step, less the slip's
    start: Interval
    end: Interval
    duration: Interval
    moment_nm: float
    station_scores: dict[int, float]  # of the stations that see it best: how far each moved the template's way
    motions: list[Motion]  # what to take out of the series


def knots_around(statistic: Statistic, peak: Peak) -> Integers:
    """Close together where the slip may start, end or be a step, and sparse where it may come back."""
    ladder, duration = statistic.ladder, peak.days
    spacing, reach = max(round(duration / _KNOTS_PER_DURATION), 1), max(duration, _LEAST_REACH_DAYS)
    fastest_day = statistic.fastest_day(peak.template, peak.start - 5, peak.end + 1, int(np.sign(peak.score)))
    beyond = reach + (reach + _RETURN_DAYS) * np.array([1, 2, 4, 6, 8]) // 8
    knots = np.r_[
        np.arange(peak.start, peak.start - reach - 1, -spacing),
        np.arange(peak.start, peak.end - spacing // 2, spacing),
        np.arange(peak.end, peak.end + reach + 1, spacing),
        peak.start - beyond,
        peak.end + beyond,
        fastest_day + np.array([-2, -1, 0, 1, 2, 3, 6]),
        ladder.starts[peak.cell],
        ladder.ends[peak.cell],
        [day + since for day in _earthquakes_before(statistic, peak) for since in (-1, 0, 1, 3)],
    ]
    return np.unique(np.clip(knots, 0, statistic.network.dates.size - 1)).astype(int)


class CloseLook:
    """A peak's stations, as normal equations for their motion from each knot to the next."""

    def __init__(self, statistic: Statistic, peak: Peak, knots: Integers, pulls: Floats, products: Floats) -> None:
        """`pulls` is (east north up, stations, pieces), and `products` has one more axis of pieces."""
        self._statistic, self._peak, self._knots = statistic, peak, knots
        self._rows, response = statistic.templates.response(peak.template)
        self._response = np.sign(peak.score) * response.astype(float)
        weights = statistic.weights(self._rows, peak.cell)
        self._pulls, self._products = pulls * weights[..., None], products * weights[..., None, None]
        self._scatter = float(statistic.scatter[peak.template, statistic.ladder.rung[peak.cell]])
        self._common = statistic.common_precision(peak.cell)
        self._cell_rise = self._rises(statistic.ladder.starts[peak.cell], statistic.ladder.ends[peak.cell])

    def candidate(self) -> Candidate:
        knots, duration = self._knots, self._peak.days
        firsts, lasts = np.triu_indices(knots.size, 1)
        starts, ends = knots[firsts], knots[lasts]
        gains = self._gains(self._rises(starts, ends))
        overlapping = (starts < self._peak.end) & (ends > self._peak.start) & (ends - starts >= 2)
        # Beyond the close knots it could take in another event, which has a peak of its own.
        overlapping &= np.maximum(self._peak.start - starts, ends - self._peak.end) <= max(duration, _LEAST_REACH_DAYS)
        best = int(np.where(overlapping, gains, -1).argmax())
        start, end = int(starts[best]), int(ends[best])
        slow_gain = gains[overlapping & (ends - starts >= _LEAST_SLOW_DAYS)].max(initial=0)
        step_gain, day = self._best_step(knots[(knots >= start - 3) & (knots <= end + 3)])
        cause, spans, culprits = SLIP, [(start, end)], self._bad_stations(start, end)
        quakes = _earthquakes_before(self._statistic, self._peak)
        quake_gain, quake_day = self._best_step(np.array([day + late for day in quakes for late in (0, 1)], int), False)
        delays = self._mainshocks(quakes, start, end, may_be_sudden=step_gain > slow_gain - DECISIVE)
        afterslip_gain, mainshock_day = self._best_afterslip(delays, starts, gains)
        if step_gain > slow_gain + _STEP_LEAD and np.unique(self._statistic.sites[culprits]).size != 1:
            cause, spans, culprits = EARTHQUAKE, [(day - 1, day)], culprits[:0]
        elif culprits.size:
            cause = BAD_STATION
        elif (back := self._best_return(start, end, gains[best])) is not None:
            cause, spans = EXCURSION, [(start, end), back]
        elif quake_gain > slow_gain - DECISIVE:  # that earthquake is known to have come, and the slip is not
            cause, day = EARTHQUAKE, quake_day
        elif afterslip_gain > gains[best] - _BENEFIT_OF_DOUBT:
            cause, day = AFTERSLIP, mainshock_day
        elif duration >= 16 and self._best_two(start, end) > gains[best] + DECISIVE:
            cause = SEVERAL
        # Durations are taken to be as likely in one octave as in the next.
        odds = np.exp((gains - gains[best]).clip(max=0) / 2) * overlapping / (ends - starts)
        odds *= np.gradient(knots)[firsts] * np.gradient(knots)[lasts]
        slack = (end - start) // (2 * _KNOTS_PER_DURATION)
        score, cell = self._best_cell(start, end)
        slip_mm = self._score(*self._series(self._rises(start, end)))[1]
        return Candidate(
            self._peak._replace(score=score, cell=cell, start=start, end=end),
            cause,
            culprits,
            day,
            float(max(step_gain, 0) - slow_gain),
            start=_interval(starts, odds, slack),
            end=_interval(ends, odds, slack),
            duration=_interval(ends - starts, odds, slack),
            moment_nm=float(slip_mm * self._statistic.templates.moment_nm[self._peak.template]),
            station_scores=self._station_scores(start, end),
            motions=self._motions(spans, culprits, free=cause != SLIP),
        )

    @cached_property
    def _stack(self) -> tuple[Floats, Floats]:
        """The normal equations for slip on the template, with the stations' common motion free between the knots."""
        pull, product = np.zeros(self._pulls.shape[-1]), np.zeros(self._products.shape[-2:])
        for response, pulls, products, common in zip(
            self._response, self._pulls, self._products, self._common, strict=True
        ):
            plain, weighted, squared = np.tensordot([response**0, response, response**2], products, 1)
            total = max(self._cell_rise @ plain @ self._cell_rise, 1e-9)
            shared = plain * (1 + common / total) + 1e-6 * (np.trace(plain) + 1) * np.eye(len(plain))
            absorbed = np.linalg.solve(shared, weighted).T
            pull += response @ pulls - absorbed @ pulls.sum(axis=0)
            product += squared - absorbed @ weighted
        # A scatter under 1 comes of too much slow noise in the model. Shapes differ by days, where it is about right.
        return pull / max(self._scatter, 1), product

    def _rises(self, starts: Integers | int, ends: Integers | int) -> Floats:
        return np.diff(ramp_shape(self._knots, np.asarray(starts)[..., None], np.asarray(ends)[..., None]))

    def _gains(self, rises: Floats) -> Floats:
        """Of each shape, going the peak's way."""
        pull, product = self._stack
        precisions = np.maximum(((rises @ product) * rises).sum(axis=-1), 0)
        return np.maximum(rises @ pull, 0) ** 2 / (precisions + 1e-4 * np.abs(product).max())

    def _best_cell(self, start: int, end: int) -> tuple[float, int]:
        """The score and the cell: the peak's own, or one that is like these dates if that scores higher."""
        statistic, template, sign = self._statistic, self._peak.template, np.sign(self._peak.score)
        ladder, spare, scored = statistic.ladder, (end - start) // 5, []
        alike = ladder.nearest(start + np.array([-spare, spare]), end + np.array([spare, -spare]))
        for cell in {self._peak.cell, *alike.tolist()}:
            pulls, precisions = self._series(self._rises(ladder.starts[cell], ladder.ends[cell]))
            watching = statistic.watching(self._rows, cell)
            raw = self._score(pulls * watching, precisions * watching, statistic.common_precision(cell))[0]
            rung = ladder.rung[cell]
            scored.append(((raw - sign * statistic.centre[template, rung]) / statistic.scatter[template, rung], cell))
        height, cell = max(scored)
        return float(sign * height), cell

    def _best_step(self, days: Integers, with_afterslip: bool = True) -> tuple[float, int]:
        """The gain and the day of the best sudden motion on one of these days."""
        days = days[np.isin(days, self._knots) & np.isin(days - 1, self._knots)]
        if not days.size:
            return -np.inf, 0
        shapes, steps = sudden_shapes(self._knots, days)
        gains = self._gains(np.diff(shapes)) * [with_afterslip or not step.with_afterslip for step in steps]
        return float(gains.max()), steps[gains.argmax()].day

    def _mainshocks(self, quakes: dict[int, Offset], start: int, end: int, may_be_sudden: bool) -> dict[int, int]:
        """The earthquakes that could have caused this motion, each with the days within which it must then begin.

        Afterslip is seldom a multiple of its earthquake's step. But what cannot be told from a step is likelier an
        aftershock than slow slip, for a month if it is that small, and otherwise if it comes at once.
        """
        slip_mm = self._score(*self._series(self._rises(start, end)))[1]
        moved_mm = slip_mm * np.hypot(*self._response[:2]).max()
        near = [day for day, quake in quakes.items() if not self._is_elsewhere(quake)]
        large_enough = [day for day in near if moved_mm <= 3 * _step_mm(quakes[day])]
        if may_be_sudden:
            return dict.fromkeys(near, _AT_ONCE_DAYS) | dict.fromkeys(large_enough, _AFTERSHOCK_DAYS)
        return dict.fromkeys(large_enough, _AT_ONCE_DAYS)

    def _is_elsewhere(self, quake: Offset) -> bool:
        """Afterslip surrounds its rupture, whose far end may lie a whole length from the epicentre."""
        edge_km = self._statistic.templates.beyond_edge_km(self._peak.template, quake.latitude, quake.longitude)
        return bool(edge_km > 2 * rupture_km(quake.magnitude) + _PLACING_KM)

    def _best_afterslip(self, delays: dict[int, int], starts: Integers, ramp_gains: Floats) -> tuple[float, int]:
        """The gain of the best logarithm or ramp that starts soon after one of these earthquakes, and which it is."""
        gains = [(-np.inf, 0)]
        for day, delay_days in delays.items():
            logarithms = np.log1p(np.maximum(self._knots - day, 0) / AFTERSLIP_DAYS[:, None])
            ramps = ramp_gains[(starts >= day - 1) & (starts <= day + delay_days)]
            gains.append((float(np.r_[self._gains(np.diff(logarithms)), ramps].max()), day))
        return max(gains)

    def _best_return(self, start: int, end: int, slip_gain: float) -> tuple[int, int] | None:
        """The days of an equal and opposite motion, before or after, if the two together fit decisively better."""
        starts, ends = (self._knots[index] for index in np.triu_indices(self._knots.size, 1))
        apart = ((ends <= start) | (starts >= end)) & (ends - starts <= 2 * (end - start) + _RETURN_DAYS / 2)
        if not apart.any():
            return None
        gains = self._gains(self._rises(start, end) - self._rises(starts[apart], ends[apart]))
        best = int(gains.argmax())
        return (
            (int(starts[apart][best]), int(ends[apart][best]))
            if gains[best] > _RETURN_FACTOR * slip_gain + DECISIVE / 2
            else None
        )

    def _best_two(self, start: int, end: int) -> float:
        """The gain of two short ramps with a long pause between them."""
        starts, ends = (self._knots[index] for index in np.triu_indices(self._knots.size, 1))
        third = (end - start) / 3
        short = (ends - starts <= third) & (starts >= start - third) & (ends <= end + third)
        (pull, product), rises = self._stack, self._rises(starts[short], ends[short])
        pulls, products = rises @ pull, rises @ product @ rises.T
        squares = products.diagonal() + 1e-4 * np.abs(product).max()
        one, other = np.nonzero(starts[short] - ends[short, None] >= max(third, 10))
        cross = products[one, other]
        gains = (
            pulls[one] ** 2 * squares[other] + pulls[other] ** 2 * squares[one] - 2 * cross * pulls[one] * pulls[other]
        )
        both = (pulls[one] * squares[other] > cross * pulls[other]) & (pulls[other] * squares[one] > cross * pulls[one])
        return float((gains / (squares[one] * squares[other] - cross**2))[both].max(initial=0))

    def _series(self, rise: Floats) -> tuple[Floats, Floats]:
        """Each series' pull and precision for one shape."""
        return self._pulls @ rise, np.maximum(np.tensordot(self._products, np.outer(rise, rise)), 0)

    def _score(self, pulls: Floats, precisions: Floats, common: Floats | None = None) -> tuple[float, float]:
        """The raw statistic, and the slip in mm."""
        response, totals = self._response, precisions.sum(axis=1) + (self._common if common is None else common)
        pull = (response * (pulls - precisions * (pulls.sum(axis=1) / totals)[:, None])).sum()
        precision = (response**2 * precisions).sum() - ((response * precisions).sum(axis=1) ** 2 / totals).sum()
        precision = max(precision, 1e-12)
        return pull / np.sqrt(precision), pull / precision

    def _bad_stations(self, start: int, end: int) -> Integers:
        """A few sites that moved unlike slip, or that moved alone where many others were watching."""
        pulls, precisions = self._series(self._rises(start, end))
        network, sites = self._statistic.network, self._statistic.sites[self._rows]
        totals = precisions.sum(axis=1, keepdims=True) + self._common[:, None]
        own = pulls - precisions * pulls.sum(axis=1, keepdims=True) / totals
        gains = np.bincount(sites, (own**2 / np.maximum(precisions * (1 - precisions / totals), 1e-9)).sum(axis=0))
        gains[np.setdiff1d(sites, sites[np.isin(self._rows, self._stations(start, end))])] = 0
        order, slip_gain = np.argsort(-gains), self._score(pulls, precisions)[0] ** 2
        for count in (1, 2, 4) if np.count_nonzero(gains) >= _MANY_SITES else (1, 2):
            suspects = np.isin(sites, order[:count])
            if _LEAST_EXPLAINED * (gains[order[:count]].sum() - count * DECISIVE / 2) > slip_gain:
                return self._rows[suspects]
            apart_km = network.apart_km(self._rows[suspects][0])[self._rows]
            watching = ~suspects & (precisions[:2].sum(axis=0) > 0)
            witnesses = np.unique(sites[watching & (apart_km <= _WITNESS_KM)]).size
            watched = witnesses >= _ENOUGH_WITNESSES * count or (count == 1 and (apart_km[watching] <= _SURE_KM).any())
            support = self._score(pulls * ~suspects, precisions * ~suspects)[0] / self._scatter
            if watched and count <= 2 and support < _LEAST_SUPPORT:
                return self._rows[suspects]
        return self._rows[:0]

    def _stations(self, start: int, end: int) -> Integers:
        """Those that hold most of the precision, and any other that the slip moves by a standard deviation."""
        pulls, precisions = self._series(self._rises(start, end))
        weights = (self._response**2 * precisions).sum(axis=0)
        ordered = np.sort(weights)[::-1]
        least = ordered[np.searchsorted(np.cumsum(ordered), _BEARING_SHARE * ordered.sum())]
        return self._rows[(weights >= least) | (self._score(pulls, precisions)[1] ** 2 * weights > 1)]

    def _station_scores(self, start: int, end: int) -> dict[int, float]:
        pulls, precisions = self._series(self._rises(start, end))
        scores = (self._response * pulls).sum(axis=0) / np.sqrt((self._response**2 * precisions).sum(axis=0) + 1e-12)
        best = np.isin(self._rows, self._stations(start, end))
        return dict(zip(self._rows[best].tolist(), scores[best].tolist(), strict=True))

    def _motions(self, spans: list[tuple[int, int]], culprits: Integers, free: bool) -> list[Motion]:
        """Each station's own motion, drawn towards the template's. A second span takes the first one's back."""
        signs = np.array([1, -1][: len(spans)])
        pulls, precisions = self._series(signs @ self._rises(*np.transpose(spans)))
        expected_mm = self._score(pulls, precisions)[1] * self._response
        lengths_mm = np.linalg.norm(expected_mm, axis=0)
        variances = ((1.0 if free else _PATTERN_ERROR) * (lengths_mm + 0.1 * lengths_mm.max())) ** 2
        if culprits.size:
            expected_mm, variances = 0 * expected_mm, np.where(np.isin(self._rows, culprits), 1e4, 0)
        left = pulls - precisions * expected_mm
        damping = 1 / (1 + precisions * variances)
        common_mm = (left * damping).sum(axis=1) / ((precisions * damping).sum(axis=1) + self._common)
        sizes_mm = expected_mm + variances * damping * (left - precisions * common_mm[:, None])
        return [Motion(*span, self._rows, sign * sizes_mm) for sign, span in zip(signs, spans, strict=True)]


def _earthquakes_before(statistic: Statistic, peak: Peak) -> dict[int, Offset]:
    """By day, the largest earthquakes under the peak from a month before it to its end, each where it stepped most."""
    rows, response = statistic.templates.response(peak.template)
    nearest = rows[np.argsort(-np.linalg.norm(response, axis=0))[:3]]
    quakes = [
        offset
        for row in nearest.tolist()
        for offset in statistic.network.offsets(row)
        if offset.cause == "earthquake" and offset.removed and offset.step_prior_mm >= LEAST_STEP_MM
        if peak.start - _AFTERSHOCK_DAYS <= offset.day <= peak.end
    ]
    return {quake.day: quake for quake in sorted(quakes, key=_step_mm)[-12:]}


def _step_mm(quake: Offset) -> float:
    return float(np.hypot(*quake.sizes_mm[0, :2]))


def _interval(days: Integers, odds: Floats, slack_days: int) -> Interval:
    middle, low, high = np.quantile(days, [0.5, 0.025, 0.975], weights=odds, method="inverted_cdf")
    return Interval(int(middle), int(low) - slack_days, int(high) + slack_days)
