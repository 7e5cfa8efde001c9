"""Isolate-Detect's second stage: drop the weakest point again and again, and keep the best set by sSIC."""

import math

from ssaid_core.arrays import Floats, Integers
from ssaid_core.detection.compiling import step
from ssaid_core.detection.contrast import squared_contrast
from ssaid_core.detection.piecewise import parameter_penalty, residual_squares


@step
def select_by_sic(
    sums: Floats, squares: float, knots: Integers, size: int, work: Floats, chosen: Integers
) -> int:
    """Write the change-points of the best set to `chosen` and return how many. `knots` is used up."""
    days = sums.size - 1
    strengths, ratios, heights = work[0], work[1], work[2]
    for knot in range(1, size - 1):
        strengths[knot] = squared_contrast(sums, knots[knot - 1], knots[knot + 1], knots[knot])
    point_penalty = 2 * parameter_penalty(days)
    best, misfit, count = math.inf, -math.inf, 0
    while misfit <= best:
        # The misfit only grows as points go, so the last one computed rules most sets out unsolved.
        if misfit + point_penalty * (size - 2) <= best:
            misfit = days * math.log(residual_squares(sums, squares, knots, size, ratios, heights))
            if misfit + point_penalty * (size - 2) <= best:
                best, count = misfit + point_penalty * (size - 2), size - 2
                for point in range(count):
                    chosen[point] = knots[point + 1]
        if size == 2:
            break
        _drop_weakest(sums, knots, size, strengths)
        size -= 1
    return count


@step
def _drop_weakest(sums: Floats, knots: Integers, size: int, strengths: Floats) -> None:
    weakest = 1
    for knot in range(2, size - 1):
        if strengths[knot] < strengths[weakest]:
            weakest = knot
    for knot in range(weakest, size - 1):
        knots[knot], strengths[knot] = knots[knot + 1], strengths[knot + 1]
    for knot in range(weakest - 1, weakest + 1):
        if 0 < knot < size - 2:
            strengths[knot] = squared_contrast(sums, knots[knot - 1], knots[knot + 1], knots[knot])
