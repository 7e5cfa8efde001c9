"""Find the first of a chain of growing intervals that holds a kink.

The intervals share one end, the anchor. Eight at a time, one in each float32 lane, they are screened
in a single sweep away from it. Every shortcut errs only toward "it may fire", and the float64
contrast then decides, so screening never changes an answer.
"""

from ssaid_core.arrays import Floats
from ssaid_core.detection.compiling import step
from ssaid_core.detection.contrast import DAY_0, kink_terms, line_terms, strongest_kink
from ssaid_core.detection.lanes import (
    WIDTH,
    Lanes,
    filled,
    gather,
    if_less,
    is_positive,
    item,
    lane_numbers,
    load,
    magnitude,
    single,
    store,
)
from ssaid_core.detection.result import Singles

_ROUNDING = 2.0**-21  # eight float32 roundings
_MARGIN = 0.9999  # covers the rounding of h^2 and V themselves
EDGE_DAYS = 24  # near its ends, an interval's V is too small for days to be left out
SAMPLE_DAYS = 6


@step
def first_firing(
    sums: Floats, local: Singles, peak: float, threshold: float,
    anchor: int, direction: int, shortest: int, stride: int, count: int,
) -> tuple[int, int]:  # fmt: skip
    """The place in the chain and the day of the kink, or `count` and -1.

    Interval i reaches shortest + i x stride days from `anchor`, in a `direction` of 1 or -1. `peak`
    is at least the largest magnitude in the series, and `local` is room for as many values as `sums`.
    """
    origin = DAY_0 + anchor
    base = item(sums, origin)
    growth = base - item(sums, origin - direction)
    place, span, ready = 0, shortest, 1
    while place < count:
        # Sums taken from the anchor are small enough for float32, however long the series.
        while ready < span + (WIDTH - 1) * stride:
            first = ready if direction > 0 else -ready - (WIDTH - 1)
            shifted = load(sums, origin + first) - (base + growth * direction * first)
            store(local, origin + first, single(shifted - lane_numbers(sums) * (growth * direction)))
            ready += WIDTH
        ends, spacing = origin + direction * span, direction * stride
        lengths = lane_numbers(sums) * stride + (span + 1)
        at_ends, past_ends = gather(sums, ends, spacing), gather(sums, ends + direction, spacing)
        a, b, scale = line_terms(base, growth, at_ends, past_ends, lengths)
        a, b, n = single(a), single(b), single(lengths)
        lines = a, b, n, single(scale * (threshold * threshold * _MARGIN))
        bend = magnitude(a) + magnitude(b) * n
        slack = bend * (n * n * _ROUNDING)
        worst, offset = filled(local, 0.0), 1
        if span > 2 * EDGE_DAYS + 2 * SAMPLE_DAYS:
            # Sample the middle. The second difference of h is the line's residual, which bounds how far
            # h leaves its chord between samples; sqrt(V) sags less than 1 below its own chord.
            residual = peak + 2.0 * (magnitude(a + b) + magnitude(a + b + 3.0 * b * n))
            wide = slack + residual * (SAMPLE_DAYS**2 / 8) + threshold
            offset = span - EDGE_DAYS
            worst = _sweep(worst, local, origin, direction, 1, EDGE_DAYS, 1, lines, slack)
            worst = _sweep(
                worst, local, origin, direction, EDGE_DAYS, offset + SAMPLE_DAYS, SAMPLE_DAYS, lines, wide
            )
        for number in range(min(WIDTH, count - place)):
            # A lane is read as the sweep reaches its end; what it gathers after that is never used.
            worst = _sweep(worst, local, origin, direction, offset, span, 1, lines, slack)
            if is_positive(worst, number):
                far = anchor + direction * span
                day = strongest_kink(sums, min(anchor, far), max(anchor, far), threshold)
                if day >= 0:
                    return place, day
            place, offset, span = place + 1, span, span + stride
    return count, -1


@step
def _sweep(
    worst: Lanes, local: Singles, origin: int, direction: int,
    offset: int, stop: int, spacing: int, lines: tuple[Lanes, ...], slack: Lanes,
) -> Lanes:  # fmt: skip
    """Raise `worst` to the largest (|h| + slack)^2 - threshold^2 V in range(offset, stop, spacing)."""
    a, b, n, scale = lines
    offsets = filled(local, offset)
    while offset < stop:
        h, limit = kink_terms(item(local, origin + direction * offset), offsets, a, b, n, scale)
        most = magnitude(h) + slack
        excess = most * most - limit
        worst = if_less(excess, worst, worst, excess)
        offsets = offsets + spacing
        offset += spacing
    return worst
