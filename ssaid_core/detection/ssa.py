"""Singular spectrum analysis: the series rebuilt from its k strongest components."""

from functools import cache
from threading import Lock

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import ThreadpoolController

from ssaid_core.arrays import Floats, Integers

_BLAS_LIMIT = Lock()  # the limit is process-wide, so two callers must not set and restore it at once
_controller = cache(ThreadpoolController)


def reconstructions(series: Floats, window: int, rows: Integers | slice = slice(None)) -> Floats:
    """Row k - 1 is the sum of the first k components; the last row is the series itself. Only these `rows` are made."""
    days = series.size
    trajectory = np.ascontiguousarray(sliding_window_view(series, window))
    # BLAS threads would compete with ours, and round differently with their number.
    with _BLAS_LIMIT, _controller().limit(limits=1, user_api="blas"):
        patterns = np.linalg.eigh(trajectory.T @ trajectory)[1].T[::-1].copy()
        weights = patterns @ trajectory.T
    # Summing a rank-one matrix along its antidiagonals is a convolution.
    size = 1 << (days - 1).bit_length()
    spectra = (np.fft.rfft(patterns, size) * np.fft.rfft(weights, size)).cumsum(axis=0)
    overlaps = np.minimum(np.minimum(np.arange(1, days + 1), np.arange(days, 0, -1)), window)
    return np.fft.irfft(spectra[rows], size)[:, :days] / overlaps
