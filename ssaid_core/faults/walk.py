"""The compiled part of the inversion: the posterior density, and a Metropolis-Hastings walk on it."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ssaid_core.arrays import Floats
from ssaid_core.faults.elementary import inlined, log
from ssaid_core.faults.okada import displace

# A state of the walk. The last three are departures from the interface, and are zero in the second stage.
EAST, NORTH, LOG_LENGTH, LOG_WIDTH, LOG_SLIP, RAKE, OFF_DEPTH, OFF_STRIKE, OFF_DIP = range(9)
LEAST_TOP_DEPTH_KM = 0.1
_STUDENT_DEGREES = 4.0


class Posterior(NamedTuple):
    """All that the density depends on. Places are km east and north of the first guess."""

    east_km: Floats
    north_km: Floats
    observed_mm: Floats  # (3, stations), 0 where missing
    weights: Floats  # (3, stations): 1 / sigma^2, 0 where missing
    shared_weights: Floats  # (3,): 1 / sigma^2 of a shift common to all stations
    lower: Floats  # of a state
    upper: Floats
    prior_mean: Floats
    prior_weights: Floats  # 0 where the prior is flat
    surface: Floats  # (east, north, 3): the interface's depth and two slopes, on a square about the origin
    cell_km: float
    radius_km: float
    depth_min_km: float
    depth_max_km: float


@inlined
def _place(posterior: Posterior, state: Floats, source: Floats) -> bool:
    """Fill `source` with the fault that `state` stands for, and say whether it is within bounds."""
    for i in range(state.size):
        if not posterior.lower[i] <= state[i] <= posterior.upper[i]:
            return False
    if state[EAST] ** 2 + state[NORTH] ** 2 > posterior.radius_km**2:
        return False
    surface, middle = posterior.surface, (posterior.surface.shape[0] - 1) / 2
    x, y = middle + state[EAST] / posterior.cell_km, middle + state[NORTH] / posterior.cell_km
    i, j = int(x), int(y)
    for k in range(3):
        west = surface[i, j, k] + (y - j) * (surface[i, j + 1, k] - surface[i, j, k])
        east = surface[i + 1, j, k] + (y - j) * (surface[i + 1, j + 1, k] - surface[i + 1, j, k])
        source[k] = west + (x - i) * (east - west)
    depth, width = source[0] + state[OFF_DEPTH], math.exp(state[LOG_WIDTH])
    strike = math.degrees(math.atan2(source[1], source[2])) - 90 + state[OFF_STRIKE]
    dip = math.degrees(math.atan(math.sqrt(source[1] ** 2 + source[2] ** 2))) + state[OFF_DIP]
    source[0], source[1], source[2] = state[EAST], state[NORTH], depth
    source[3], source[4], source[5] = math.exp(state[LOG_LENGTH]), width, strike
    source[6], source[7], source[8] = dip, state[RAKE], math.exp(state[LOG_SLIP])
    underground = depth - width / 2 * math.sin(math.radians(dip)) >= LEAST_TOP_DEPTH_KM
    return underground and 0 <= dip <= 90 and posterior.depth_min_km <= depth <= posterior.depth_max_km


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})
def _log_likelihood(observed: Floats, modelled: Floats, weights: Floats, shared_weights: Floats) -> float:
    """Student's t for each value, so that a wild one counts for little, about the best common shift."""
    total = 0.0
    for axis in range(3):
        shift = 0.0
        for _ in range(3):  # reweighted means
            weight_sum, weighted = shared_weights[axis], 0.0
            for i in range(observed.shape[1]):
                residual, weight = observed[axis, i] - modelled[axis, i], weights[axis, i]
                off = residual - shift
                weight *= (_STUDENT_DEGREES + 1) / (_STUDENT_DEGREES + weight * off * off)
                weight_sum += weight
                weighted += weight * residual
            shift = weighted / weight_sum
        total -= shared_weights[axis] * shift * shift / 2
        for i in range(observed.shape[1]):
            off = observed[axis, i] - modelled[axis, i] - shift
            total -= (_STUDENT_DEGREES + 1) / 2 * log(1 + weights[axis, i] * off * off / _STUDENT_DEGREES)
    return total


@njit(cache=True, nogil=True, error_model="numpy")
def walk(posterior: Posterior, states: Floats, hurdles: Floats, densities: Floats, modelled_mm: Floats) -> int:
    """Walk from states[0], and count the moves. Each later row holds a step, and becomes the state after it.

    A step is taken if the log density, which goes to `densities`, gains more than the step's hurdle.
    """
    source, moves = np.empty(states.shape[1]), 0
    for row in range(states.shape[0]):
        state, density = states[row], -math.inf
        if row > 0:
            for i in range(state.size):
                state[i] += states[row - 1, i]
        if _place(posterior, state, source):
            displace(source, posterior.east_km, posterior.north_km, modelled_mm)
            density = _log_likelihood(posterior.observed_mm, modelled_mm, posterior.weights, posterior.shared_weights)
            for i in range(state.size):
                off = state[i] - posterior.prior_mean[i]
                density -= posterior.prior_weights[i] * off * off / 2
        if row == 0 or density > densities[row - 1] + hurdles[row]:
            densities[row] = density
            moves += row > 0
        else:
            densities[row] = densities[row - 1]
            for i in range(state.size):
                state[i] = states[row - 1, i]
    return moves
