"""From inputs to a run folder. The command line, the dashboard and Python callers all come through here."""

import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from ssaid_core import tables
from ssaid_core.analysis.network import Network, prepare
from ssaid_core.analysis.telling import warnings_first
from ssaid_core.analysis.workers import open_workers
from ssaid_core.code_identity import CODE
from ssaid_core.inputs import Inputs
from ssaid_core.preparation.windows import plan_station_windows
from ssaid_core.runs import provisional
from ssaid_core.runs.analysis import Analysis, analyse_network
from ssaid_core.runs.cache import Cache
from ssaid_core.runs.claiming import claimed, holds_other_release, make_room
from ssaid_core.runs.damage import line_counts
from ssaid_core.runs.folder import Run
from ssaid_core.runs.input_store import save_inputs, series_checksum
from ssaid_core.runs.manifest import Manifest
from ssaid_core.runs.network_store import save_near_scores, save_network
from ssaid_core.runs.progress import Progress, Reporter, silent
from ssaid_core.runs.work import Work
from ssaid_core.settings.run import RunSettings
from ssaid_core.storage import StorageError

_TABLES = (
    tables.WINDOWS,
    tables.CHANGE_POINTS,
    tables.CANDIDATES,
    tables.EVENTS,
    tables.FAULTS,
    *(table for table in tables.SINCE_FORMAT_2 if table != tables.NUMBERED),
    *tables.SINCE_FORMAT_3,
)


def run_network(
    inputs: Inputs,
    out: str | Path,
    settings: RunSettings | None = None,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Reporter | None = None,
) -> Run:
    """Clean, find events, vote and invert, into a run folder. An unfinished run there carries on.

    Parameters
    ----------
    inputs : Inputs
        From `read_inputs`, or a simulated network's `inputs`.
    out : path
        The run folder.
    settings : RunSettings, optional
        By default the full grid, with the region chosen from the stations' coordinates.
    threads : int, optional
        By default one for each core. The tables do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler whose workers do the work.
    overwrite : bool, default False
        Replace a different run in `out`, or the results of another release, which are otherwise returned as they
        are. Only files that SSAID wrote are deleted.
    progress : callable, optional
        Called with an object that has `stage`, `done` and `total`.

    Returns
    -------
    Run
        As `open_run` gives it. Read its `notices` first.

    Examples
    --------
    >>> network = simulate_network(stations=9, days=250, magnitudes=[6.5])
    >>> quick = RunSettings(detection=DetectionSettings(quick=True))
    >>> run = run_network(network.inputs, "my-run", quick)
    >>> len(run.events), run.settings.region.name
    (1, 'nankai')
    """
    started, folder = time.monotonic(), Path(out)
    settings, report = settings or RunSettings(), progress or silent
    # Whatever can refuse the run does so before the folder is touched.
    asked = new_manifest(inputs, settings)
    if not overwrite and holds_other_release(folder, asked):
        return Run(folder)
    report(Progress("cleaning"))
    network = prepare(inputs, settings)
    plan_station_windows(network.cleaned, network.settings)
    manifest = replace(asked, settings=network.settings)
    with open_workers(threads, scheduler) as workers, claimed(folder):
        make_room(folder, manifest, overwrite, inputs, asked)
        work = Work(workers, Cache(folder), report)
        write_run(folder, manifest, network, work, started)
        drop_unused_results(folder, work.cache)
    return Run(folder)


def new_manifest(inputs: Inputs, settings: RunSettings) -> Manifest:
    files = [{"name": file.name, "sha256": file.sha256} for file in inputs.reports if file.kind != "skipped"]
    created = datetime.now(UTC).isoformat(timespec="seconds")
    return Manifest(settings, series_checksum(inputs), files, inputs.simulated, created, code=CODE)


def write_run(folder: Path, manifest: Manifest, network: Network, work: Work, started: float) -> None:
    """Everything but the cache's entries goes into `folder`. It holds numbered.csv if the run has had events before."""
    provisional.withdraw(folder)  # a stopped run may have left one, with other settings
    manifest.write(folder)
    save_inputs(folder / "inputs", network.inputs)
    save_network(folder, network.cleaned)
    numbered = tables.NUMBERED.read_if_present(folder)

    def contents(analysis: Analysis) -> dict[str, pd.DataFrame]:
        told = warnings_first([*network.notices, *analysis.notices])
        named = {table.name: getattr(analysis, table.name) for table in _TABLES} | {"numbered": numbered}
        return named | {"notices": tables.NOTICES.from_rows(notice._asdict() for notice in told)}

    def show_early(early: Analysis) -> None:
        save_near_scores(folder, early.near_scores)
        provisional.publish(folder, contents(early))
        work.report(Progress("provisional", events=early.events))

    # During an update, the old result stands until the new one is whole.
    analysis = analyse_network(network, work, numbered, None if work.earlier else show_early)
    final = contents(analysis)
    for table in (*_TABLES, tables.NUMBERED, tables.NOTICES):
        table.write(folder, final[table.name])
    save_near_scores(folder, analysis.near_scores)
    seconds = round(time.monotonic() - started, 1)
    measured = replace(manifest, seconds=seconds, surrogate_events=analysis.surrogate_events, lines=line_counts(folder))
    replace(measured, status="finished").write(folder)
    provisional.withdraw(folder)


def drop_unused_results(folder: Path, cache: Cache) -> None:
    """Those of other settings, data or code. The inversions that a reviewer asked for stay."""
    with suppress(StorageError):  # a damaged review may name any of them
        asked = [table.read_if_present(folder / "review") for table in (tables.REVIEW_FAULTS, tables.REVIEW_SLIP)]
        cache.drop_unused([*pd.concat(asked).key, *tables.WINDOWS.read(folder).detection])
