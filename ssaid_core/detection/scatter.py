"""A member's noise level: 1.4826 MAD(second differences) / sqrt 6."""

import math

from ssaid_core.arrays import Floats
from ssaid_core.detection.compiling import step


@step
def _median(values: Floats, low: float, high: float) -> float:
    rank = values.size // 2
    for _ in range(60):
        middle = (low + high) / 2
        below = 0
        for i in range(values.size):
            below += values[i] < middle
        if below == rank:
            break
        if below < rank:
            low = middle
        else:
            high = middle
    under, over = -math.inf, math.inf
    for i in range(values.size):
        under = max(under, values[i] if values[i] < middle else -math.inf)
        over = min(over, values[i] if values[i] >= middle else math.inf)
    return over if values.size % 2 else (under + over) / 2


@step
def noise_sigma(bends: Floats, level: float) -> float:
    centre = _median(bends, -1 - level, 1 + level)
    for i in range(bends.size):
        bends[i] = abs(bends[i] - centre)
    return 1.4826 * _median(bends, 0.0, 8 + 8 * level) / math.sqrt(6)
