"""Isolate-Detect's threshold pass: grow intervals from both ends of a stretch until one holds a kink.

The method tests the two sides' intervals in turn. Here each side is searched for its first interval
that fires, which stays valid while that end stays put, and the turn order only picks the winner.
"""

import math

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.compiling import step
from ssaid_core.detection.contrast import DAY_0, strongest_kink
from ssaid_core.detection.result import Singles
from ssaid_core.detection.screening import first_firing

SELECTION_CONSTANT, SELECTION_STRIDE = 1.25, 10  # the pass whose points go on to selection by sSIC


@step
def threshold_per_deviation(constant: float, days: int) -> float:
    """The threshold, c sigma sqrt(2 ln T), for second differences with a MAD of 1."""
    return constant * 1.4826 / math.sqrt(6) * math.sqrt(2 * math.log(days))


@step
def threshold_knots(
    sums: Floats, local: Singles, peak: float, threshold: float, stride: int, knots: Integers
) -> int:
    """Fill `knots` with day 0, the change-points in order and the last day. Returns how many."""
    days = sums.size - 2 * DAY_0
    start, end = 0, days - 1
    # Points found in the first half of the stretch fill `knots` upward, the others downward.
    low, high = 1, days - 1
    knots[0], knots[high] = 0, days - 1
    rights_done = lefts_done = 0
    right = left = right_day = left_day = -1  # each side's first interval to fire; -1 until searched
    while end - start > 2:
        right_span, left_span = stride - (start + 1) % stride, stride - (days - end) % stride
        # Each side's last interval, with this number, is the whole stretch.
        last_right = (end - start - right_span + stride - 1) // stride
        last_left = (end - start - left_span + stride - 1) // stride
        while right < 0 or left < 0:
            side = (start, 1, right_span, last_right) if right < 0 else (end, -1, left_span, last_left)
            found = first_firing(sums, local, peak, threshold, side[0], side[1], side[2], stride, side[3])
            if right < 0:
                right, right_day = found
            else:
                left, left_day = found
        whole_day = -1
        if right >= last_right or left >= last_left:
            whole_day = strongest_kink(sums, start, end, threshold)
        # The side that lags catches up, on turns below 0. Then they alternate until one runs out.
        right_level = max(rights_done, min(lefts_done, last_right))
        left_level = max(lefts_done, min(rights_done, last_left))
        turns = 2 * max(0, min(last_right - right_level, last_left - left_level) + 1)
        right_turn, right_kink = _turn(
            right, right_day, last_right, whole_day, rights_done, right_level, turns
        )
        left_turn, left_kink = _turn(left, left_day, last_left, whole_day, lefts_done, left_level, turns)
        turn, day = (right_turn, right_kink) if right_turn <= left_turn else (left_turn, left_kink)
        if turn >= turns:
            break
        rights_done = max(rights_done, right_level + turn // 2)
        lefts_done = max(lefts_done, left_level + turn // 2)
        if 2 * day > start + end:
            high -= 1
            knots[high], end, lefts_done, left = day, day, 0, -1
        else:
            knots[low], start, rights_done, right = day, day + 1, 0, -1
            low, lefts_done = low + 1, max(0, lefts_done - 1)
    for moved in range(days - high):
        knots[low + moved] = knots[high + moved]
    return low + days - high


@step
def _turn(
    place: int, day: int, last: int, whole_day: int, done: int, level: int, never: int
) -> tuple[int, int]:
    """When a side's first firing interval comes up, and its kink."""
    if place >= last:
        place, day = last, whole_day
    return (2 * (place - level) if day >= 0 and place >= done else never), day
