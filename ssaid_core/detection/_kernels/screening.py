"""Rule out intervals cheaply, in float32.

The intervals of a chain share one end. Eight at a time, one in each lane, they are screened in a
single sweep away from it, two days at a time. Every shortcut errs only toward "it may fire".
"""

from typing import NamedTuple

from ssaid_core import lanes
from ssaid_core.arrays import Floats, Singles
from ssaid_core.detection._kernels.compiling import step
from ssaid_core.detection._kernels.contrast import DAY_0, kink_terms, line_terms
from ssaid_core.lanes import WIDTH, Lanes, filled, item, magnitude, paired, single

_ROUNDING = 2.0**-21  # eight float32 roundings
EDGE_DAYS = 24  # near its ends, an interval's V is too small for days to be left out
SAMPLE_DAYS = 6


class Chain(NamedTuple):
    """Intervals that grow from one day. The one at place i reaches shortest + i x stride days from it."""

    anchor: int
    direction: int  # 1 or -1
    shortest: int
    stride: int
    size: int


@step
def first_suspect(sums: Floats, local: Singles, peak: float, level: float, chain: Chain, place: int) -> int:
    """The first interval from `place` on whose contrast may exceed `level`, or else the chain's size.

    `peak` is at least the largest magnitude in the series; `local` is room for a copy of `sums`.
    """
    anchor, direction, shortest, stride, size = chain
    origin = DAY_0 + anchor
    base = item(sums, origin)
    growth = base - item(sums, origin - direction)
    span, ready = shortest + place * stride, 1
    while place < size:
        ready = _rebase(sums, local, origin, direction, base, growth, ready, span + (WIDTH - 1) * stride)
        ends, spacing = origin + direction * span, direction * stride
        at_ends, past_ends = lanes.gather(sums, ends, spacing), lanes.gather(sums, ends + direction, spacing)
        lengths = lanes.lane_numbers(sums) * stride + (span + 1)
        a, b, scale = line_terms(base, growth, at_ends, past_ends, lengths)
        a, b, n = _twice(a), _twice(b), _twice(lengths)
        lines = a, b, n, _twice(scale * (level * level))
        slack = (magnitude(a) + magnitude(b) * n) * (n * n * _ROUNDING)
        worst, offset = _twice(filled(sums, 0.0)), 1
        if span > 2 * EDGE_DAYS + 2 * SAMPLE_DAYS:
            # Sample the middle. The second difference of h is the line's residual, which bounds how far
            # h leaves its chord between samples; sqrt(V) sags less than 1 below its own chord.
            residual = peak + 2.0 * (magnitude(a + b) + magnitude(a + b + 3.0 * b * n))
            wide = slack + residual * (SAMPLE_DAYS**2 / 8) + level
            offset = span - EDGE_DAYS
            worst = _sweep(worst, local, origin, direction, 1, EDGE_DAYS, 1, lines, slack)
            stop = offset + SAMPLE_DAYS
            worst = _sweep(worst, local, origin, direction, EDGE_DAYS, stop, SAMPLE_DAYS, lines, wide)
        for number in range(min(WIDTH, size - place)):
            # A lane is read as the sweep reaches its end; what it gathers after that is never used.
            worst = _sweep(worst, local, origin, direction, offset, span, 1, lines, slack)
            if lanes.is_positive(worst, number):
                return place
            place, offset, span = place + 1, span, span + stride
    return size


@step
def _twice(values: Lanes) -> Lanes:
    return paired(single(values), single(values))


@step
def _rebase(
    sums: Floats,
    local: Singles,
    origin: int,
    direction: int,
    base: float,
    growth: float,
    offset: int,
    stop: int,
) -> int:
    """Fill `local` from `offset` to at least `stop`, and return how far it got.

    Sums taken from the anchor are small enough for float32, however long the series.
    """
    shift = offset if direction > 0 else -offset - (WIDTH - 1)
    line = (lanes.lane_numbers(sums) + shift) * (growth * direction) + base
    while offset < stop:
        lanes.store(local, origin + shift, single(lanes.load(sums, origin + shift) - line))
        line = line + growth * WIDTH
        shift += direction * WIDTH
        offset += WIDTH
    return offset


@step
def _sweep(
    worst: Lanes, local: Singles, origin: int, direction: int,
    offset: int, stop: int, spacing: int, lines: tuple[Lanes, ...], slack: Lanes,
) -> Lanes:  # fmt: skip
    """Raise `worst` to the largest (|h| + slack)^2 - level^2 V in range(offset, stop, spacing)."""
    a, b, n, scale = lines
    count = max(stop - offset + spacing - 1, 0) // spacing
    later = offset + count // 2 * spacing  # the lanes' second half takes the later days; both take a middle one
    offsets = paired(filled(local, offset), filled(local, later))
    while later < stop:
        first, second = item(local, origin + direction * offset), item(local, origin + direction * later)
        h, limit = kink_terms(paired(filled(local, first), filled(local, second)), offsets, a, b, n, scale)
        most = magnitude(h) + slack
        excess = most * most - limit
        worst = lanes.if_less(excess, worst, worst, excess)
        offsets = offsets + spacing
        offset, later = offset + spacing, later + spacing
    return worst
