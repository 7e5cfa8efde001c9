"""From the peaks that noise gives to the chance that each candidate is false, and the share of a catalogue that is.

Candidates are a mixture of noise and slip, as in Efron et al. (2001) and Farr et al. (2015). Each kind has a density of
scores. Noise's is fitted to the landward peaks, and slip's to the candidates themselves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from ssaid_core.arrays import Floats

# Above a threshold, the squared scores of noise peaks follow a generalised Pareto law (Davison and Smith 1990).
# Gaussian noise has shape 0 and the scale below, as measured on simulated networks. Real noise has longer tails.
_GAUSSIAN_SCALE, _SCALE_SPREAD = 2.9, 0.1
_SCALES, _SHAPES = (
    grid.reshape(-1, 1)
    for grid in np.meshgrid(_GAUSSIAN_SCALE * np.geomspace(0.6, 2, 25), np.r_[1e-4, np.geomspace(0.01, 0.8, 20)])
)
_SHAPE_PRIOR = np.maximum(_SHAPES, 0.03) / (1 + _SHAPES / 0.03) ** 3  # half of it lies under 0.03, and a tenth over 0.1
# The populations of true candidates that are tried: their expected count, and a log-normal law of their scores. With a
# low median, what shows above the threshold falls as a power, like the moments of earthquakes.
_COUNTS = np.geomspace(0.01, 1e4, 60)[:, None, None]
_MEDIANS, _SPREADS = (grid.reshape(-1, 1) for grid in np.meshgrid(np.geomspace(2, 30, 10), [0.3, 0.6, 1.2]))


@dataclass(frozen=True, eq=False)
class ErrorRates:
    noise_scores: Floats  # every landward peak over `noise_from`
    noise_from: float
    scores: Floats  # every candidate over `least_score`
    least_score: float

    def chance_false(self, scores: ArrayLike) -> Floats:
        """The probability that a candidate with each score is noise.

        Above all the candidates, it is that of one more, which would itself be evidence that slip can score so high.
        """
        scores, (grid, of_candidate, of_one_more) = np.asarray(scores, float), self._chances
        is_higher = scores > self.scores.max(initial=0)
        return np.where(is_higher, np.interp(scores, grid, of_one_more), np.interp(scores, grid, of_candidate))

    @cached_property
    def _chances(self) -> tuple[Floats, Floats, Floats]:
        """On a grid of scores, as a mean over the populations by their posterior odds."""
        densities = self._noise_density(self.scores) + _COUNTS * self._slip_densities(self.scores)
        # The last term is Jeffreys's prior on the count, for a grid that is even in its logarithm.
        log_odds = np.log(densities + 1e-300).sum(axis=-1, keepdims=True) - _COUNTS + np.log(_COUNTS) / 2
        odds = np.exp(log_odds - log_odds.max())
        grid = np.geomspace(self.least_score, 100, 200)
        odds, noise = odds / odds.sum(), self._noise_density(grid)
        both = noise + _COUNTS * self._slip_densities(grid) + 1e-300
        of_candidate, of_one_more = (odds * noise / both).sum(axis=(0, 1)), noise / (odds * both).sum(axis=(0, 1))
        return grid, np.minimum.accumulate(of_candidate), np.minimum.accumulate(of_one_more)

    def discovery_rates(self, scores: ArrayLike) -> Floats:
        """The share expected to be false among a candidate with each score and all the stronger ones."""
        ordered = np.sort(self.scores)[::-1]
        stronger = np.searchsorted(-ordered, -np.asarray(scores))
        return (np.r_[0, np.cumsum(self.chance_false(ordered))][stronger] + self.chance_false(scores)) / (stronger + 1)

    def _slip_densities(self, scores: Floats) -> Floats:
        """(populations, scores): the share of the true candidates in each unit of score."""
        above_least = log_ndtr(np.log(_MEDIANS / self.least_score) / _SPREADS)
        log_densities = -((np.log(scores / _MEDIANS) / _SPREADS) ** 2) / 2 - above_least
        return np.exp(log_densities) / (np.sqrt(2 * np.pi) * _SPREADS * scores)

    def _noise_density(self, scores: Floats) -> Floats:
        """The count of noise peaks in each unit of score, as a mean over the laws that fit the landward peaks."""
        log_odds = _log_pareto(self.noise_scores**2 - self.noise_from**2).sum(axis=1, keepdims=True)
        log_odds -= np.log(_SCALES / _GAUSSIAN_SCALE) ** 2 / (2 * _SCALE_SPREAD**2)
        odds = np.exp(log_odds - log_odds.max()) * _SHAPE_PRIOR
        tail = (odds * np.exp(_log_pareto(scores**2 - self.noise_from**2))).sum(axis=0) / odds.sum()
        return (self.noise_scores.size + 1) * 2 * scores * tail


def _log_pareto(excess: Floats) -> Floats:
    return -np.log(_SCALES) - (1 / _SHAPES + 1) * np.log1p(_SHAPES * np.maximum(excess, 0) / _SCALES)
