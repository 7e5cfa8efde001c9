"""The search for steps that no list names, and the test that tells them from slow slip.

Where a step would improve a station's model, it is compared with ramps of three days and more, at that station and at
the neighbours that moved with it. The winner joins the model. A step is later subtracted, and a ramp is left in.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from ssaid_core.arrays import Flags, Floats, Integers
from ssaid_core.earth.geography import SAME_SITE_KM
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.preparation.earthquakes import LEAST_STEP_MM, earthquake_offset
from ssaid_core.trajectory.model import AFTERSLIP_DAYS, Offset, Ramp, StationFit, Terms, ramp_shape
from ssaid_core.trajectory.noise import Noise
from ssaid_core.trajectory.shapes import DECISIVE, sudden_shapes

# Gains are the chi-square that a shape explains in a station's three components.
_SUSPECT_GAIN = 32.0  # Gaussian noise reaches it once in two million days
_MOVED_GAIN = 16.0  # and this once in a thousand, which is enough on a day that is already in question
_WIDE_PRIOR_MM = 100.0  # for a step or ramp that the data demand
_RAMP_DAYS = (3, 4, 6, 8, 12, 18, 27)
_SURELY_SLOW_DAYS = 12  # motion that is not trenchward is no slow slip, so it need only be faster than this
_REACH_DAYS, _FLANK_DAYS = 20, 40  # of the shapes around a suspect, and of the positions beyond those
_SAME_DAYS = 2  # lists differ from positions by their time zone, and by a day that mixes both levels
_NEIGHBOURS, _SAMPLED_STATIONS = 8, 30
_REACH_KM = 150.0  # of a step of 10 mm; larger ones reach farther
_WITNESS_KM = 50.0  # slip on the interface moves stations this close alike
_STILL_SHARE = 0.2  # of a station's motion, which its witnesses show if it is slip
_LEAST_COSINE = 0.5  # slip moves a station within 60 degrees of trenchward
_MOST_SLIP_MM, _MOST_SLIP_MM_PER_DAY = 60.0, 0.3  # in a gap: Gisborne's largest event, and Guerrero's of a year
_USUAL_CORRELATION = 0.4  # of neighbours' daily noise; it is 0.3 in Cascadia and 0.7 in Chile
_MOST_ROUNDS = 8
_LEARNING_ROUNDS, _PRIOR_SCALES = 3, (0.05, 1.0)


class GapJump(NamedTuple):
    """A trenchward jump across a gap, which was left in."""

    row: int
    before: int
    after: int
    shared: bool  # neighbours show it too


@dataclass(frozen=True, eq=False)
class _Trial:
    """How well some shapes in time fit some stations. The first station is the suspect."""

    rows: Integers
    pulls: Floats  # (stations, components, shapes)
    precisions: Floats

    @property
    def gains(self) -> Floats:
        return (self.pulls**2 / self.precisions).sum(axis=1)

    @property
    def horizontal_gains(self) -> Floats:
        return (self.pulls**2 / self.precisions)[:, :2].sum(axis=1)

    def sizes_mm(self, shape: int) -> Floats:
        return self.pulls[..., shape] / self.precisions[..., shape]

    def __getitem__(self, stations: Flags | slice) -> "_Trial":
        return _Trial(self.rows[stations], self.pulls[stations], self.precisions[stations])


class _Shapes:
    """The sudden and the slow ways to get from one level to another, around the observed days `before` and `after`."""

    def __init__(self, before: int, after: int, days: int) -> None:
        around = np.r_[before - _REACH_DAYS : before + 1, after : after + _REACH_DAYS]
        self.knots = knots = around[(around >= 0) & (around < days)]
        step_days = knots[1:][np.abs(np.arange(1, knots.size) - np.searchsorted(knots, after)) <= 3]
        sudden, self.steps = sudden_shapes(knots, step_days)
        starts, ends = np.repeat(knots, len(_RAMP_DAYS)), (knots[:, None] + _RAMP_DAYS).ravel()
        across = np.isin(ends, knots) & (starts <= after + 1) & (ends >= before - 1)
        starts = np.r_[starts[across], max(before - 1, knots[0])]  # the last spans a gap of any length
        ends = np.r_[ends[across], min(after + 1, knots[-1])]
        self.ramps = list(zip(starts.tolist(), ends.tolist(), strict=True))
        self.rises = np.diff(np.vstack([sudden, ramp_shape(knots, starts[:, None], ends[:, None])]))
        self.plain = np.flatnonzero([not (step.mixed or step.with_afterslip) for step in self.steps])
        self.durations = np.r_[np.zeros(len(sudden)), ends - starts]

    def best(self, gains: Floats, least_days: int | None = None) -> int:
        """Of the sudden shapes, or of the ramps that last at least so long."""
        among = self.durations == 0 if least_days is None else self.durations >= least_days
        return int(np.where(among, gains, -1).argmax())

    def ramp(self, shape: int) -> Ramp:
        return Ramp(*self.ramps[shape - len(self.steps)], _WIDE_PRIOR_MM)


class StepSearch:
    """Adds to `offsets` and `ramps`, by station, and drops from the positions the days that mix two levels."""

    def __init__(
        self, network: CleanNetwork, noise: Noise, seasons: list[Floats | None], listed: list[list[Offset]]
    ) -> None:
        self.network, self.noise, self._seasons = network, noise, seasons
        self.offsets = [list(own) for own in listed]
        self.ramps: list[list[Ramp]] = [[] for _ in listed]
        self.gap_jumps: list[GapJump] = []
        self._listed = listed
        self._gains = np.zeros(network.outliers.shape, np.float32)  # of a step on each day
        self._settled = np.zeros(network.outliers.shape, bool)
        self._changed: set[int] = set()

    def fit(self, row: int, first: int = 0, stop: int | None = None) -> StationFit:
        terms = Terms(self._seasons[row], self.offsets[row], self._measurable_ramps(row))
        return StationFit(self.network.positions_mm[row, first:stop].astype(float), terms, self.noise, row, first)

    def search(self, rows: Iterable[int]) -> None:
        self._changed = set(rows)
        for _ in range(_MOST_ROUNDS):
            suspects = [suspect for row in sorted(self._changed) for suspect in self._suspects(row)]
            self._changed = set()
            # Observed days first: they date an earthquake better than the end of a gap does.
            for _, _, row, before, after in sorted(suspects, reverse=True):
                self._judge(row, before, after)

    def forget_lone_steps(self, row: int) -> None:
        """For a station whose bad days have been masked, since their edges looked like steps."""
        kept = [offset for offset in self.offsets[row] if offset.cause in ("earthquake", "frame")]
        days = {offset.day for offset in kept}
        self.offsets[row] = kept + [offset for offset in self._listed[row] if offset.day not in days]
        self.gap_jumps = [jump for jump in self.gap_jumps if jump.row != row]
        self._settled[row] = False

    def find_earlier_afterslip(self, row: int) -> None:
        """A record may begin during the afterslip of an earthquake that nothing else shows."""
        days = self._observed_days(row)
        if days.size < 365 or any(one.has_afterslip and one.day <= days[0] for one in self.offsets[row]):
            return
        knots = np.unique(np.minimum(days[0] + np.array([0, 10, 30, 60, 120, 240, 480, 960]), days[-1]))
        ramps = [ramp_shape(knots, start, end) for start in knots for end in knots[knots > start]]
        logarithms = [np.log1p((knots - days[0]) / constant) for constant in (10, 100)]
        trial = _tried(np.array([row]), [self.fit(row)], knots, np.diff([*logarithms, *ramps]))
        best = int(trial.gains[0].argmax())
        if best < len(logarithms) and trial.gains[0, best] > 3 * _SUSPECT_GAIN:
            prior_mm = 20 * float(np.linalg.norm(trial.sizes_mm(best)))
            self.offsets[row].append(earthquake_offset(int(days[0]), "earlier", prior_mm))

    def learn_earthquake_priors(self) -> None:
        """Scale each earthquake's step and logarithms to what its stations show together (MacKay 1992).

        Most earthquakes do far less than they might, and a prior that allowed it would absorb slow slip. A station
        that stepped by more than the rest keeps a prior of its own size.
        """
        first, terms = [list(own) for own in self.offsets], 1 + AFTERSLIP_DAYS.size
        rows = [row for row, own in enumerate(first) if any(one.cause == "earthquake" for one in own)]
        scales: dict[int, Floats] = defaultdict(lambda: np.ones(terms))
        steps_mm: dict[Offset, float] = {}
        for _ in range(_LEARNING_ROUNDS):
            sums: dict[int, Floats] = defaultdict(lambda: np.ones((2, terms)))
            for row in rows:
                for quake, evidence in self.fit(row).earthquake_evidence():
                    sums[quake.day] += evidence[:, :2].sum(axis=1)
                    steps_mm.setdefault(quake, _own_step_mm(quake, *evidence[..., 0]))
            for day, (squares, determined) in sums.items():
                scales[day] = np.clip(scales[day] * np.sqrt(squares / determined), *_PRIOR_SCALES)
            self.offsets = [
                [_scaled(one, scales[one.day], steps_mm[one]) if one.cause == "earthquake" else one for one in own]
                for own in first
            ]

    def _measurable_ramps(self, row: int) -> list[Ramp]:
        """Without those that share a gap with a large step, since they would take a part of it."""
        large = [offset.day for offset in self.offsets[row] if offset.step_prior_mm > _MOST_SLIP_MM]
        if not (large and self.ramps[row]):
            return self.ramps[row]
        days = self._observed_days(row)
        gaps = set(np.searchsorted(days, large).tolist())
        spans = np.searchsorted(days, [(ramp.start + 1, ramp.end) for ramp in self.ramps[row]]).tolist()
        return [
            ramp for ramp, (one, other) in zip(self.ramps[row], spans, strict=True) if one != other or one not in gaps
        ]

    def _observed_days(self, row: int) -> Integers:
        return np.flatnonzero(np.isfinite(self.network.positions_mm[row, :, :2]).any(axis=1))

    def _suspects(self, row: int) -> Iterator[tuple[bool, float, int, int, int]]:
        days = self._observed_days(row)
        if days.size < _REACH_DAYS:
            return
        fit, steps = self.fit(row), (days[1:] - 1, days[1:])
        gains = (fit.pulls(*steps) ** 2 / np.maximum(fit.precisions(*steps), 1e-9)).sum(axis=0)
        self._gains[row] = gains[
            np.minimum(np.searchsorted(days[1:], np.arange(self.network.dates.size)), gains.size - 1)
        ]
        # A huge step tilts the velocity, and so lifts the gain of every other day.
        least = np.maximum(_SUSPECT_GAIN, 4 * median_filter(gains, min(121, gains.size), mode="mirror"))
        gains[self._settled[row, days[1:]]] = 0
        chosen = (gains == maximum_filter1d(gains, 7)) & (gains > least)
        for offset in self._listed[row]:
            place = int(np.searchsorted(days[1:], offset.day))
            if days[0] < offset.day <= days[-1] and self._gains[row, days[1 + place]] > _MOVED_GAIN:
                chosen[place] = True
        for place in np.flatnonzero(chosen).tolist():
            before, after = int(days[place]), int(days[place + 1])
            yield after - before <= _SAME_DAYS, float(gains[place]), row, before, after

    def _judge(self, row: int, before: int, after: int) -> None:
        listed = self._offset_near(before, after, self._listed[row]) is not None
        if self._settled[row, after] and not listed:
            return
        shapes = _Shapes(before, after, self.network.dates.size)
        own = self._trial(np.array([row]), shapes)
        step = shapes.best(own.gains[0])
        if own.gains[0, step] < (_MOVED_GAIN if listed else _SUSPECT_GAIN):
            return
        trial = self._trial(self._nearest(row, own.sizes_mm(step)[0])[: _NEIGHBOURS + 1], shapes)
        elsewhere = self.network.apart_km(row)[trial.rows] > SAME_SITE_KM
        stepped = _sharing(trial.horizontal_gains[:, step] * elsewhere) | (trial.rows == row)
        moved = (_moved_alike(trial, step) & elsewhere) | (trial.rows == row)
        if stepped.sum() > 1 and self._is_sudden_together(trial[stepped], shapes):
            self._add_shared_step(row, shapes, shapes.best(trial[stepped].gains.sum(axis=0)))
        elif self._is_sudden_alone(trial, shapes, after - before, moved.sum() > 1):
            self._add_lone_step(own, shapes, moved.sum() > 1)
        else:
            self._keep(trial[moved], shapes, before, after)

    def _is_sudden_together(self, group: _Trial, shapes: _Shapes) -> bool:
        gains = group.gains.sum(axis=0)
        step, ramp = shapes.best(gains), shapes.best(gains, 1)
        # Snow that slides off one antenna during slow slip must not make its neighbours' ramps a step.
        others = group.gains[1:].sum(axis=0)
        if others[step] < others[shapes.best(others, 1)] - DECISIVE / 2:
            return False
        if group.horizontal_gains[:, step].max() < _SUSPECT_GAIN:  # a storm's load moves a network mainly down
            return False
        if not self._is_trenchward(group, step):
            return bool(gains[step] > gains[ramp])
        # It may be fast slow slip, so it must win clearly, and shared noise counts once for every station.
        sharing = 1 + _USUAL_CORRELATION * (group.rows.size - 1)
        return bool(gains[step] - gains[ramp] > DECISIVE * sharing)

    def _is_sudden_alone(self, trial: _Trial, shapes: _Shapes, gap_days: int, others_moved: bool) -> bool:
        gains = trial.gains[0]
        step = shapes.best(gains)
        if not self._is_trenchward(trial[:1], step):
            return bool(gains[step] > gains[shapes.best(gains, _SURELY_SLOW_DAYS)] - 1)
        sizes_mm, ramp_gain = trial.sizes_mm(step)[:, :2], gains[shapes.best(gains, 1)]
        size_mm, apart_km = np.hypot(*sizes_mm[0]), self.network.apart_km(trial.rows[0])[trial.rows]
        watching = trial.precisions[:, :2, step].min(axis=1) > (2 * _STILL_SHARE * size_mm) ** -2
        witnesses = watching & (apart_km <= _WITNESS_KM) & (trial.rows != trial.rows[0])
        witnessed = witnesses.sum() >= 2 or (witnesses & (apart_km <= SAME_SITE_KM)).any()
        if witnessed and not others_moved and np.mean(sizes_mm[witnesses] @ sizes_mm[0]) < _STILL_SHARE * size_mm**2:
            return bool(gains[step] > ramp_gain - DECISIVE)
        if size_mm > _MOST_SLIP_MM + _MOST_SLIP_MM_PER_DAY * gap_days:
            return bool(gains[step] > 0.9 * ramp_gain)
        # Slow slip that starts fast looks like a step with afterslip, so only a plain step may win here.
        return bool(gains[shapes.plain].max() > ramp_gain + DECISIVE)

    def _is_trenchward(self, group: _Trial, shape: int) -> bool:
        """Whether the horizontal motion could be slow slip, and is not dwarfed by the vertical."""
        sizes_mm, weights = group.sizes_mm(shape), group.precisions[:, :2, shape].mean(axis=1)
        trenchward_mm = (sizes_mm * self.network.projection[group.rows]).sum(axis=1)
        lengths_mm = np.maximum(np.hypot(*sizes_mm[:, :2].T), np.abs(sizes_mm[:, 2]) / 2)
        return bool(weights @ (trenchward_mm * lengths_mm) > _LEAST_COSINE * weights @ lengths_mm**2)

    def _keep(self, group: _Trial, shapes: _Shapes, before: int, after: int) -> None:
        best = shapes.best(group.gains.sum(axis=0), 1)
        ramp, row = shapes.ramp(best), int(group.rows[0])
        if self._is_trenchward(group, best) and not self._settled[row, after]:
            for other in group.rows.tolist():
                self.ramps[other].append(ramp)
                self._changed.add(other)
            if after - before > _RAMP_DAYS[0]:
                self.gap_jumps.append(GapJump(row, before, after, group.rows.size > 1))
        self._settled[group.rows, min(ramp.start, before) : max(ramp.end, after) + 2] = True

    def _add_lone_step(self, own: _Trial, shapes: _Shapes, others_moved: bool) -> None:
        """It was an earthquake if afterslip follows it, here or at the neighbours."""
        gains = own.gains[0]
        step = shapes.best(gains)
        (day, mixed, with_afterslip), size_mm = shapes.steps[step], float(np.linalg.norm(own.sizes_mm(step)))
        offset = Offset(day, "unknown", "found", max(_WIDE_PRIOR_MM, size_mm))
        goes_on = with_afterslip and gains[step] - gains[shapes.plain].max() > _SUSPECT_GAIN
        if (goes_on or others_moved) and self._is_trenchward(own, step):
            offset = earthquake_offset(day, "found", 2 * size_mm)
        self._add(int(own.rows[0]), offset, mixed)

    def _add_shared_step(self, row: int, shapes: _Shapes, step: int) -> None:
        network, (day, mixed, _) = self.network, shapes.steps[step]
        near = self._nearest(row, self._trial(np.array([row]), shapes).sizes_mm(step)[0])
        jumped = self._gains[near, day] > _MOVED_GAIN
        trial = self._trial(near[jumped | (np.arange(near.size) < _SAMPLED_STATIONS)], shapes)
        moved = trial.gains[:, step] > _MOVED_GAIN
        if _is_uniform(trial, step):
            for other in range(len(network.names)):
                self._add(other, Offset(day, "frame", "found", _WIDE_PRIOR_MM), mixed)
            return
        # Steps that are too small to see at each station still add up over a network, so they get a prior too.
        sizes_mm = np.linalg.norm(trial.sizes_mm(step)[moved] * [1, 1, 0.5], axis=1)
        apart_km = np.array([network.apart_km(other) for other in trial.rows[moved]]).reshape(-1, len(network.names))
        priors_mm = np.nan_to_num(2 * sizes_mm[:, None] / (1 + (apart_km / _WITNESS_KM) ** 2)).max(axis=0, initial=0)
        for other in np.flatnonzero(priors_mm >= LEAST_STEP_MM).tolist():
            self._add(other, earthquake_offset(day, "found", priors_mm[other]), mixed and other in trial.rows[moved])

    def _add(self, row: int, offset: Offset, mixed: bool) -> None:
        """Or widen the offset that the station has on these days already."""
        self._changed.add(row)
        days, dropped = self._observed_days(row), slice(offset.day, offset.day + mixed)
        before, after = days[days < offset.day].max(initial=offset.day - 1), days[days >= offset.day][:1]
        known = self._offset_near(before, int(after[0]) if after.size else offset.day, self.offsets[row])
        if known is not None:
            self.offsets[row].remove(known)
            dropped = slice(min(known.day, offset.day), max(known.day, offset.day + mixed))
            offset = _widened(known, offset)
            if dropped.stop - dropped.start > _SAME_DAYS + 1:  # both lie in one gap
                dropped = slice(0)
        self.offsets[row].append(offset)
        self.network.outliers[row, dropped] |= np.isfinite(self.network.positions_mm[row, dropped]).any(axis=1)
        self.network.positions_mm[row, dropped] = np.nan

    @staticmethod
    def _offset_near(before: int, after: int, offsets: list[Offset]) -> Offset | None:
        near = [offset for offset in offsets if before <= offset.day <= after + 1 and offset.day > 0]
        return max(near, key=lambda offset: offset.step_prior_mm, default=None)

    def _nearest(self, row: int, step_mm: Floats) -> Integers:
        """This station, and then those that an earthquake which stepped it so could reach, the nearest first."""
        apart_km = self.network.apart_km(row)
        apart_km[row] = -1
        reach_km = _REACH_KM * np.sqrt(max(np.hypot(*step_mm[:2]) / 10, 1))  # steps fall off as distance squared
        rows = np.argsort(apart_km, kind="stable")
        return rows[: max((apart_km <= reach_km).sum(), min(np.isfinite(apart_km).sum(), 3))]

    def _trial(self, rows: Integers, shapes: _Shapes) -> _Trial:
        first, stop = max(shapes.knots[0] - _FLANK_DAYS, 0), shapes.knots[-1] + _FLANK_DAYS
        return _tried(rows, [self.fit(row, first, stop) for row in rows.tolist()], shapes.knots, shapes.rises)


def _tried(rows: Integers, fits: list[StationFit], knots: Integers, rises: Floats) -> _Trial:
    """`rises` says how far each shape rises from each knot to the next."""
    pulls, products = (np.array(each) for each in zip(*(fit.normal_equations(knots) for fit in fits), strict=True))
    # The prior keeps a shape that the data cannot see from fitting anything.
    return _Trial(rows, pulls @ rises.T, ((products @ rises.T) * rises.T).sum(axis=-2).clip(0) + 1e-6)


def _sharing(gains: Floats) -> Flags:
    """The neighbours with these gains that moved too, if together they are beyond chance."""
    moved = gains > _MOVED_GAIN
    return moved & (np.minimum(gains[moved], _SUSPECT_GAIN).sum() >= _SUSPECT_GAIN)


def _moved_alike(trial: _Trial, step: int) -> Flags:
    """The stations that moved the way the suspect stepped, in any of the shapes, by a fair share of its step."""
    step_mm = trial.sizes_mm(step)[0, :2, None]
    pulls, precisions = (trial.pulls[:, :2] * step_mm).sum(axis=1), (trial.precisions[:, :2] * step_mm**2).sum(axis=1)
    return ((pulls**2 > _MOVED_GAIN * precisions) & (pulls > _STILL_SHARE * precisions)).any(axis=1)


def _is_uniform(trial: _Trial, step: int) -> bool:
    """Whether four stations or more all stepped by one vector, as when the frame or the processing changes."""
    seeing = trial.precisions[:, 0, step] > np.median(trial.precisions[:, 0, step]) / 10
    sizes_mm, precisions = trial.sizes_mm(step)[seeing], trial.precisions[seeing, :, step]
    misfit = np.median(((sizes_mm - np.median(sizes_mm, axis=0)) ** 2 * precisions).sum(axis=1))
    return bool(seeing.sum() >= 4 and misfit < min(_MOVED_GAIN / 3, np.median(trial.gains[seeing, step]) / 4))


def _own_step_mm(quake: Offset, squares: Floats, determined: Floats) -> float:
    """In one horizontal component, or upward if that is larger and beyond its far greater noise."""
    upward = squares[2] if squares[2] > _MOVED_GAIN * (1 - determined[2]) else 0.0
    return quake.step_prior_mm * float(np.sqrt(max(squares[:2].mean(), upward)))


def _scaled(quake: Offset, scales: Floats, own_step_mm: float) -> Offset:
    step_prior_mm = max(quake.step_prior_mm * scales[0], own_step_mm)
    return replace(quake, step_prior_mm=step_prior_mm, afterslip_priors_mm=quake.afterslip_priors_mm * scales[1:])


def _widened(known: Offset, found: Offset) -> Offset:
    """A listed offset keeps its name, unless it proves to be an earthquake."""
    if known.cause == "earthquake" and found.cause == "unknown":
        found = earthquake_offset(found.day, "found", max(2 * known.step_prior_mm, found.step_prior_mm / 4))
    elif known.cause != "earthquake" and found.cause == "earthquake":
        known = replace(known, cause="earthquake", source="offsets" if known.source == "listed" else "found")
    return replace(
        known,
        step_prior_mm=float(np.hypot(known.step_prior_mm, found.step_prior_mm)),
        afterslip_priors_mm=np.hypot(known.afterslip_priors_mm, found.afterslip_priors_mm),
    )
