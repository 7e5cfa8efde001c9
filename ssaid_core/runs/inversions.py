"""Faults and slip histories, through the cache."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from ssaid_core.analysis.fault import fault_problem
from ssaid_core.analysis.network import Network
from ssaid_core.analysis.slip import slip_problem, slip_row
from ssaid_core.analysis.workers import Failure
from ssaid_core.faults.estimate import FaultEstimate
from ssaid_core.faults.targets import Target
from ssaid_core.preparation.event_fit import places_of
from ssaid_core.runs.cache import Entry, Task, key_of
from ssaid_core.runs.work import Work
from ssaid_core.slip.history import SlipHistory
from ssaid_core.tables import FAULTS, SLIP

# All that an inversion takes from an event. The vote changes none of it, so what was inverted before the vote stands.
_DECIDING = ["start", "end", "kind", "latitude", "longitude", "mw", "bearing_stations"]


@dataclass(frozen=True, eq=False)
class Faults:
    table: pd.DataFrame = field(default_factory=lambda: FAULTS.from_rows([]))
    failures: dict[Target, str] = field(default_factory=dict)  # why a target has none


@dataclass(frozen=True, eq=False)
class Histories:
    table: pd.DataFrame = field(default_factory=lambda: SLIP.from_rows([]))
    by_event: dict[int, SlipHistory] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)  # why an event has none


def cached_faults(network: Network, targets: Sequence[Target], events: pd.DataFrame, work: Work) -> Faults:
    """`events` is the whole catalogue."""
    settings, shared = network.settings, _shared_key(network, events)
    bounds = replace(settings.faults, targets="events")
    tasks = [
        Task(
            target,
            key_of(shared, bounds, settings.seed, settings.as_paper, target),
            partial(fault_problem, network, target, events),
            work.earlier.fault(target, events) if work.earlier else "",
        )
        for target in targets
    ]
    rows, failures = {}, {}
    for target, key, outcome in _counted("faults", tasks, work):
        if isinstance(outcome, Failure):
            failures[target] = outcome.cause
        else:
            rows[target] = target._asdict() | outcome.record | {"key": key}
    faults = FAULTS.from_rows(rows[target] for target in targets if target in rows)
    remark = (" A reviewer dropped " + faults.dropped + ".").where(faults.dropped != "", "")
    return Faults(faults.assign(note=(faults.note + remark).str.strip()), failures)


def cached_histories(network: Network, wanted: pd.DataFrame, events: pd.DataFrame, work: Work) -> Histories:
    """For the `wanted` among the `events`."""
    shared, by_number = _shared_key(network, events), {event.event: event for _, event in wanted.iterrows()}
    tasks = [
        Task(
            number,
            key_of(shared, number, event[_DECIDING].tolist()),
            partial(slip_problem, network, event, events),
            work.earlier.history(number, events) if work.earlier else "",
        )
        for number, event in by_number.items()
    ]
    outcomes = {number: (key, outcome) for number, key, outcome in _counted("slip", tasks, work)}
    rows, histories, failures = [], {}, {}
    for number, event in by_number.items():
        key, outcome = outcomes[number]
        if isinstance(outcome, Failure):
            failures[number] = outcome.cause
        else:
            histories[number] = SlipHistory(**outcome.arrays)
            rows.append(slip_row(network, event, histories[number], outcome.record) | {"key": key})
    return Histories(SLIP.from_rows(rows), histories, failures)


def _shared_key(network: Network, events: pd.DataFrame) -> str:
    catalogue = events[["event", *_DECIDING]], places_of(events)
    return key_of(network.cleaned, network.interface, network.settings.region, catalogue)


def _counted(kind: str, tasks: list[Task], work: Work) -> Iterator[tuple[Any, str, Entry | Failure]]:
    stage, entry_of = ("inverting", _fault_entry) if kind == "faults" else ("tracing", _history_entry)
    count = work.counting(stage)
    count(0, len(tasks))
    for done, result in enumerate(work.cache.results(kind, tasks, work.workers.prepared_results, entry_of), 1):
        yield result
        count(done, len(tasks))


def _fault_entry(estimate: FaultEstimate) -> Entry:
    return Entry(estimate.arrays(), estimate.row())


def _history_entry(traced: tuple[SlipHistory, Mapping[str, Any]]) -> Entry:
    return Entry(vars(traced[0]), dict(traced[1]))
