"""A Kalman filter that applies the inverse of a station's covariance in linear time, with gaps.

The state is a level, which may step and wander, and parts that fade exponentially. A position is their sum plus white
noise. The first three fading parts are the coloured noise. Afterslip raises the level and lowers the fading parts by
as much, so that it appears as they fade.

The backward recursions are those of Durbin and Koopman (2012, section 4.4). Below, C is the covariance of a series, and
a step on day t is a series that is 0 before that day and 1 from it on.

A first axis of 3 is east, north and up. The kernels work on all three at once, as `lanes`.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ssaid_core.arrays import Floats, Integers
from ssaid_core.compiling import compiled, without_reference_counts
from ssaid_core.lanes import COMPONENT_LANES, Lanes, components, get, lane, put

# Equal variances with these memories imitate flicker noise from days to years.
MEMORY_DAYS = np.array([8.0, 60.0, 500.0])
_NOISES = MEMORY_DAYS.size
_FIRST_LEVEL_MM2 = 1e8  # a series may start anywhere
_NEGLIGIBLE = 1e-30  # keeps what fades from becoming subnormal, which many processors handle slowly

kernel = compiled(error_model="numpy", fastmath={"contract"}, no_cfunc_wrapper=True)
inlined = register_jitable(forceinline=True, **without_reference_counts())
# What is left of each part of the state after a day. As a tuple, its length is known when the loops are compiled.
Decay = tuple[float, ...]


class Variances(NamedTuple):
    white_mm2: Floats  # (3, days), infinite on a missing day
    coloured_mm2: Floats  # (3, noises)
    loudness: Floats  # (days,)
    level_mm2: Floats  # (3, days): of the level's change on each day


class Shocks(NamedTuple):
    """Each changes the state on its day, by its loadings times an unknown weight of unit variance."""

    days: Integers  # in order
    loadings_mm: Floats  # (shocks, state)


class Filtered(NamedTuple):
    gains: Floats  # (days, state, lanes)
    weights: Floats  # (days, lanes): the inverse variance of each day's innovation
    links: Floats  # (days, state, lanes), to the steps before. links[t, 0] is step' C⁻¹ step for a step on day t.
    shock_squares: Floats  # (shocks, lanes): shock' C⁻¹ shock


@kernel
def run_filter(decay: Decay, noise: Variances, shocks: Shocks) -> Filtered:
    size, days, loadings_mm = len(decay), noise.loudness.size, shocks.loadings_mm
    gains, links = np.empty((days, size, COMPONENT_LANES)), np.empty((days, size, COMPONENT_LANES))
    weights, squares = np.empty((days, COMPONENT_LANES)), np.zeros((shocks.days.size, COMPONENT_LANES))
    sums, fading = np.empty((size, COMPONENT_LANES)), np.empty((size, size))
    for i in range(size):
        for j in range(size):
            fading[i, j] = decay[i] * decay[j]
    covariance, shock = np.zeros((size, size, COMPONENT_LANES)), 0
    put(covariance, (0, 0), _FIRST_LEVEL_MM2)
    for day in range(days):
        loudness = noise.loudness[day] ** 2
        _add(covariance, (0, 0), _column(noise.level_mm2, day))
        for i in range(1, 1 + _NOISES):
            renewed = 1 - fading[i, i] if day else 1.0
            _add(covariance, (i, i), _column(noise.coloured_mm2, i - 1) * (loudness * renewed))
        for i in range(1 + _NOISES, size):
            _add(covariance, (i, i), _NEGLIGIBLE)
        while shock < shocks.days.size and shocks.days[shock] == day:
            for i in range(size):
                for j in range(size):
                    _add(covariance, (i, j), loadings_mm[shock, i] * loadings_mm[shock, j])
            shock += 1
        variance = _column(noise.white_mm2, day) * loudness
        for i in range(size):
            total = _zero()
            for j in range(size):
                total = total + get(covariance, (i, j))
            put(sums, (i,), total)
            variance = variance + total
        weight = 1 / variance
        put(weights, (day,), weight)
        for i in range(size):
            total = get(sums, (i,))
            put(gains, (day, i), total * weight)
            for j in range(size):
                put(covariance, (i, j), (get(covariance, (i, j)) - total * get(sums, (j,)) * weight) * fading[i, j])
    information = np.zeros((size, size, COMPONENT_LANES))
    for day in range(days - 1, -1, -1):
        own = get(weights, (day,))
        for i in range(size):
            total = _zero()
            for j in range(size):
                total = total + get(information, (i, j)) * fading[i, j] * get(gains, (day, j))
            put(sums, (i,), total)
            own = own + total * get(gains, (day, i))
        for i in range(size):
            total = get(sums, (i,))
            for j in range(size):
                put(information, (i, j), get(information, (i, j)) * fading[i, j] + (own - (total + get(sums, (j,)))))
            put(links, (day, i), get(information, (i, 0)))
        while shock and shocks.days[shock - 1] == day:
            shock -= 1
            for i in range(size):
                for j in range(size):
                    _add(squares, (shock,), loadings_mm[shock, i] * loadings_mm[shock, j] * get(information, (i, j)))
    return Filtered(gains, weights, links, squares)


@kernel
def solve(decay: Decay, filtered: Filtered, shocks: Shocks, columns: Floats) -> tuple[Floats, Floats]:
    """A running sum over days of step' C⁻¹ column, and shock' C⁻¹ column.

    `columns` is (3, count, days), or (1, count, days) if the components share them.
    """
    size, (_, count, days), gains = len(decay), columns.shape, filtered.gains
    summed, shocked = np.empty((3, count, days)), np.zeros((3, count, shocks.days.size))
    state, innovations = np.zeros((count, size, COMPONENT_LANES)), np.empty((days, count, COMPONENT_LANES))
    north, up = (1, 2) if len(columns) == 3 else (0, 0)
    for day in range(days):
        for column in range(count):
            innovation = components(columns[0, column, day], columns[north, column, day], columns[up, column, day])
            for i in range(size):
                innovation = innovation - get(state, (column, i))
            put(innovations, (day, column), innovation)
            for i in range(size):
                put(state, (column, i), (get(state, (column, i)) + get(gains, (day, i)) * innovation) * decay[i])
    state, totals, shock = np.zeros_like(state), np.zeros((count, COMPONENT_LANES)), shocks.days.size
    for day in range(days - 1, -1, -1):
        for column in range(count):
            solved = get(innovations, (day, column)) * get(filtered.weights, (day,))
            for i in range(size):
                solved = solved - get(gains, (day, i)) * decay[i] * get(state, (column, i))
            for i in range(size):
                put(state, (column, i), get(state, (column, i)) * decay[i] + solved)
            for slot in range(3):
                summed[slot, column, day] = totals[column, slot]
            put(totals, (column,), get(totals, (column,)) - get(state, (column, 0)))
        while shock and shocks.days[shock - 1] == day:
            shock -= 1
            for column in range(count):
                for slot in range(3):
                    for i in range(size):
                        shocked[slot, column, shock] += shocks.loadings_mm[shock, i] * state[column, i, slot]
    return summed, shocked


@kernel
def ramp_means(summed: Floats, starts: Integers, ends: Integers) -> Floats:
    """A ramp is the mean of its days' steps, so this turns a running sum over steps into a value for each ramp."""
    means = np.empty((3, starts.size))
    for slot in range(3):
        for ramp in range(starts.size):
            means[slot, ramp] = (summed[slot, ends[ramp]] - summed[slot, starts[ramp]]) / (ends[ramp] - starts[ramp])
    return means


@kernel
def ramp_squares(decay: Decay, filtered: Filtered, absorbed: Floats, starts: Integers, ends: Integers) -> Floats:
    """ramp' P ramp, for ramps that are 0 up to their start and 1 from their end.

    P is C⁻¹ less what other terms absorb: step' P other = step' C⁻¹ other - a(step)' a(other), where `absorbed` is the
    running sum of a(step) over days, as (3, terms, days).
    """
    squares, unforeseen = np.empty((3, starts.size)), np.empty((1, len(decay), COMPONENT_LANES))
    for ramp in range(starts.size):
        start, end, total = starts[ramp], ends[ramp], _zero()
        for i in range(len(decay)):
            put(unforeseen, (0, i), 0.0)
        for day in range(start + 1, end + 1):
            total = total + 2 * _carry(decay, filtered, day, unforeseen, 0, 1.0) + get(filtered.links, (day, 0))
        for term in range(absorbed.shape[1]):
            taken = _column(absorbed[:, term], end) - _column(absorbed[:, term], start)
            total = total - taken * taken
        for slot in range(3):
            squares[slot, ramp] = max(lane(total, slot), 0.0) / (end - start) ** 2
    return squares


@kernel
def ramp_products(decay: Decay, filtered: Filtered, absorbed: Floats, knots: Integers) -> Floats:
    """ramp' P other, for every two of the ramps that run from one knot to the next."""
    count, terms = knots.size - 1, absorbed.shape[1]
    products, taken = np.empty((3, count, count)), np.empty((count, terms, COMPONENT_LANES))
    unforeseen = np.zeros((count, len(decay), COMPONENT_LANES))
    for ramp in range(count):
        start, end, totals = knots[ramp], knots[ramp + 1], np.zeros((ramp + 1, COMPONENT_LANES))
        rise = 1 / (end - start)
        for day in range(start + 1, end + 1):
            for other in range(ramp):
                _add(totals, (other,), _carry(decay, filtered, day, unforeseen, other, 0.0))
            own = 2 * _carry(decay, filtered, day, unforeseen, ramp, rise) + rise * get(filtered.links, (day, 0))
            _add(totals, (ramp,), own)
        for term in range(terms):
            put(taken, (ramp, term), (_column(absorbed[:, term], end) - _column(absorbed[:, term], start)) * rise)
        for other in range(ramp + 1):
            total = get(totals, (other,)) * rise
            for term in range(terms):
                total = total - get(taken, (ramp, term)) * get(taken, (other, term))
            for slot in range(3):
                products[slot, ramp, other] = products[slot, other, ramp] = lane(total, slot)
    return products


@kernel
def motion(decay: Decay, shocks: Shocks, weights: Floats, days: int) -> Floats:
    """What the shocks do to the positions, as (days, 3), if they have these `weights`, as (shocks, 3)."""
    moved_mm, state, shock = np.zeros((days, 3)), np.zeros((3, len(decay))), 0
    for day in range(days):
        while shock < shocks.days.size and shocks.days[shock] == day:
            for slot in range(3):
                for i in range(len(decay)):
                    state[slot, i] += weights[shock, slot] * shocks.loadings_mm[shock, i]
            shock += 1
        for slot in range(3):
            for i in range(len(decay)):
                moved_mm[day, slot] += state[slot, i]
                state[slot, i] = state[slot, i] * decay[i] + _NEGLIGIBLE
    return moved_mm


@inlined
def _carry(decay: Decay, filtered: Filtered, day: int, unforeseen: Floats, ramp: int, rise: float) -> Lanes:
    """Take a ramp through a day on which it may rise. Returns step' C⁻¹ (the ramp so far), for a step on that day.

    `unforeseen[ramp]` is the ramp less the filter's forecast of it, as a state.
    """
    linked, innovation = _zero(), _zero() + rise
    for i in range(len(decay)):
        linked = linked + get(filtered.links, (day, i)) * get(unforeseen, (ramp, i))
        innovation = innovation + get(unforeseen, (ramp, i))
    _add(unforeseen, (ramp, 0), rise)
    for i in range(len(decay)):
        put(unforeseen, (ramp, i), (get(unforeseen, (ramp, i)) - get(filtered.gains, (day, i)) * innovation) * decay[i])
    return linked


@inlined
def _column(values: Floats, index: int) -> Lanes:
    return components(values[0, index], values[1, index], values[2, index])


@inlined
def _zero() -> Lanes:
    return components(0.0, 0.0, 0.0)


@inlined
def _add(array: Floats, indices: tuple[int, ...], value: Lanes) -> None:
    put(array, indices, get(array, indices) + value)
