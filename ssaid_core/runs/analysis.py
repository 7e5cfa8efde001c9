"""A run's steps in their order, and the tables that they give. Begin at `analyse_network`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from ssaid_core import robust
from ssaid_core.analysis.events import Events, events_from, events_need_vote, search
from ssaid_core.analysis.network import Network, prepare
from ssaid_core.analysis.votes import Votes
from ssaid_core.analysis.workers import open_workers
from ssaid_core.arrays import Floats
from ssaid_core.confidence.surrogates import surrogate
from ssaid_core.events import caveats
from ssaid_core.events.catalogue import Catalogue
from ssaid_core.events.context import with_magnitudes
from ssaid_core.events.numbering import renumbered
from ssaid_core.events.survey import Survey
from ssaid_core.faults.targets import event_targets, pair_targets
from ssaid_core.inputs import Inputs
from ssaid_core.notices import Notice
from ssaid_core.preparation.windows import plan_station_windows
from ssaid_core.runs.cache import Cache
from ssaid_core.runs.detections import count_cached_votes, is_long_vote, voting_meanwhile
from ssaid_core.runs.inversions import Faults, Histories, cached_faults, cached_histories
from ssaid_core.runs.progress import silent
from ssaid_core.runs.scanning import cached_survey
from ssaid_core.runs.work import Work
from ssaid_core.settings.run import RunSettings
from ssaid_core.slip.record import along_strike, migration_table
from ssaid_core.tables import LONG_TERM, NUMBERED


@dataclass(frozen=True, eq=False)
class Analysis:
    """The tables are named as in a run folder."""

    windows: pd.DataFrame
    change_points: pd.DataFrame
    candidates: pd.DataFrame
    events: pd.DataFrame
    weak_events: pd.DataFrame
    disturbances: pd.DataFrame
    faults: pd.DataFrame
    slip: pd.DataFrame
    migration: pd.DataFrame
    along_strike: pd.DataFrame
    detectability: pd.DataFrame
    blind: pd.DataFrame
    error_rates: pd.DataFrame
    near_scores: Floats | None
    notices: list[Notice]  # of these results; the network has those of the inputs
    surrogate_events: list[int]  # how many events each surrogate gave


def analyse_network(
    network: Network, work: Work, numbered: pd.DataFrame, show_early: Callable[[Analysis], None] | None = None
) -> Analysis:
    """From a cleaned network to its catalogue. `numbered` has the events that the run has had, whose numbers last.

    Events need no vote, so before a long one they are shown, and then shown again with their faults and histories.
    """
    settings = network.settings
    votes = work.earlier.votes() if work.earlier else Votes(network, plan_station_windows(network.cleaned, settings))
    if show_early and not events_need_vote(settings) and is_long_vote(votes):
        survey = cached_survey(network, work)
        _show_before_vote(survey, votes, numbered, work, show_early)
    else:
        with voting_meanwhile(votes, work):
            survey = cached_survey(network, work)
    count_cached_votes(votes, work, survey.sightings)
    events = _numbered(events_from(network, survey, votes, work.counting("scoring")), numbered)
    faults, histories = _inverted(events, work, with_pairs=settings.faults.targets == "probable")
    surrogate_events = count_surrogate_events(network, events.table, work)
    return replace(_tables(events, faults, histories), surrogate_events=surrogate_events)


def analyse(inputs: Inputs, settings: RunSettings, *, threads: int | None = None) -> Analysis:
    """For experiments: nothing is written."""
    network = prepare(inputs, settings)
    with open_workers(threads) as workers:
        return analyse_network(network, Work(workers, Cache(None), silent), NUMBERED.from_rows([]))


def count_surrogate_events(network: Network, events: pd.DataFrame, work: Work) -> list[int]:
    """The events that each of the settings' event-free copies of the network gives, searched in quick mode."""
    settings, count = network.settings, work.counting("surrogates")
    quick = replace(settings, detection=replace(settings.detection, quick=True))
    counts: list[int] = []
    for number in range(settings.surrogates):
        count(number, settings.surrogates)
        seed = robust.derived_seed(settings.seed, "surrogate", number)
        copy = replace(network, cleaned=surrogate(network.cleaned, events, settings.region, seed), settings=quick)
        counts.append(len(search(copy, work.workers)))
        count(number + 1, settings.surrogates)
    return counts


def _show_before_vote(
    survey: Survey, votes: Votes, numbered: pd.DataFrame, work: Work, show: Callable[[Analysis], None]
) -> None:
    if survey.near_scores is None:  # there was no scan
        return
    early = _numbered(events_from(votes.network, survey, votes, work.counting("scoring")), numbered)
    show(_tables(early, None, Histories()))
    if votes.network.settings.faults.targets != "none":
        with voting_meanwhile(votes, work):
            show(_tables(early, *_inverted(early, work, with_pairs=False)))


def _numbered(events: Events, numbered: pd.DataFrame) -> Events:
    pairs, tables = renumbered(events.pairs, events.catalogue[1:], numbered)
    catalogue = Catalogue(pairs, *tables)
    return replace(events, catalogue=catalogue, table=catalogue.events)


def _inverted(events: Events, work: Work, with_pairs: bool) -> tuple[Faults, Histories]:
    network, settings, pairs = events.network, events.network.settings, events.pairs
    if settings.faults.targets == "none":
        return Faults(), Histories()
    targets = event_targets(events.table)
    if settings.as_paper:  # each probable pair is an event already, and the paper has no slip histories
        return cached_faults(network, targets, events.table, work), Histories()
    if with_pairs:
        targets += pair_targets(pairs[(pairs.category == "probable") & (pairs.origin != LONG_TERM)], network.cleaned)
    faults = cached_faults(network, targets, events.table, work)
    return faults, cached_histories(network, events.table, events.table, work)


def _tables(found: Events, faults: Faults | None, histories: Histories) -> Analysis:
    """`faults` is None while they are still to be inverted."""
    events, settings, inverted = found.table.copy(), found.network.settings, faults or Faults()
    for target, cause in inverted.failures.items():
        its = events.event == target.event
        events.loc[its, "note"] = (events.note[its] + f" No fault: {cause}").str.strip()
    notices = [
        *found.notices,
        *caveats.fault_notices(events, faults and faults.table, settings),
        *caveats.history_notices(histories.failures),
    ]
    return Analysis(
        windows=found.windows,
        change_points=found.change_points,
        candidates=found.pairs,
        events=with_magnitudes(events, inverted.table, histories.table),
        weak_events=found.catalogue.weak_events,
        disturbances=found.catalogue.disturbances,
        faults=inverted.table,
        slip=histories.table,
        migration=migration_table(histories.by_event),
        along_strike=along_strike(histories.by_event, set(events.event[events.kind == LONG_TERM])),
        detectability=found.survey.detectability,
        blind=found.survey.blind,
        error_rates=found.survey.error_rates,
        near_scores=found.survey.near_scores,
        notices=notices,
        surrogate_events=[],
    )
