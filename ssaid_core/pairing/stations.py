"""A station's change-points and pairs, joined across its windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ssaid_core.detection.result import Detection
from ssaid_core.pairing.pairs import Pair, pair_change_points, pair_ramps
from ssaid_core.preparation.windows import StationWindow
from ssaid_core.settings.detection import TOLERANCE_DAYS
from ssaid_core.settings.run import RunSettings

Row = dict[str, Any]  # of a table, with days on the network's timeline in place of dates

BY_VOTE = ("slopes", "sic")  # the origins of its pairs
_SEAM_SLACK_DAYS = 10  # two windows may date one finding differently, each on the other's side of the seam


@dataclass(frozen=True, eq=False)
class WindowFindings:
    """All that is kept in memory of one station's vote in one window."""

    days: slice
    change_points: list[Row]
    pairs: list[Row]


def window_findings(series: StationWindow, detection: Detection, settings: RunSettings) -> WindowFindings:
    masked, shift = series.masked, series.first_day
    points = {
        day + shift: {
            "date": day + shift,
            "support": round(float(detection.support[index]), 3),
            "earliest": detection.earliest[index] + shift,
            "latest": detection.latest[index] + shift,
            "window": series.window,
        }
        for index, day in enumerate(detection.change_points.tolist())
        if not masked[day]
    }
    if settings.as_paper:
        pairs = pair_change_points(series.filled_mm, [day - shift for day in points], settings.region)
    else:
        # A change-point at a gap's rim is no finding, but the fit needs it to get the other slopes right.
        pairs = pair_ramps(series.filled_mm, detection.change_points.tolist(), settings.region)
    seen = [pair.shifted(shift) for pair in pairs if not masked[pair.start : pair.end + 1].all()]
    dated = [_dated(pair, points) | {"window": series.window} for pair in seen if points.keys() & set(pair[:2])]
    return WindowFindings(slice(shift, shift + masked.size), list(points.values()), dated)


def joined(windows: Mapping[int, WindowFindings]) -> tuple[list[Row], list[Row]]:
    """One station's change-points and pairs, each once and in order of time."""
    spans = {window: found.days for window, found in windows.items()}
    points = [point for found in windows.values() for point in found.change_points]
    pairs = [pair for found in windows.values() for pair in found.pairs]
    kept_points = kept_across_seams([(p["window"], p["date"], p["date"]) for p in points], spans, TOLERANCE_DAYS)
    kept_pairs = kept_across_seams([(p["window"], p["start"], p["end"]) for p in pairs], spans)
    return [points[index] for index in kept_points], [pairs[index] for index in kept_pairs]


def window_around(windows: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> int:
    """Of one station's rows of the windows table, the window in which these dates are farthest from an edge."""
    return int(windows.window[np.minimum(start - windows.start, windows.end - end).idxmax()])


def windows_of(candidates: pd.DataFrame, windows: pd.DataFrame) -> pd.Series:
    """The scan's pairs are given the window in which their station's vote is best looked at."""
    numbers, own = candidates.window.copy(), dict(list(windows.groupby("station")))
    for pair in candidates[numbers < 0].itertuples():
        numbers[pair.Index] = window_around(own[pair.station], pair.start, pair.end)
    return numbers


def _dated(pair: Pair, points: Mapping[int, Row]) -> Row:
    row: Row = {"start": pair.start, "end": pair.end, "origin": "sic" if pair.supplied_interval else "slopes"}
    for name in ("start", "end"):
        interval = pair.supplied_interval or (row[name], row[name])
        if point := points.get(row[name]):
            interval = point["earliest"], point["latest"]
            row["support"] = max(row.get("support", 0), point["support"])
        row[f"{name}_earliest"], row[f"{name}_latest"] = interval
    return row


def kept_across_seams(
    findings: Sequence[tuple[int, int, int]], windows: Mapping[int, slice], apart_days: int = 0
) -> list[int]:
    """Indices of one station's findings, each from the window in which it is farthest from an edge.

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
        at_home = depth(findings[index][0], index) >= deepest - 2 * _SEAM_SLACK_DAYS
        if at_home and not any(same(index, other) for other in kept):
            kept.append(index)
    return sorted(kept, key=lambda index: findings[index][1:])
