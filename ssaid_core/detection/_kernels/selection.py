"""Isolate-Detect's second stage: drop the weakest point again and again, and keep the best set by sSIC."""

import math
from typing import NamedTuple

import numpy as np

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection._kernels.compiling import step
from ssaid_core.detection._kernels.contrast import DAY_0, squared_contrast
from ssaid_core.detection.piecewise import LEAST_UNEXPLAINED, eliminate, parameter_penalty
from ssaid_core.lanes import (
    WIDTH,
    Lanes,
    filled,
    if_less,
    item,
    lane,
    lane_numbers,
    load,
    smallest,
    store,
)


class Path(NamedTuple):
    """Room to work out the nested sets. Set i lacks the i weakest points."""

    knots: Integers  # day 0, the candidates in order, the last day
    before: Integers  # the knots still standing are a linked list
    after: Integers
    strengths: Floats
    leaves_at: Floats  # the first set that lacks the knot
    discount: float  # a set with one point fewer has the same sSIC when its RSS x this is the same


def empty_path(days: int) -> Path:
    knots, before, after = np.zeros((3, days), dtype=np.int64)
    discount = math.exp(-2 * parameter_penalty(days) / days)
    return Path(knots, before, after, np.zeros(days + WIDTH), np.zeros(days), discount)


@step
def select_by_sic(sums: Floats, squares: float, path: Path, size: int, chosen: Integers) -> int:
    """Write the best subset of `path.knots[1 : size - 1]` to `chosen`, and return its size."""
    knots, before, after, strengths, leaves_at, discount = path
    points = size - 2
    for knot in range(1, size - 1):
        before[knot], after[knot], leaves_at[knot] = knot - 1, knot + 1, math.inf
        strengths[knot] = squared_contrast(sums, item(knots, knot - 1), item(knots, knot + 1), item(knots, knot))
    strengths[0] = leaves_at[size - 1] = math.inf
    store(strengths, size - 1, filled(strengths, math.inf))
    floor, last_weight = LEAST_UNEXPLAINED * squares, discount**points
    best, best_set, weight, residual = math.inf, 0, 1.0, 0.0
    residuals = filled(sums, 0.0)
    for dropped in range(points + 1):
        if dropped % WIDTH == 0:
            if residual * last_weight > best:
                break  # the RSS only grows as points go, so no smaller set can win
            for order in range(max(1, dropped), min(dropped + WIDTH, points + 1)):
                leaves_at[_drop_weakest(sums, path, size)] = order
            residuals = _residual_squares(sums, squares, path, size, dropped)
        residual = max(lane(residuals, dropped % WIDTH), floor)
        if residual * weight <= best:
            best, best_set = residual * weight, dropped
        weight *= discount
    count = 0
    for knot in range(1, points + 1):
        chosen[count] = knots[knot]
        count += leaves_at[knot] > best_set
    return count


@step
def _drop_weakest(sums: Floats, path: Path, size: int) -> int:
    knots, before, after, strengths, _, _ = path
    least, places = load(strengths, 0), lane_numbers(strengths)
    at = WIDTH
    while at < size:
        others = load(strengths, at)
        places = if_less(others, least, lane_numbers(strengths) + at, places)
        least = if_less(others, least, others, least)
        at += WIDTH
    weakest = int(smallest(if_less(smallest(least), least, math.inf, places)))
    left, right = item(before, weakest), item(after, weakest)
    after[left], before[right], strengths[weakest] = right, left, math.inf
    for knot in left, right:
        if 0 < knot < size - 1:
            start, end = item(knots, item(before, knot)), item(knots, item(after, knot))
            strengths[knot] = squared_contrast(sums, start, end, item(knots, knot))
    return weakest


@step
def _residual_squares(sums: Floats, squares: float, path: Path, size: int, first_set: int) -> Lanes:
    """The RSS of eight consecutive sets, one in each lane. A lane passes over the knots that it lacks."""
    sets = lane_numbers(sums) + first_set
    moment = explained = previous_day = previous_sum = filled(sums, 0.0)
    diagonal = filled(sums, 1.0)
    day = 0
    for knot in range(1, size):
        leaves_at = item(path.leaves_at, knot)
        if leaves_at > first_set:
            day = item(path.knots, knot)
            ramp_sum = item(sums, DAY_0 + day)
            _, _, gain, next_diagonal, next_moment = eliminate(
                day - previous_day, ramp_sum - previous_sum, diagonal, moment
            )
            explained = if_less(sets, leaves_at, explained + gain, explained)
            diagonal = if_less(sets, leaves_at, next_diagonal, diagonal)
            moment = if_less(sets, leaves_at, next_moment, moment)
            previous_day = if_less(sets, leaves_at, day, previous_day)
            previous_sum = if_less(sets, leaves_at, ramp_sum, previous_sum)
    moment = moment + (item(sums, DAY_0 + day + 1) - item(sums, DAY_0 + day))
    return squares - explained - moment * moment / diagonal
