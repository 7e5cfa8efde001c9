"""From inputs to a run folder. The command line, the dashboard and Python callers all come through here."""

import logging
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from ssaid_core.errors import InputError
from ssaid_core.inputs import Inputs
from ssaid_core.preparation.cleaning import clean_network
from ssaid_core.runs import tables
from ssaid_core.runs.analysis import analyse_network
from ssaid_core.runs.detections import plan_station_windows
from ssaid_core.runs.folder import Run
from ssaid_core.runs.input_store import save_inputs, series_checksum
from ssaid_core.runs.manifest import MANIFEST_NAME, Manifest, is_run_folder, read_manifest
from ssaid_core.runs.network_store import save_network
from ssaid_core.runs.progress import Progress, Reporter, silent
from ssaid_core.runs.workers import open_workers
from ssaid_core.settings.run import RunSettings
from ssaid_core.storage import StorageError

_LOG = logging.getLogger("ssaid")
_TABLES = (tables.WINDOWS, tables.CHANGE_POINTS, tables.CANDIDATES, tables.EVENTS, tables.FAULTS)
_FOLDERS = ("inputs", "clean", "detections", "faults")
_FILES = tuple(f"{table.name}.csv" for table in (*_TABLES, tables.STEPS))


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
    """Run the whole chain into the folder `out`, carrying on from whatever of this run it already holds."""
    started, folder, settings, report = (
        time.monotonic(),
        Path(out),
        settings or RunSettings(),
        progress or silent,
    )
    manifest = Manifest(
        settings,
        series_checksum(inputs),
        [{"name": file.name, "sha256": file.sha256} for file in inputs.reports if file.kind != "skipped"],
        inputs.simulated,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
    )
    # Whatever can refuse the run does so before the folder is touched.
    report(Progress("cleaning"))
    network = clean_network(inputs, settings)
    plan_station_windows(network, settings)
    with open_workers(threads, scheduler) as workers, _claimed(folder):
        _make_room(folder, manifest, overwrite)
        manifest.write(folder)
        save_inputs(folder / "inputs", inputs)
        save_network(folder, network)
        analysis = analyse_network(network, inputs, settings, workers, folder, report)
        for table in _TABLES:
            table.write(folder, getattr(analysis, table.name))
        seconds = round(time.monotonic() - started, 1)
        replace(manifest, status="finished", seconds=seconds, surrogate_events=analysis.surrogate_events).write(folder)
    return Run(folder)


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process dies, so a killed run never blocks its successor."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"Another run is writing to {folder}.") from None
    except OSError as error:
        raise StorageError(f"Cannot write to {folder}: {error.strerror or error}.") from error
    try:
        for leftover in [
            *folder.glob(".*.partial"),
            *(p for n in _FOLDERS for p in folder.glob(f"{n}/.*.partial")),
        ]:
            leftover.unlink(missing_ok=True)
        yield
    finally:
        lock.release()


def _make_room(folder: Path, manifest: Manifest, overwrite: bool) -> None:
    if not is_run_folder(folder):
        if taken := [name for name in (*_FOLDERS, *_FILES) if (folder / name).exists()]:
            raise InputError(f"{folder} holds {taken[0]} but no {MANIFEST_NAME}. Choose another folder.")
        return
    try:
        held = read_manifest(folder)
        differences = held.differences(manifest)
        obstacle = f"{folder} holds a different run: it differs in {', '.join(differences)}." if differences else ""
    except StorageError as error:
        obstacle = str(error)
    if obstacle and not overwrite:
        raise InputError(f"{obstacle} Choose another folder, or replace it with --overwrite.")
    if obstacle:
        _clear(folder)
    elif held.status == "finished":
        _LOG.warning("%s holds this run already: reusing its detection and rewriting its tables.", folder)
    else:
        _LOG.warning("Carrying on with the unfinished run in %s.", folder)


def _clear(folder: Path) -> None:
    """Remove what a run writes, and no other file. Verdicts are someone's work, so they are set aside."""
    if (folder / "review").exists():
        (folder / "review").rename(folder / f"review-replaced-{datetime.now(UTC):%Y%m%dT%H%M%S}")
    for name in _FOLDERS:
        shutil.rmtree(folder / name, ignore_errors=True)
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)
