"""A Kalman filter that applies the inverse of a station's covariance in linear time, with gaps.

The state is a level, which may step and wander, and parts that fade exponentially. A position is their sum plus white
noise. The first three fading parts are the coloured noise. Afterslip raises the level and lowers the fading parts by
as much, so that it appears as they fade.

The backward recursions are those of Durbin and Koopman (2012, section 4.4). Below, C is the covariance of a series, and
a step on day t is a series that is 0 before that day and 1 from it on. An array's first axis is east, north and up.
"""

from typing import NamedTuple

import numpy as np

from ssaid_core.arrays import Floats, Integers
from ssaid_core.compiling import compiled

# Equal variances with these memories imitate flicker noise from days to years.
MEMORY_DAYS = np.array([8.0, 60.0, 500.0])
_NOISES = MEMORY_DAYS.size
_FIRST_LEVEL_MM2 = 1e8  # a series may start anywhere
_NEGLIGIBLE = 1e-30  # keeps what fades from becoming subnormal, which many processors handle slowly

kernel = compiled(error_model="numpy", fastmath={"contract"})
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
    gains: Floats  # (3, days, state)
    weights: Floats  # (3, days): the inverse variance of each day's innovation
    links: Floats  # (3, days, state), to the steps before. links[:, t, 0] is step' C⁻¹ step for a step on day t.
    shock_squares: Floats  # (3, shocks): shock' C⁻¹ shock


@kernel
def run_filter(decay: Decay, noise: Variances, shocks: Shocks) -> Filtered:
    size, days = len(decay), noise.loudness.size
    gains, weights, links = np.empty((3, days, size)), np.empty((3, days)), np.empty((3, days, size))
    squares, sums = np.zeros((3, shocks.days.size)), np.empty(size)
    fading = np.empty((size, size))
    for i in range(size):
        for j in range(size):
            fading[i, j] = decay[i] * decay[j]
    for slot in range(3):
        covariance, shock = np.zeros((size, size)), 0
        covariance[0, 0] = _FIRST_LEVEL_MM2
        for day in range(days):
            loudness = noise.loudness[day] ** 2
            covariance[0, 0] += noise.level_mm2[slot, day]
            for i in range(1, 1 + _NOISES):
                covariance[i, i] += noise.coloured_mm2[slot, i - 1] * loudness * (1 - fading[i, i] if day else 1.0)
            for i in range(1 + _NOISES, size):
                covariance[i, i] += _NEGLIGIBLE
            while shock < shocks.days.size and shocks.days[shock] == day:
                for i in range(size):
                    for j in range(size):
                        covariance[i, j] += shocks.loadings_mm[shock, i] * shocks.loadings_mm[shock, j]
                shock += 1
            variance = noise.white_mm2[slot, day] * loudness
            for i in range(size):
                total = 0.0
                for j in range(size):
                    total += covariance[i, j]
                sums[i] = total
                variance += total
            weights[slot, day] = weight = 1 / variance
            for i in range(size):
                gains[slot, day, i] = sums[i] * weight
                for j in range(size):
                    covariance[i, j] = (covariance[i, j] - sums[i] * sums[j] * weight) * fading[i, j]
        information = np.zeros((size, size))
        for day in range(days - 1, -1, -1):
            own = weights[slot, day]
            for i in range(size):
                total = 0.0
                for j in range(size):
                    information[i, j] *= fading[i, j]
                    total += information[i, j] * gains[slot, day, j]
                sums[i] = total
                own += total * gains[slot, day, i]
            for i in range(size):
                for j in range(size):
                    information[i, j] += own - (sums[i] + sums[j])
                links[slot, day, i] = information[i, 0]
            while shock and shocks.days[shock - 1] == day:
                shock -= 1
                for i in range(size):
                    for j in range(size):
                        loadings = shocks.loadings_mm[shock, i] * shocks.loadings_mm[shock, j]
                        squares[slot, shock] += loadings * information[i, j]
    return Filtered(gains, weights, links, squares)


@kernel
def solve(decay: Decay, filtered: Filtered, shocks: Shocks, columns: Floats) -> tuple[Floats, Floats, Floats]:
    """For `columns` of (3, count, days), or of (1, count, days) if the components share them.

    Returns their innovations over their deviations, whose products are column' C⁻¹ column; a running sum over days of
    step' C⁻¹ column; and shock' C⁻¹ column.
    """
    size, (_, count, days), gains = len(decay), columns.shape, filtered.gains
    whitened, summed = np.empty((3, count, days)), np.empty((3, count, days))
    shocked, roots = np.zeros((3, count, shocks.days.size)), np.sqrt(filtered.weights)
    for column in range(count):
        # The components are independent, so the processor works on all three at once.
        state = np.zeros((3, size))
        for day in range(days):
            for slot in range(3):
                innovation = columns[min(slot, len(columns) - 1), column, day]
                for i in range(size):
                    innovation -= state[slot, i]
                whitened[slot, column, day] = innovation * roots[slot, day]
                for i in range(size):
                    state[slot, i] = (state[slot, i] + gains[slot, day, i] * innovation) * decay[i]
        state, totals, shock = np.zeros((3, size)), np.zeros(3), shocks.days.size
        for day in range(days - 1, -1, -1):
            for slot in range(3):
                solved = whitened[slot, column, day] * roots[slot, day]
                for i in range(size):
                    solved -= gains[slot, day, i] * decay[i] * state[slot, i]
                for i in range(size):
                    state[slot, i] = state[slot, i] * decay[i] + solved
                summed[slot, column, day] = totals[slot]
                totals[slot] -= state[slot, 0]
            while shock and shocks.days[shock - 1] == day:
                shock -= 1
                for slot in range(3):
                    for i in range(size):
                        shocked[slot, column, shock] += shocks.loadings_mm[shock, i] * state[slot, i]
    return whitened, summed, shocked


@kernel
def ramp_squares(decay: Decay, filtered: Filtered, absorbed: Floats, starts: Integers, ends: Integers) -> Floats:
    """ramp' P ramp, for ramps that are 0 up to their start and 1 from their end.

    P is C⁻¹ less what other terms absorb: step' P other = step' C⁻¹ other - a(step)' a(other), where `absorbed` is the
    running sum of a(step) over days, as (3, terms, days).
    """
    size, gains, links = len(decay), filtered.gains, filtered.links
    squares, unabsorbed = np.zeros((3, starts.size)), np.empty((3, size))  # the ramp less the filter's forecast of it
    for ramp in range(starts.size):
        start, end = starts[ramp], ends[ramp]
        unabsorbed.fill(0.0)
        for day in range(start + 1, end + 1):
            for slot in range(3):
                linked, innovation = 0.0, 1.0
                for i in range(size):
                    linked += links[slot, day, i] * unabsorbed[slot, i]
                    innovation += unabsorbed[slot, i]
                squares[slot, ramp] += 2 * linked + links[slot, day, 0]
                for i in range(size):
                    unabsorbed[slot, i] = (unabsorbed[slot, i] + (i == 0) - gains[slot, day, i] * innovation) * decay[i]
        for slot in range(3):
            total = squares[slot, ramp]
            for term in range(absorbed.shape[1]):
                total -= (absorbed[slot, term, end] - absorbed[slot, term, start]) ** 2
            squares[slot, ramp] = max(total, 0.0) / (end - start) ** 2
    return squares


@kernel
def ramp_products(decay: Decay, filtered: Filtered, absorbed: Floats, knots: Integers) -> Floats:
    """ramp' P other, for every two of the ramps that run from one knot to the next."""
    size, count, gains, links = len(decay), knots.size - 1, filtered.gains, filtered.links
    products, innovations = np.zeros((3, count, count)), np.empty(count)
    for slot in range(3):
        unabsorbed, taken = np.zeros((size, count)), np.empty((absorbed.shape[1], count))
        for ramp in range(count):
            start, end, row = knots[ramp], knots[ramp + 1], products[slot, ramp]
            rise = 1 / (end - start)
            for day in range(start + 1, end + 1):
                innovations.fill(0.0)
                innovations[ramp] = rise
                for i in range(size):
                    link = links[slot, day, i] * rise
                    row[ramp] += link * unabsorbed[i, ramp]
                    for other in range(count):
                        row[other] += link * unabsorbed[i, other]
                        innovations[other] += unabsorbed[i, other]
                row[ramp] += links[slot, day, 0] * rise**2
                unabsorbed[0, ramp] += rise
                for i in range(size):
                    gain, left = gains[slot, day, i], decay[i]
                    for other in range(count):
                        unabsorbed[i, other] = (unabsorbed[i, other] - gain * innovations[other]) * left
            for term in range(len(taken)):
                taken[term, ramp] = own = (absorbed[slot, term, end] - absorbed[slot, term, start]) * rise
                for other in range(ramp + 1):
                    row[other] -= own * taken[term, other]
            for other in range(ramp):
                products[slot, other, ramp] = row[other]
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
