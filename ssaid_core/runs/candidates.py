"""The tables of change-points and judged pairs, joined across windows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ssaid_core.confidence.judge import Judge, passes_usual_thresholds
from ssaid_core.pairing.pairs import Pair
from ssaid_core.preparation.network import CleanNetwork
from ssaid_core.preparation.windows import plan_windows
from ssaid_core.runs.detections import WindowVote
from ssaid_core.runs.progress import Progress, Reporter
from ssaid_core.runs.seams import kept_across_seams
from ssaid_core.runs.tables import CANDIDATES, CHANGE_POINTS, Table
from ssaid_core.settings.run import RunSettings

Row = dict[str, Any]  # of a table, with days in place of dates
AllVotes = Mapping[tuple[int, int], WindowVote]

_SAME_CHANGE_POINT_DAYS = 3


def change_point_table(network: CleanNetwork, findings: AllVotes) -> pd.DataFrame:
    rows = {
        place: [
            {"date": day, "support": round(support, 3), "earliest": earliest, "latest": latest}
            for day, support, earliest, latest in zip(
                found.change_points, found.support, found.earliest, found.latest, strict=True
            )
        ]
        for place, found in findings.items()
    }
    return _joined(CHANGE_POINTS, network, rows, ("date", "date"), _SAME_CHANGE_POINT_DAYS)


def candidate_table(network: CleanNetwork, findings: AllVotes, settings: RunSettings, report: Reporter) -> pd.DataFrame:
    """Every pair with its measures. None is confirmed yet."""
    rows: dict[tuple[int, int], list[Row]] = {}
    for window, days in enumerate(plan_windows(network.dates.size)):
        present = {row: found for (row, its_window), found in findings.items() if its_window == window}
        if not present:
            continue
        voted = {row: [pair[:2] for pair in found.pairs] for row, found in present.items()}
        judge = Judge(network, days, voted, settings)
        for row, found in present.items():
            rows[row, window] = [pair | {"confirmed": False} for pair in _station_pairs(judge, row, found)]
            report(Progress("scoring", len(rows), len(findings)))
    return _joined(CANDIDATES, network, rows, ("start", "end"), 0)


def _station_pairs(judge: Judge, row: int, found: WindowVote) -> list[Row]:
    judged = zip(found.pairs, judge.judge_voted(row), strict=True)
    pairs = [_dating(pair, found) | measures for pair, measures in judged]
    for (start, end), measures in judge.proposals(row):
        overlapped = [pair for pair in pairs if pair["start"] <= end and pair["end"] >= start]
        if not any(map(passes_usual_thresholds, overlapped)):
            pairs = [pair for pair in pairs if pair not in overlapped]
            pairs.append({"start": start, "end": end, "origin": "stack"} | measures)
    return pairs


def _dating(pair: Pair, found: WindowVote) -> Row:
    dating: Row = {
        "start": pair.start,
        "end": pair.end,
        "origin": "sic" if pair.supplied_interval else "slopes",
    }
    for name in ("start", "end"):
        (voted,) = np.nonzero(found.change_points == dating[name])
        interval = pair.supplied_interval
        if voted.size:
            interval = found.earliest[voted[0]], found.latest[voted[0]]
            dating["support"] = max(dating.get("support", 0), round(found.support[voted[0]], 3))
        dating[f"{name}_earliest"], dating[f"{name}_latest"] = interval or (None, None)
    return dating


def _joined(
    table: Table,
    network: CleanNetwork,
    rows: Mapping[tuple[int, int], list[Row]],
    span: tuple[str, str],
    apart_days: int,
) -> pd.DataFrame:
    spans = plan_windows(network.dates.size)
    windows_of: dict[int, dict[int, slice]] = defaultdict(dict)
    for row, window in sorted(rows):
        windows_of[row][window] = spans[window]

    def kept() -> Iterator[Row]:
        for row, windows in windows_of.items():
            found = [entry | {"window": window} for window in windows for entry in rows[row, window]]
            places = [(entry["window"], entry[span[0]], entry[span[1]]) for entry in found]
            for index in kept_across_seams(places, windows, apart_days):
                yield found[index] | {"station": network.names[row]}

    joined = pd.DataFrame(list(kept()), columns=list(table.types))
    for column in table.date_columns:
        joined[column] = network.dates[0] + pd.to_timedelta(joined[column].astype(float), unit="D")
    return table.conformed(joined)
