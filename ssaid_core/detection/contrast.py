"""How much a kink lowers the residual sum of squares of a straight line on an interval."""

from ssaid_core.arrays import Floats
from ssaid_core.detection.compiling import step

Cubic = tuple[float, float, float, float]


@step
def line_sums(sums: Floats, start: int, end: int) -> Cubic:
    """The ramp sums of the interval's own straight line, as a cubic in the days since `start`."""
    n = float(end - start + 1)
    before = sums[start] - sums[start - 1] if start > 0 else 0.0
    total = sums[end + 1] - sums[end] - before
    ramp = sums[end] - sums[start] - (n - 1) * before
    scale = 1 / (n * (n * n - 1))
    slope = (6 * (n - 1) * total - 12 * ramp) * scale
    level = total * (n * n - 1) * scale - slope * (n - 1) * 0.5
    return sums[start], before + level * 0.5 - slope * (1 / 6), level * 0.5, slope * (1 / 6)


@step
def kink_terms(sums: Floats, line: Cubic, start: int, end: int, offset: int) -> tuple[float, float]:
    """h squared, and V times 6n(n^2 - 1), for a kink `offset` days after `start`."""
    n, u = float(end - start + 1), float(offset)
    h = sums[start + offset] - (line[0] + u * (line[1] + u * (line[2] + u * line[3])))
    p = (u + 1) * (n - u)
    return h * h, p * (p - n) * (2 * p - n + 1)


@step
def squared_contrast(sums: Floats, start: int, end: int, day: int) -> float:
    n = float(end - start + 1)
    gain, variance = kink_terms(sums, line_sums(sums, start, end), start, end, day - start)
    return gain * 6 * n * (n * n - 1) / variance


@step
def strongest_kink(sums: Floats, start: int, end: int, threshold: float) -> int:
    """The day of the largest contrast, or -1 unless its square exceeds `threshold`."""
    n = float(end - start + 1)
    line = line_sums(sums, start, end)
    best = threshold / (6 * n * (n * n - 1))
    over = 0
    inside = sums[start + 1 : end]
    for i in range(inside.size):
        u = float(i + 1)
        h = inside[i] - (line[0] + u * (line[1] + u * (line[2] + u * line[3])))
        p = (u + 1) * (n - u)
        over += h * h > best * p * (p - n) * (2 * p - n + 1)
    day = -1
    if over:
        for offset in range(1, end - start):
            gain, variance = kink_terms(sums, line, start, end, offset)
            if gain > best * variance:
                best, day = gain / variance, start + offset
    return day
