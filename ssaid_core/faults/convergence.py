"""Whether chains agree: rank-normalised split R-hat, and the effective sample size."""

import numpy as np
from scipy.special import ndtri

from ssaid_core.arrays import Floats

GREATEST_R_HAT = 1.02
LEAST_EFFECTIVE_SAMPLES = 400


def convergence(samples: Floats) -> tuple[float, float]:
    """The worst R-hat and the least effective sample size of `samples` (chains, draws, parameters)."""
    r_hats, sizes = zip(*(_one_parameter(draws) for draws in np.moveaxis(samples, 2, 0)), strict=True)
    return max(r_hats), min(sizes)


def has_converged(r_hat: float, effective_samples: float) -> bool:
    return r_hat <= GREATEST_R_HAT and effective_samples >= LEAST_EFFECTIVE_SAMPLES


def _one_parameter(draws: Floats) -> tuple[float, float]:
    length = draws.shape[1] // 2
    halves = _normal_scores(draws[:, : 2 * length].reshape(-1, length))
    if not np.ptp(halves, axis=1).any():  # no chain moved
        return np.inf, 1.0
    within = halves.var(axis=1, ddof=1).mean()
    overall = within * (length - 1) / length + halves.mean(axis=1).var(ddof=1)
    power = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)) ** 2
    autocovariance = np.fft.irfft(power.mean(axis=0))[: length - length % 2] / length
    correlation = 1 - (within - autocovariance) / overall
    # Geyer's rule: sums of two lags are positive and fall, until only noise is left.
    pairs = np.maximum(np.minimum.accumulate(correlation[::2] + correlation[1::2]), 0)
    return float(np.sqrt(overall / within)), float(halves.size / max(2 * pairs.sum() - 1, 1))


def _normal_scores(values: Floats) -> Floats:
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = counts.cumsum() - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[which].reshape(values.shape)
