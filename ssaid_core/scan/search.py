"""The scan: the highest peaks of the statistic are judged and added to the model, until none is left.

Slow slip goes one way and noise goes both, so the landward peaks that then remain show what noise can do.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ssaid_core.arrays import Flags, Floats, Integers
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.scan.rivals import BAD_STATION, EXCURSION, SEVERAL, SLIP, Candidate, CloseLook, Peak, knots_around
from ssaid_core.scan.statistic import Motion, Statistic
from ssaid_core.scan.templates import HALF_LENGTH, Templates
from ssaid_core.trajectory.model import ramp_shape

NOISE_SCORE = 2.5  # landward peaks are counted from here, so that even a small network has a few dozen
LEAST_SCORE = 3.5  # weaker peaks are not looked at
STRONG_SCORE = 4.5  # a peak this high joins the model; weaker ones would chain events together for months
LONG_TERM_DAYS = 90  # slip that lasts longer is called long-term, and short events can happen during it
_MOST_ROUNDS = 12
_FINE_DAYS = 20  # a peak this short is looked at on nearly every day that it may span
_SIDE_LOBE_KM, _SIDE_LOBE_DAYS = 300.0, 40  # a peak this near a stronger one waits until that is in the model
# Slip is one event through a pause of this many days in one place, or a leap of this far without a pause.
_TOUCHING_DAYS, _TOUCHING_KM = 14, 130.0
_SAME_KIND_RATIO = 6.0  # of durations; the slow start and end of a long event are parts of it
# The next two were chosen on the travelling events of Cascadia, and on Gisborne's events a month apart.
_FAR_WEAKER, _LEAST_RATE_SHARE = 0.5, 0.1  # of the leading peak's score, and of its squared score for each day
_SIZE_PENALTY = 0.25  # two equal events score up to 1.4 times as high together, on a template 5 times as long
_NEAREST_TEMPLATES = 24  # to a station, among which its pairs are scored


@dataclass(frozen=True, eq=False)
class Scan:
    templates: Templates
    groups: list[list[Candidate]]  # the parts of each event or disturbance, the strongest first
    noise_scores: Floats  # of the landward peaks that no rival explains
    near_scores: Floats  # (stations, cells): the best score near each station once the strong events are modelled
    gains: Floats  # (patches, days): the score that 1 mm of slip in four days would have on the smallest template


def scan(network: CleanNetwork, templates: Templates, progress: Callable[[int, int], None]) -> Scan:
    search = _Search(Statistic(network, templates))
    for done in range(_MOST_ROUNDS):
        progress(done, _MOST_ROUNDS)
        if not search.add_strong_peaks():
            break
    search.measure_again()
    progress(_MOST_ROUNDS, _MOST_ROUNDS)
    return search.finished()


def touching(templates: Templates, peak: Peak, others: Sequence[Peak] | Floats, leap_km: float = _TOUCHING_KM) -> Flags:
    """Which of the others are parts of the same slip: next to it in place, in time, and in duration."""
    _, where, _, starts, ends = np.array(others, int).reshape(-1, len(Peak._fields)).T
    shorter, longer = np.sort([ends - starts, np.full(starts.size, peak.days)], axis=0)
    pause = np.maximum(np.maximum(starts - peak.end, peak.start - ends), 0) / (_TOUCHING_DAYS + shorter / 4)
    near = (pause <= 1) & ((longer < LONG_TERM_DAYS) | (longer <= _SAME_KIND_RATIO * shorter))
    lengths_km = HALF_LENGTH * (templates.spread_km[peak.template] + templates.spread_km[where[near]])
    leap = np.maximum(templates.apart_km(peak.template, where[near]) - lengths_km, 0) / leap_km
    near[near] = pause[near] + leap <= 1
    return near


class _Search:
    def __init__(self, statistic: Statistic) -> None:
        self._statistic, self._templates, self._ladder = statistic, statistic.templates, statistic.ladder
        self._modelled: list[Candidate] = []
        self._runs: list[Peak] = []  # long peaks that proved to be several events, which are found one by one

    def add_strong_peaks(self) -> bool:
        """Returns whether there were any."""
        waiting, chosen = self._peaks(STRONG_SCORE, seeking=True), []
        waiting = self._clear_of_returns(waiting)
        waiting.sort(key=lambda peak: -self._priority(peak.score, peak.template))
        for run in self._runs:
            lower = [peak for peak in waiting if 2 * peak.days <= run.days]
            if touching_in_time(run, lower, 0).any():
                waiting = [peak for peak in waiting if peak in lower or not touching_in_time(run, [peak], 0)[0]]
        while waiting:
            peak, *rest = waiting
            chosen.append(peak)
            waits = touching_in_time(peak, rest, _SIDE_LOBE_DAYS)
            waits &= (
                self._templates.apart_km(peak.template, np.array([one.template for one in rest], int)) <= _SIDE_LOBE_KM
            )
            waiting = [one for one, waiting_on in zip(rest, waits, strict=True) if not waiting_on]
        known_runs, added = {run.cell for run in self._runs}, False
        for peak in self._by_stretch(chosen):
            candidate = self._followed(peak)
            if candidate.peak.score < LEAST_SCORE:  # it was an echo of one that has just joined the model
                continue
            if candidate.cause == SEVERAL and peak.cell not in known_runs:
                self._runs.append(candidate.peak)
            else:
                self._modelled.append(candidate)
                self._statistic.take_out(candidate.motions)
            added = True
        return added

    def _clear_of_returns(self, peaks: list[Peak]) -> list[Peak]:
        """Events that are not yet in the model can feign an excursion's return, through the seasonal terms.

        Taking that out leaves a peak in its place. If the peak joined the model, each would bear the other out.
        """
        for excursion in (one for one in self._modelled if one.cause == EXCURSION):
            back = excursion.peak._replace(start=excursion.motions[1].start, end=excursion.motions[1].end)
            within = touching_in_time(back, peaks, 0) & touching(self._templates, back, peaks)
            peaks = [peak for peak, is_within in zip(peaks, within, strict=True) if not is_within]
        return peaks

    def _priority(self, scores: Floats | float, templates: Integers | int) -> Floats:
        """A clear peak on a small template goes first. A large one may span two events, and parts are joined later."""
        size = self._templates.spread_km[templates] / self._templates.spread_km.min()
        clear = STRONG_SCORE + 1
        return np.minimum(scores, np.maximum(scores * size**-_SIZE_PENALTY, clear + 1e-3 * (scores - clear)))

    def measure_again(self) -> None:
        """The first peaks were measured while the others still bent the velocity and raised the scatter."""
        if not self._modelled:
            return
        self._peaks(np.inf)
        before, self._modelled = {one.peak: one for one in self._modelled}, []
        for peak in self._by_stretch(list(before)):
            put_back = [motion._replace(sizes_mm=-motion.sizes_mm) for motion in before[peak].motions]
            self._modelled.append(self._followed(peak, before[peak].motions))
            self._statistic.take_out([*put_back, *self._modelled[-1].motions])

    def finished(self) -> Scan:
        near_scores = np.full((len(self._statistic.network.names), self._ladder.starts.size), np.nan, np.float16)
        peaks = self._apart(self._peaks(NOISE_SCORE, near_scores=near_scores))
        looked_at = map(self._followed, self._by_stretch([one for one in peaks if abs(one.score) > LEAST_SCORE]))
        by_peak = {candidate.peak: candidate for candidate in looked_at}
        # Its best dates may have moved a peak onto a stronger one.
        weak = [by_peak[peak] for peak in self._apart(sorted(by_peak, key=lambda peak: -abs(peak.score)))]
        groups, gains = [*self._groups(), *([one] for one in weak if one.peak.score > 0)], self._gains()
        landward = self._as_if_modelled([one for one in weak if one.peak.score < 0])
        noise_scores = [-peak.score for peak in peaks if -LEAST_SCORE <= peak.score < 0]
        noise_scores += [max(-one.peak.score, NOISE_SCORE) for one in landward if one.cause in (SLIP, SEVERAL)]
        return Scan(self._templates, groups, np.array(noise_scores), near_scores, gains)

    def _as_if_modelled(self, landward: list[Candidate]) -> list[Candidate]:
        """A strong peak scores higher once it no longer adds to the scatter, so noise must have the same chance."""
        if strong := [one for one in landward if one.peak.score < -STRONG_SCORE]:
            self._modelled += strong
            self._statistic.take_out([motion for one in strong for motion in one.motions])
            self._peaks(np.inf)
        return [self._looked_at(one.peak, one.motions) if one in strong else one for one in landward]

    def _peaks(self, least: float, seeking: bool = False, near_scores: Floats | None = None) -> list[Peak]:
        """The strongest first; while `seeking` slip, only trenchward ones. Measures the scatter on the way."""
        statistic, ladder = self._statistic, self._ladder
        statistic.refresh()
        peaks: list[Peak] = []
        for number, stretch in enumerate(self._templates.stretches):
            scores = statistic.raw_scores(number)
            statistic.measure_scatter(stretch, scores, self._quiet_cells(stretch.templates), seeking)
            scores = statistic.standardised(stretch, scores)
            if near_scores is not None:
                self._note_near_scores(stretch.templates, stretch.rows, scores, near_scores)
            for sign in (1,) if seeking else (1, -1):
                best = scores.max(axis=0) if sign > 0 else -scores.min(axis=0)
                cells = np.flatnonzero((best > least) & (best == maximum_filter1d(best, 3)))
                heights = sign * scores[:, cells]
                own = (self._priority(heights, stretch.templates[:, None]) if seeking else heights).argmax(axis=0)
                columns = scores[own, cells], stretch.templates[own], cells, ladder.starts[cells], ladder.ends[cells]
                peaks += map(Peak._make, zip(*(column.tolist() for column in columns), strict=True))
        return sorted(peaks, key=lambda peak: -abs(peak.score))

    def _quiet_cells(self, templates: Integers) -> Flags:
        """Near a modelled peak, scores are smaller than noise, since its fit took some of that too."""
        ladder, quiet = self._ladder, np.ones(self._ladder.starts.size, bool)
        for peak in (candidate.peak for candidate in self._modelled):
            if self._templates.apart_km(peak.template, templates).min() <= _TOUCHING_KM / 2:
                shared_days = np.minimum(ladder.ends, peak.end) - np.maximum(ladder.starts, peak.start)
                alike = np.abs(np.log2((ladder.ends - ladder.starts) / peak.days)) <= 2
                quiet &= ~(alike & (shared_days > -peak.days / 2))
        return quiet

    def _note_near_scores(self, templates: Integers, rows: Integers, scores: Floats, near_scores: Floats) -> None:
        network, centres = self._statistic.network, self._templates.centres
        for row in rows.tolist():
            nearest = np.argsort(network.distances_from_km(row, centres.latitudes, centres.longitudes))
            if (ours := np.isin(templates, nearest[:_NEAREST_TEMPLATES])).any():
                best = scores[ours].max(axis=0)
                near_scores[row] = np.fmax(near_scores[row], np.where(best != 0, best, np.nan))

    def _apart(self, peaks: list[Peak]) -> list[Peak]:
        """Those that touch no stronger one of either sign, and no modelled one, as they may be its side lobes."""
        taken = [one.peak for one in self._modelled if one.cause != BAD_STATION]
        table, kept = np.array(peaks).reshape(-1, len(Peak._fields)), []
        free = np.ones(len(peaks), bool)
        for peak in taken:
            lobe_days = peak.days // 2 if peak.days < LONG_TERM_DAYS / 2 else 0
            free &= ~touching(self._templates, peak.widened(lobe_days), table)
        for index, peak in enumerate(peaks):
            if free[index]:
                kept.append(peak)
                free[index:] &= ~touching(self._templates, peak, table[index:])
        return kept

    def _groups(self) -> list[list[Candidate]]:
        """Peaks that touch are one event, so that slip which travels is found once."""
        groups: list[list[Candidate]] = []
        for candidate in sorted(self._modelled, key=lambda candidate: -candidate.peak.score):
            joined = [group for group in groups if self._joins(candidate, group, _TOUCHING_KM)]
            if not joined:  # strong slip draws in weak peaks from farther off, but they link it to no other
                stronger = [group for group in groups if _is_far_weaker(candidate, group[0])]
                joined = [group for group in stronger if self._joins(candidate, group, 1.5 * _TOUCHING_KM)][:1]
            if not joined:
                groups.append([candidate])
            elif not _is_remnant(candidate, joined[0][0]):
                for other in joined[1:]:
                    if not _is_remnant(other[0], joined[0][0]):
                        joined[0] += other
                        groups.remove(other)
                joined[0].append(candidate)
        return [_led_by_its_cause(group) for group in groups]

    def _joins(self, candidate: Candidate, group: list[Candidate], leap_km: float) -> bool:
        """A bad station stays apart from any other slip."""
        if group[0].cause == BAD_STATION and candidate.cause != BAD_STATION:
            return False
        if group[0].cause != BAD_STATION and candidate.cause == BAD_STATION and not _is_far_weaker(candidate, group[0]):
            return False
        peak = candidate.peak
        if peak.days >= LONG_TERM_DAYS:  # its ends are poorly known
            peak = peak.widened(peak.days // 8)
        return bool(touching(self._templates, peak, [one.peak for one in group], leap_km).any())

    def _by_stretch(self, peaks: list[Peak]) -> list[Peak]:
        """So that a large network's stations need not be fitted again for each peak."""
        return sorted(peaks, key=lambda peak: self._templates.stretch_of[peak.template])

    def _followed(self, peak: Peak, motions: Sequence[Motion] = ()) -> Candidate:
        """Looked at again while its best dates differ much from those that were looked at.

        A long event raises its own duration's scatter, so it may first show as a short peak, whose dates grow. And
        dates that shrink were tried too coarsely to tell a step.
        """
        candidate = self._looked_at(peak, motions)
        while candidate.cause == SLIP and candidate.peak.days > max(2 * peak.days, _FINE_DAYS):
            peak = candidate.peak
            candidate = self._looked_at(peak, motions)
        if candidate.cause == SLIP and peak.days > max(2 * candidate.peak.days, _FINE_DAYS):
            return self._looked_at(candidate.peak, motions)
        return candidate

    def _looked_at(self, peak: Peak, motions: Sequence[Motion] = ()) -> Candidate:
        """With its own `motions` put back, if it is in the model already."""
        own_days = np.array([day for motion in motions for day in (motion.start, motion.end)], int)
        knots = np.union1d(knots_around(self._statistic, peak), own_days)
        rows = self._templates.response(peak.template)[0]
        equations = [self._statistic.fit(row, knots[0], knots[-1]).normal_equations(knots) for row in rows.tolist()]
        pulls, products = (np.stack(each, axis=1) for each in zip(*equations, strict=True))
        for start, end, _, sizes_mm in motions:
            pulls += sizes_mm[..., None] * (products @ np.diff(ramp_shape(knots, start, end)))
        return CloseLook(self._statistic, peak, knots, pulls, products).candidate()

    def _gains(self) -> Floats:
        statistic, patches, cells = self._statistic, len(self._templates.patches), self._ladder.cells_of(0)
        gains = np.zeros((patches, statistic.network.dates.size), np.float32)
        middles = (self._ladder.starts[cells] + self._ladder.ends[cells]) // 2
        for stretch, norms in zip(self._templates.stretches, statistic.norms, strict=True):
            own = stretch.templates[stretch.templates < patches]
            gains[np.ix_(own, middles)] = norms[: own.size, cells] / statistic.scatter[own, 0, None]
        return gains


def _is_far_weaker(candidate: Candidate, leader: Candidate) -> bool:
    return candidate.peak.score < _FAR_WEAKER * leader.peak.score


def _is_remnant(weaker: Candidate, leader: Candidate) -> bool:
    """Whether it is only what the leader's fit has left: a far slower drift, or next to nothing.

    A remnant is no part of the event, so it neither lengthens it nor links it to another.
    """
    rate, leading_rate = (one.peak.score**2 / max(one.peak.days, 5) for one in (weaker, leader))
    return weaker.peak.score < STRONG_SCORE or rate < _LEAST_RATE_SHARE * leading_rate


def _led_by_its_cause(group: list[Candidate]) -> list[Candidate]:
    """With the strongest part of the cause that explains most put first."""
    gains: Counter[str] = Counter()
    for part in group:
        gains[part.cause] += round(part.peak.score**2)
    return sorted(group, key=lambda part: (-gains[part.cause], -part.peak.score))


def touching_in_time(peak: Peak, others: Sequence[Peak], apart_days: int) -> Flags:
    _, _, _, starts, ends = np.array(others).reshape(-1, len(Peak._fields)).T
    return np.maximum(starts - peak.end, peak.start - ends) <= apart_days
