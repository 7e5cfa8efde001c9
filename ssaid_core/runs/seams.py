"""Where windows overlap, each finding is taken once, from the window in which it is farthest from an edge."""

from collections.abc import Mapping, Sequence

_TOLERANCE_DAYS = 10  # two windows may date one finding differently, each on the other's side of the seam


def kept_across_seams(
    findings: Sequence[tuple[int, int, int]], windows: Mapping[int, slice], apart_days: int = 0
) -> list[int]:
    """Indices of one station's findings to keep, in order of time.

    Each is (window, first day, last day); `windows` holds those that the station took part in.
    """

    def depth(window: int, index: int) -> float:
        middle = sum(findings[index][1:]) / 2
        return min(middle - windows[window].start, windows[window].stop - 1 - middle)

    def same(one: int, other: int) -> bool:
        (window, first, last), (other_window, other_first, other_last) = findings[one], findings[other]
        return window != other_window and max(first, other_first) - min(last, other_last) <= apart_days

    kept: list[int] = []
    for index in sorted(range(len(findings)), key=lambda index: -depth(findings[index][0], index)):
        deepest = max(depth(window, index) for window in windows)
        at_home = depth(findings[index][0], index) >= deepest - 2 * _TOLERANCE_DAYS
        if at_home and not any(same(index, other) for other in kept):
            kept.append(index)
    return sorted(kept, key=lambda index: findings[index][1:])
