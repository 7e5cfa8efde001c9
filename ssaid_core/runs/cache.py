"""The one store of a run's costly results: its scan, votes, faults and slip histories.

Each is kept as soon as it is done, under a key that is made from all that decides it, the code included. So a run that
was stopped carries on, what was shown early is not computed again, and nothing stale is ever used.
"""

import hashlib
import json
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ssaid_core import storage
from ssaid_core.analysis.workers import Failure
from ssaid_core.code_identity import CODE
from ssaid_core.runs.contents import CACHED_FILE

RECORD = "record"  # among an entry's arrays, the JSON text of all that is no array
_FAILURE = "failure"

Runner = Callable[[Iterable[tuple[Any, Callable]]], Iterator[tuple[Any, Any]]]  # such as `Workers.results`


class Entry(NamedTuple):
    arrays: dict[str, Any]
    record: dict[str, Any]


class Task(NamedTuple):
    label: Any
    key: str
    work: Callable[[], Any]
    stand_in: str = ""  # the key of an earlier result that is near enough, if it is still there


class Cache:
    def __init__(self, folder: Path | None) -> None:
        """Without a folder it keeps nothing."""
        self.folder = folder
        self._used: set[str] = set()

    def results(
        self,
        kind: str,
        tasks: Iterable[Task],
        run: Runner,
        entry_of: Callable[[Any], Entry],
    ) -> Iterator[tuple[Any, str, Entry | Failure]]:
        """Each task's label, key and outcome. `run` is given those that are not stored."""
        stored: deque[tuple[Task, str]] = deque()
        damaged: list[tuple[Task, Callable]] = []

        def missing() -> Iterator[tuple[Task, Callable]]:
            for task in tasks:
                if key := next((key for key in (task.key, task.stand_in) if self.holds(kind, key)), ""):
                    stored.append((task, key))  # it is read in its turn, so that few are in memory at once
                else:
                    yield task, task.work

        def from_store() -> Iterator[tuple[Any, str, Entry | Failure]]:
            while stored:
                task, key = stored.popleft()
                if entry := self.read(kind, key):
                    self._used.add(key)
                    yield task.label, key, _outcome(entry)
                else:
                    damaged.append((task, task.work))

        for to_do in (missing(), damaged):
            for task, outcome in run(to_do):
                yield task.label, task.key, _outcome(self._keep(kind, task.key, outcome, entry_of))
                yield from from_store()
            yield from from_store()

    def fill(self, kind: str, tasks: Iterable[Task], run: Runner, entry_of: Callable[[Any], Entry]) -> None:
        """Do the tasks that are not stored, for `results` to find later."""
        for key, outcome in run((task.key, task.work) for task in tasks if not self.holds(kind, task.key)):
            self._keep(kind, key, outcome, entry_of)

    def read(self, kind: str, key: str) -> Entry | None:
        """None if it is absent or damaged: either way its work is done again."""
        if not self.holds(kind, key):
            return None
        try:
            return _read_entry(self._path(kind, key))
        except storage.StorageError:
            return None

    def drop_unused(self, kept: Iterable[str]) -> None:
        """Delete what this cache was not asked for, unless its key is among those `kept`."""
        if self.folder:
            wanted = self._used | set(kept)
            names = storage.find(self.folder, CACHED_FILE)
            storage.remove(self.folder, [name for name in names if Path(name).stem not in wanted])

    def holds(self, kind: str, key: str) -> bool:
        # A key may come from anyone's table.
        return self.folder is not None and key.isalnum() and self._path(kind, key).is_file()

    def _keep(self, kind: str, key: str, outcome: Any, entry_of: Callable[[Any], Entry]) -> Entry:
        entry = Entry({}, {_FAILURE: outcome.cause}) if isinstance(outcome, Failure) else entry_of(outcome)
        self._used.add(key)
        if self.folder:
            arrays = entry.arrays | {RECORD: json.dumps(entry.record)}
            storage.write_arrays(self._path(kind, key), arrays, compress=kind in ("detections", "slip"))
        return entry

    def _path(self, kind: str, key: str) -> Path:
        assert self.folder
        return self.folder / kind / f"{key}.npz"


def key_of(*deciding: object) -> str:
    """Names a result by the code, and by these arrays, tables, dataclasses and plain values."""
    digest = hashlib.sha256(CODE.encode())
    for part in _parts(deciding):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()[:20]


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, np.ndarray) and value.dtype != object:
        if value.dtype == np.float64:  # the last bits may differ from one machine to the next
            value = value.astype(np.float32)
        yield f"{value.dtype} {value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, pd.DataFrame):
        yield value.to_csv(index=False, float_format="%.7g", lineterminator="\n").encode()
    elif is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in fields(value) if field.compare])
    elif isinstance(value, Mapping):
        yield from _parts(list(value.items()))
    elif isinstance(value, list | tuple | np.ndarray):
        yield str(len(value)).encode()
        for item in value:
            yield from _parts(item)
    else:
        yield (f"{value:.7g}" if isinstance(value, float) else str(value)).encode()


def _read_entry(path: Path) -> Entry:
    arrays = storage.read_arrays(path)
    with storage.reading(path):
        record = json.loads(str(arrays.pop(RECORD)))
    return Entry(arrays, record)


def _outcome(entry: Entry) -> Entry | Failure:
    return Failure(entry.record[_FAILURE]) if _FAILURE in entry.record else entry
