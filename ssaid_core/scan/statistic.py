"""The one statistic: how many standard deviations of slip a template shows on some days.

Series i gives a ramp the pull b and the precision h (see `trajectory.model`), and the template moves it by g. The
stations of a stretch also share a displacement of precision k in each component, whose estimate is c = Σb / (Σh + k):

    score = Σ g (b - h c) / √(Σ g²h - (Σ g h)² / (Σh + k))

The sums in the last term run over one component at a time. The score is the signed root of twice the log
likelihood ratio of slip on the template, for one station or a thousand. Neighbours share more than c, so scores are
then divided by their own scatter.
"""

from collections import OrderedDict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssaid_core import robust
from ssaid_core.arrays import Flags, Floats, Integers
from ssaid_core.earth.geography import sites_of
from ssaid_core.errors import InputError
from ssaid_core.notices import counted
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.scan.templates import Stretch, Templates
from ssaid_core.trajectory.model import StationFit

# Each is at most twice the last, which loses under 3% of a score.
# Ramps of two days found no more slip in simulations, and gave most of real networks' highest noise peaks.
DURATIONS_DAYS = np.array([4, 8, 16, 32, 64, 128, 256, 480, 730])
RECORD_DURATIONS = 2.5  # in a shorter record, slip cannot be told from the velocity
_STARTS_PER_DURATION = 4
_CLIP = 3.0  # of scores, when their scatter is measured
_PRIOR_SAMPLES = 20.0  # an estimate is drawn to its neighbour's as if by this many independent scores
_INDEPENDENT_TEMPLATES, _ALIKE_DURATIONS = 3, 20  # rough counts, for weighing such estimates
_SLOW_DAYS = 16
_CELLS_AT_ONCE = 512  # so that they stay in the processor's cache
_LONGEST_GAP_DAYS = 10  # beside a short ramp; a jump across a longer gap is left to the longer ramps
_MOST_KEPT_STATION_DAYS = 1_000_000  # fits take 0.5 kB for each; beyond this, only one stretch's are kept


class Motion(NamedTuple):
    """A ramp at some stations."""

    start: int
    end: int
    rows: Integers
    sizes_mm: Floats  # (east north up, stations)


class Ladder:
    """Every ramp that is tried, called a cell: each duration, starting on days a quarter of it apart."""

    def __init__(self, days: int) -> None:
        self.durations = DURATIONS_DAYS[days >= RECORD_DURATIONS * DURATIONS_DAYS]
        if not self.durations.size:
            raise InputError(
                f"The record has only {counted(days, 'day')}, and the scan needs at least "
                f"{RECORD_DURATIONS * DURATIONS_DAYS[0]:.0f}. Give more data, or wider dates with --start and --end."
            )
        self.strides = self.durations // _STARTS_PER_DURATION
        starts = [np.arange(0, days - one, stride) for one, stride in zip(self.durations, self.strides, strict=True)]
        self.rung = np.repeat(np.arange(len(starts)), [own.size for own in starts])
        self.starts = np.concatenate(starts)
        self.ends = self.starts + self.durations[self.rung]
        self.firsts = np.searchsorted(self.rung, np.arange(len(starts) + 1))

    def cells_of(self, rung: int) -> slice:
        return slice(self.firsts[rung], self.firsts[rung + 1])

    def nearest(self, starts: Integers, ends: Integers) -> Integers:
        """The cells that are most like these ramps."""
        misfits = np.abs(np.log(self.durations[:, None] / np.maximum(ends - starts, 1)))
        rungs = misfits.argmin(axis=0)
        places = np.round((starts + ends - self.durations[rungs]) / 2 / self.strides[rungs]).astype(int)
        return np.clip(self.firsts[rungs] + places, self.firsts[rungs], self.firsts[rungs + 1] - 1)


class Statistic:
    """The pulls and precisions of every series in every cell, as (east north up, stations, cells)."""

    def __init__(self, network: CleanNetwork, templates: Templates) -> None:
        self.network, self.templates, self.ladder = network, templates, Ladder(network.dates.size)
        self.sites = sites_of(network.latitudes, network.longitudes)
        self._motions: list[list[tuple[int, int, Floats]]] = [[] for _ in network.names]  # that have been taken out
        self._applied: dict[int, int] = {}  # how many of them each kept fit has had
        rows = np.unique(np.concatenate([stretch.rows for stretch in templates.stretches])).tolist()
        self._fits: OrderedDict[int, StationFit] = OrderedDict()
        self._most_fits = max(
            _MOST_KEPT_STATION_DAYS // network.dates.size, *(one.rows.size for one in templates.stretches)
        )
        self._moved_rows: set[int] = set()
        self._pulls, self._precisions = np.zeros((2, 3, len(network.names), self.ladder.starts.size), np.float32)
        for row in rows:
            fit = self.fit(row)
            self._pulls[:, row] = fit.pulls(self.ladder.starts, self.ladder.ends)
            self._precisions[:, row] = fit.precisions(self.ladder.starts, self.ladder.ends) * self._watched(row)
        self._common = self._common_precisions(rows)
        self._site_shares = self._shares_of_sites(rows)
        for row in rows:
            self._pulls[:, row] *= self._weights_of(row)
            self._precisions[:, row] *= self._weights_of(row)
        self.norms = [self._norms(stretch) for stretch in templates.stretches]
        self.centre = np.zeros((len(templates.centres), self.ladder.durations.size), np.float32)
        self.scatter = np.ones_like(self.centre)

    def fit(self, row: int, first: int = 0, last: float = np.inf) -> StationFit:
        """Of the positions less the motions that have been taken out.

        Fitting again takes time, so it waits while no new motion comes near the days from `first` to `last`.
        """
        if row not in self._fits:
            self._fits[row], self._applied[row] = self.network.fit(row), 0
            if len(self._fits) > self._most_fits:
                self._fits.popitem(last=False)
        self._fits.move_to_end(row)
        waiting = self._motions[row][self._applied[row] :]
        if any(start < last and end > first for start, end, _ in waiting):
            rates_mm = np.zeros((3, self.network.dates.size))
            for start, end, size_mm in waiting:
                rates_mm[:, start + 1 : end + 1] += size_mm[:, None] / (end - start)
            self._fits[row].take_out(rates_mm.cumsum(axis=1).T)
            self._applied[row] = len(self._motions[row])
        return self._fits[row]

    def take_out(self, motions: Sequence[Motion]) -> None:
        for start, end, rows, sizes_mm in motions:
            for column in np.flatnonzero(sizes_mm.any(axis=0)).tolist():
                self._motions[rows[column]].append((start, end, sizes_mm[:, column]))
                self._moved_rows.add(int(rows[column]))

    def refresh(self) -> None:
        """Bring the cells' pulls up to date with what has been taken out."""
        for row in sorted(self._moved_rows, key=lambda row: row not in self._fits):
            self._pulls[:, row] = self.fit(row).pulls(self.ladder.starts, self.ladder.ends) * self._weights_of(row)
        self._moved_rows = set()

    def raw_scores(self, number: int) -> Floats:
        """A stretch's (templates, cells), before they are standardised. Unseen cells have 0."""
        stretch, norms = self.templates.stretches[number], self.norms[number]
        responses, scores = stretch.responses.reshape(stretch.templates.size, -1), np.empty_like(norms)
        for first in range(0, norms.shape[1], _CELLS_AT_ONCE):
            cells = slice(first, first + _CELLS_AT_ONCE)
            scores[:, cells] = responses @ self._own_pulls(stretch.rows, cells).reshape(responses.shape[1], -1)
        return np.divide(scores, norms, out=np.zeros_like(scores), where=norms > 0)

    def standardised(self, stretch: Stretch, scores: Floats) -> Floats:
        """In place. Unseen cells stay 0."""
        for rung in range(self.ladder.durations.size):
            own = scores[:, self.ladder.cells_of(rung)]
            own -= self.centre[stretch.templates, rung, None] * (own != 0)
            own /= self.scatter[stretch.templates, rung, None]
        return scores

    def measure_scatter(self, stretch: Stretch, scores: Floats, quiet: Flags, seeking: bool) -> None:
        """Each template's usual raw score for each duration, and the scatter around that, from the quiet cells.

        Events that are not yet in the model tilt the velocity, so that the days between them score below zero. They
        raise only the upper half of the scores, so while `seeking` them the scatter is that of the lower half. Long
        durations have few independent scores, and each leans on the one before.
        """
        ladder, count = self.ladder, stretch.templates.size
        centres, variances = np.zeros((count, ladder.durations.size)), np.ones(ladder.durations.size)
        own_squares, own_samples = np.zeros(count), np.zeros(count)
        for rung, duration in enumerate(ladder.durations.tolist()):
            centres[:, rung], variances[rung] = centres[:, max(rung - 1, 0)], variances[max(rung - 1, 0)]
            cells = ladder.cells_of(rung)
            sample = scores[:, cells][:, quiet[cells]]
            if not (seen := np.count_nonzero(sample, axis=1)).any():
                continue
            sample = np.where(sample != 0, sample, np.nan)
            independent = seen * ladder.strides[rung] / duration
            centres[:, rung] += np.nan_to_num(robust.median(sample) - centres[:, rung]) * _trust(independent)
            deviations = np.nan_to_num(sample - centres[:, rung, None].astype(np.float32))
            below = np.minimum(deviations, 0)
            limit = _CLIP**2 * 2 * (below**2).sum() / seen.sum()
            clipped = np.minimum(2 * below**2 if seeking else deviations**2, limit * (1 + seeking)).sum(axis=1)
            samples, variance = _INDEPENDENT_TEMPLATES * independent.mean(), clipped.sum() / seen.sum()
            trust = _trust(samples) if rung else 1
            if not rung and variance < 1:  # the model's events take noise with them, so a short record can seem quiet
                trust = _trust(samples / _ALIKE_DURATIONS)
            # The events in the model take slow noise with them, but not from the days that are far from them all.
            least = variances[rung] if duration >= _SLOW_DAYS else 1e-4
            variances[rung] = max(variances[rung] + trust * (variance - variances[rung]), least)
            own_squares += independent * clipped / np.maximum(seen, 1) / variances[rung]
            own_samples += independent
        # The durations see the same noise, so together they count as little more than one. In a record of two years,
        # a template's own scatter would be mostly that of any event on it, so it counts only in longer ones.
        own_trust = _trust(np.maximum(own_samples / _ALIKE_DURATIONS - _PRIOR_SAMPLES, 0))
        each = 1 + own_trust * (own_squares / np.maximum(own_samples, 1e-9) - 1)
        self.centre[stretch.templates], self.scatter[stretch.templates] = centres, np.sqrt(np.outer(each, variances))

    def weights(self, rows: Integers, cell: int) -> Floats:
        """What each series' pull and precision are multiplied by, as (east north up, stations)."""
        weights = np.ones((3, rows.size))
        for column, row in enumerate(rows.tolist()):
            if row in self._site_shares:
                weights[:, column] *= self._site_shares[row][:, cell]
        return weights

    def watching(self, rows: Integers, cell: int) -> Flags:
        """Which series count in a cell, as (east north up, stations)."""
        return self._precisions[:, rows, cell] > 0

    def common_precision(self, cell: int) -> Floats:
        """k, for east, north and up."""
        return self._common[:, cell].astype(float)

    def fastest_day(self, template: int, first: int, last: int, sign: int) -> int:
        """The middle of the shortest ramp that scores highest, of those that start between these days."""
        rows, response = self.templates.response(template)
        cells = slice(*np.clip([first, last], [0, 1], self.ladder.firsts[1] - np.array([1, 0])))
        pulls = self._own_pulls(rows, cells)
        stretch = self.templates.stretch_of[template]
        norms = self.norms[stretch][np.searchsorted(self.templates.stretches[stretch].templates, template), cells]
        scores = sign * np.tensordot(response, pulls, 2) / np.where(norms > 0, norms, np.inf)
        return int(cells.start + scores.argmax() + self.ladder.durations[0] // 2)

    def _own_pulls(self, rows: Integers, cells: slice) -> Floats:
        """b - h c: what the stations' common motion leaves of their pulls."""
        pulls, precisions = self._pulls[:, rows, cells], self._precisions[:, rows, cells]
        precisions *= (pulls.sum(axis=1) / (precisions.sum(axis=1) + self._common[:, cells]))[:, None]
        pulls -= precisions
        return pulls

    def _weights_of(self, row: int) -> Floats:
        return self._site_shares.get(row, np.ones(1)) * (self._precisions[:, row] > 0)

    def _watched(self, row: int) -> Flags:
        """The cells that the station has positions close before and close after."""
        ladder, observed = self.ladder, np.isfinite(self.network.positions_mm[row, :, :2]).any(axis=1)
        counts, durations = np.r_[0, observed.cumsum()], ladder.ends - ladder.starts
        reach, middles = np.maximum(durations, _LONGEST_GAP_DAYS), ladder.starts + durations // 2
        before = counts[middles + 1] > counts[np.maximum(ladder.starts - reach, 0)]
        return before & (counts[np.minimum(ladder.ends + reach, observed.size)] > counts[middles + 1])

    def _shares_of_sites(self, rows: list[int]) -> dict[int, Floats]:
        """Stations on one site share their ground and weather, so together they count as the best of them."""
        shares: dict[int, Floats] = {}
        for site in np.flatnonzero(np.bincount(self.sites[rows]) > 1):
            own = np.flatnonzero(self.sites == site)
            precisions = self._precisions[:, own]
            shares |= dict.fromkeys(own.tolist(), (precisions.max(axis=1) + 1e-12) / (precisions.sum(axis=1) + 1e-12))
        return shares

    def _common_precisions(self, rows: list[int]) -> Floats:
        """(east north up, cells): a usual series' precision, over the ratio of the shared variance to its own."""
        usual = np.ones((3, self.ladder.durations.size))
        for rung, slot in np.ndindex(usual.T.shape):
            precisions = self._precisions[slot, rows[:: max(len(rows) // 50, 1)], self.ladder.cells_of(rung)]
            if (seeing := precisions > 0.2 * np.quantile(precisions, 0.9)).any():
                usual[slot, rung] = np.median(precisions[seeing])
        return (usual / np.maximum(self.network.noise.shared_ratio(self.ladder.durations), 1e-3))[
            :, self.ladder.rung
        ].astype(np.float32)

    def _norms(self, stretch: Stretch) -> Floats:
        """The statistic's denominator, (templates, cells); 0 where next to nothing could be seen."""
        squares = np.zeros((stretch.templates.size, self.ladder.starts.size), np.float32)
        for slot, precisions in enumerate(self._precisions[:, stretch.rows]):
            responses = stretch.responses[:, slot]
            squares += responses**2 @ precisions
            squares -= (responses @ precisions) ** 2 / (precisions.sum(axis=0) + self._common[slot])
        return np.sqrt(np.where(squares > 1e-3 * squares.max(axis=1, keepdims=True), squares, 0))


def _trust(samples: Floats) -> Floats:
    return samples / (samples + _PRIOR_SAMPLES)
