"""The catalogue: the survey's candidates, with the vote's pairs as their evidence, cut at one false-discovery rate."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssaid_core.arrays import Floats
from ssaid_core.confidence.judge import judge_pairs
from ssaid_core.earth.geography import sites_of
from ssaid_core.events.survey import Survey
from ssaid_core.pairing.stations import BY_VOTE, Row
from ssaid_core.preparation.clean_network import CleanNetwork
from ssaid_core.scan.search import LEAST_SCORE
from ssaid_core.scan.statistic import Ladder
from ssaid_core.settings.detection import TOLERANCE_DAYS
from ssaid_core.settings.run import RunSettings
from ssaid_core.settings.scoring import ScoreSettings
from ssaid_core.tables import CANDIDATES, DISTURBANCES, EVENTS, LONG_TERM, NAME_SEPARATOR, SHORT_TERM

_SLACK = pd.Timedelta(days=TOLERANCE_DAYS)
_ONE_SITE = "It is seen at one site only, where too few others were near enough to confirm it: check it by eye."
_NO_SITE = "It is clear at no single station, and only the network's stack shows it: check it by eye."


class Catalogue(NamedTuple):
    candidates: pd.DataFrame  # the pairs, each with its `event` or `weak_event` if it has one
    events: pd.DataFrame
    weak_events: pd.DataFrame  # beyond the false-discovery rate
    disturbances: pd.DataFrame  # a rival explains them better


def catalogue_of(
    survey: Survey,
    network: CleanNetwork,
    voted: Mapping[int, list[Row]],
    settings: RunSettings,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Catalogue:
    """`voted` has the vote's pairs by station row. Events are numbered in order of time, and then the others."""
    if settings.as_paper:
        return _as_paper(_measured(voted, voted, network, settings, progress), network)
    pairs = _measured(_with_sightings(voted, survey, network, settings), voted, network, settings, progress)
    pairs = _without_repeats(with_scores(pairs, survey.candidates, survey.near_scores, network))
    pairs = pairs.assign(confirmed=settings.scoring.confirms(pairs.score, pairs.station_score))
    found = _with_evidence(survey.candidates, pairs, network)
    if not settings.scoring.network_search:  # only what the vote proposes
        found = found[found.found_by != "scan"].assign(found_by="vote")
    slip = found[found.reason == ""].sort_values("score", ascending=False)
    rates = np.ceil(slip.chance_false.cumsum() / np.arange(1, len(slip) + 1) * 1e4 - 1e-6).clip(lower=1) / 1e4
    found = found.assign(false_discovery_rate=rates)
    scoring = settings.scoring
    stands = (found.false_discovery_rate <= scoring.false_discovery_rate) & (found.score > scoring.network_threshold)
    tables = found[stands], found[~stands & (found.reason == "")], found[found.reason != ""]
    numbers = {number: place + 1 for place, number in enumerate(pd.concat(tables).event)}
    owners = pairs.scan_event.map(numbers).astype("Int64")
    pairs = pairs.assign(
        scan_event=owners,
        event=owners.where(owners <= stands.sum()),
        weak_event=owners.where(owners > stands.sum()),
        false_discovery_rate=pairs.scan_event.map(found.set_index("event").false_discovery_rate).astype(float),
    )
    events, weak_events, disturbances = (table.assign(event=table.event.map(numbers)) for table in tables)
    return Catalogue(
        CANDIDATES.conformed(pairs),
        EVENTS.conformed(events),
        EVENTS.conformed(weak_events),
        DISTURBANCES.conformed(disturbances),
    )


def with_scores(
    pairs: pd.DataFrame, found: pd.DataFrame, near_scores: Floats | None, network: CleanNetwork
) -> pd.DataFrame:
    """Each pair with the statistic on its days near its station, and the candidate among `found` that it is part of.

    A pair of a disturbance has no `score`, since what it measures is not slip.
    """
    owners = pairs.scan_event.astype("Int64")
    for one in found.sort_values(["reason", "score"], ascending=[True, False]).itertuples():
        if one.kind == SHORT_TERM:
            during = pairs.index[owners.isna() & (pairs.start < one.end + _SLACK) & (pairs.end > one.start - _SLACK)]
            owners[during[pairs.station[during].isin(one.bearing_stations.split(NAME_SEPARATOR))]] = one.event
    near = pd.Series(np.nan, pairs.index)
    if near_scores is not None:
        ladder, first_date = Ladder(network.dates.size), pd.Timestamp(network.dates[0])
        cells = ladder.nearest(
            (pairs.start - first_date).dt.days.to_numpy(), (pairs.end - first_date).dt.days.to_numpy()
        )
        near[:] = near_scores[pairs.station.map(network.rows).to_numpy(int), cells].astype(float).round(2)
    by_number = found.set_index("event")
    stack_scores = owners.map(by_number.score).astype(float).fillna(near)
    is_slip = owners.map(by_number.reason).isin([""]) | (owners.isna() & (near <= LEAST_SCORE))
    return pairs.assign(scan_event=owners, stack_score=stack_scores, score=stack_scores.where(is_slip))


def _with_sightings(
    voted: Mapping[int, list[Row]], survey: Survey, network: CleanNetwork, settings: RunSettings
) -> dict[int, list[Row]]:
    """The scan proposes a pair at each station that moved with one of its candidates.

    It does so by the usual threshold, so that changing a threshold never changes the pairs.
    """
    pairs = {row: list(own) for row, own in voted.items()}
    slip = survey.candidates[survey.candidates.reason == ""].set_index("event")
    seen = survey.sightings[survey.sightings.event.isin(slip.index) & settings.scoring.network_search]
    best = seen.station_score == seen.groupby("event").station_score.transform("max")
    for one in seen[best | (seen.station_score > ScoreSettings().station_threshold)].itertuples():
        dates = {"start": network.day_of(one.start), "end": network.day_of(one.end)}
        origin = LONG_TERM if slip.kind[one.event] == LONG_TERM else "stack"
        proposal = dates | {"origin": origin, "scan_event": one.event, "window": -1, "least_score": one.station_score}
        pairs.setdefault(network.rows[one.station], []).append(proposal)
    return pairs


def _measured(
    pairs: Mapping[int, list[Row]],
    voted: Mapping[int, list[Row]],
    network: CleanNetwork,
    settings: RunSettings,
    progress: Callable[[int, int], None],
) -> pd.DataFrame:
    def spans(by_row: Mapping[int, list[Row]]) -> dict[int, list[tuple[int, int]]]:
        return {row: [(pair["start"], pair["end"]) for pair in own] for row, own in by_row.items()}

    rows = []
    for row, measures in sorted(judge_pairs(network, spans(pairs), spans(voted), settings, progress).items()):
        own = [pair | found for pair, found in zip(pairs[row], measures, strict=True)]
        for pair in sorted(own, key=lambda pair: (pair["start"], pair["end"])):
            # Slip does not move every station trenchward, so the scan's own direction counts too.
            score = np.fmax(pair.get("station_score", np.nan), pair.get("least_score", np.nan))
            rows.append(pair | {"station": network.names[row], "confirmed": False, "station_score": score})
    return CANDIDATES.from_day_rows(rows, network.dates[0])


def _without_repeats(pairs: pd.DataFrame) -> pd.DataFrame:
    """Without the scan's pairs at the stations where the vote shows the same candidate."""
    by_vote = pairs.origin.isin(BY_VOTE)
    shown = by_vote & ScoreSettings().confirms(pairs.score, pairs.station_score)
    repeated = shown.groupby([pairs.station, pairs.scan_event.fillna(0)]).transform("any")
    pairs = pairs[by_vote | ~repeated.astype(bool)]
    return pairs.drop_duplicates(["station", "start", "end"]).reset_index(drop=True)


def _with_evidence(found: pd.DataFrame, pairs: pd.DataFrame, network: CleanNetwork) -> pd.DataFrame:
    """Each candidate with what its confirmed pairs say. A disturbance keeps the count of the stations that see it."""
    own = pairs[pairs.confirmed]
    sites = sites_of(network.latitudes, network.longitudes)[own.station.map(network.rows).to_numpy(int)]
    by_event = own.assign(site=sites, by_vote=own.origin.isin(BY_VOTE)).groupby("scan_event")
    counts = {"stations": by_event.station.nunique(), "sites": by_event.site.nunique()}
    found = found.assign(
        **{name: found.event.map(count).fillna(found[name] * (found.reason != "")) for name, count in counts.items()},
        p_tilde=found.event.map(by_event.p_tilde.max()),
        found_by=np.where(found.event.map(by_event.by_vote.any()).isin([True]), "scan and vote", "scan"),
    )
    notes = found.note
    for count, caution in ((0, _NO_SITE), (1, _ONE_SITE)):
        notes = notes.mask(found.sites == count, (found.note + " " + caution).str.strip())
    return found.assign(note=notes.where(found.reason == "", ""))


def _as_paper(pairs: pd.DataFrame, network: CleanNetwork) -> Catalogue:
    """The paper does not join stations' pairs, so each that is probable, and has a place, is an event."""
    rows = pairs.station.map(network.rows).to_numpy(int)
    pairs = pairs.assign(confirmed=pairs.category == "probable")
    placed = pairs.assign(latitude=network.latitudes[rows].round(4), longitude=network.longitudes[rows].round(4))
    placed = placed[placed.confirmed & placed.latitude.notna()].sort_values("start", kind="stable")
    placed = placed.assign(event=np.arange(1, len(placed) + 1), duration_days=(placed.end - placed.start).dt.days)
    same = {"stations": 1, "sites": 1, "kind": SHORT_TERM, "found_by": "vote", "note": ""}
    events = EVENTS.from_rows(pair | same | {"bearing_stations": pair["station"]} for pair in placed.to_dict("records"))
    return Catalogue(pairs.assign(event=placed.event.astype("Int64")), events, events[:0], DISTURBANCES.from_rows([]))
