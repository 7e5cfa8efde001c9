"""Isolate-Detect's threshold pass: grow intervals from both ends until one holds a kink."""

import math

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.compiling import step
from ssaid_core.detection.contrast import strongest_kink


@step
def threshold_knots(sums: Floats, sigma: float, constant: float, stride: int, knots: Integers) -> int:
    """Fill `knots` with day 0, the change-points in order and the last day. Returns how many."""
    days = sums.size - 1
    threshold = (constant * sigma) ** 2 * 2 * math.log(days)
    start, end = 0, days - 1
    rights_done = lefts_done = 0
    # Points found from the left fill `knots` upward, those from the right downward.
    low, high = 1, days - 1
    knots[0], knots[high] = 0, days - 1
    while end - start > 2:
        first_right = ((start + 1) // stride + 1) * stride - 1
        first_left = days - ((days - end) // stride + 1) * stride
        rights = (end - 1 - first_right) // stride + 2
        lefts = (first_left - start - 1) // stride + 2
        day = -1
        while day < 0:
            right = rights_done < rights
            left = lefts_done < lefts
            if rights_done + 1 < rights and rights_done < lefts_done:
                left = False
            elif lefts_done + 1 < lefts and lefts_done < rights_done:
                right = False
            elif not (right and left):
                break
            if right:
                day = strongest_kink(sums, start, min(first_right + rights_done * stride, end), threshold)
            if left and day < 0:
                day = strongest_kink(sums, max(first_left - lefts_done * stride, start), end, threshold)
            if day < 0:
                rights_done += right
                lefts_done += left
        if day < 0:
            break
        if 2 * day > start + end:
            high -= 1
            knots[high] = end = day
            lefts_done = 0
        else:
            knots[low] = day
            low += 1
            start, rights_done, lefts_done = day + 1, 0, max(0, lefts_done - 1)
    for moved in range(days - high):
        knots[low + moved] = knots[high + moved]
    return low + days - high
