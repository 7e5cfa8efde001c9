"""The scan, through the cache."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ssaid_core.analysis.network import Network
from ssaid_core.events.survey import Survey, survey_network
from ssaid_core.runs.cache import Entry, Task, key_of
from ssaid_core.runs.work import Work
from ssaid_core.settings.run import RunSettings


def cached_survey(network: Network, work: Work) -> Survey:
    usual = RunSettings()
    settings = replace(network.settings, detection=usual.detection, faults=usual.faults, surrogates=0)
    sources = network.cleaned, network.interface
    scan = partial(survey_network, *sources, network.settings, work.counting("scanning"))
    ((_, _, entry),) = work.cache.results("scan", [Task(None, key_of(*sources, settings), scan)], _here, _entry)
    assert isinstance(entry, Entry)
    tables = {name: _table(**stored) for name, stored in entry.record.items()}
    return Survey(**tables, **entry.arrays)


def _here(tasks: Iterable[tuple[Any, Callable]]) -> Iterator[tuple[Any, Any]]:
    """The scan needs the whole network, so it is not sent to a worker."""
    return ((label, task()) for label, task in tasks)


def _entry(survey: Survey) -> Entry:
    entry = Entry({}, {})
    for name, value in vars(survey).items():
        if isinstance(value, pd.DataFrame):
            dates = value.select_dtypes("datetime").astype("str")
            plain = value.assign(**dates).astype(object).where(value.notna(), None)
            entry.record[name] = {"types": value.dtypes.astype(str).to_dict(), "columns": plain.to_dict("list")}
        elif value is not None:
            entry.arrays[name] = value
    return entry


def _table(types: dict[str, str], columns: dict[str, list]) -> pd.DataFrame:
    return pd.DataFrame(columns, dtype=object).astype(types)
