"""Where independent tasks run: on this machine's threads, or on a Dask cluster."""

import logging
import pkgutil
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from ssaid_core.code_identity import CODE
from ssaid_core.cores import available_threads
from ssaid_core.errors import InputError
from ssaid_core.settings.checks import check_whole

_CONNECT_TIMEOUT_S = 10
_PATIENCE_WITHOUT_WORKERS_S = 600  # a batch queue may take minutes to replace them
_LOOK_EVERY_S = 2


@dataclass(frozen=True)
class Failure:
    """Why a task has no result. One bad station or event must not stop the others."""

    cause: str


@dataclass(frozen=True)
class Workers:
    executor: Executor
    capacity: Callable[[], int]  # how many tasks can run at once, now
    local: bool

    def results(self, tasks: Iterable[tuple[Any, Callable[[], Any]]]) -> Iterator[tuple[Any, Any]]:
        """Run (label, task) pairs and yield (label, result or `Failure`) as they finish.

        Tasks are drawn a few at a time, so memory does not grow with their number.
        """
        running: dict[Future, Any] = {}
        for label, task in tasks:
            running[self.executor.submit(_attempt, task)] = label
            while len(running) >= 2 * max(self.capacity(), 1):
                yield from self._finished(running)
        while running:
            yield from self._finished(running)

    def prepared_results(self, tasks: Iterable[tuple[Any, Callable[[], Callable]]]) -> Iterator[tuple[Any, Any]]:
        """The same, for tasks in two parts: the first needs this process's data, and returns the second.

        First parts are mostly Python, which threads would only slow, so they are done here while the workers go on.
        """
        failures = []

        def second_parts() -> Iterator[tuple[Any, Callable]]:
            for label, first in tasks:
                if isinstance(second := _attempt(first), Failure):
                    failures.append((label, second))
                else:
                    yield label, second

        yield from self.results(second_parts())
        yield from failures

    def spare(self) -> AbstractContextManager["Workers | None"]:
        """Those that are idle while this thread works by itself, if any are."""
        if not self.local:
            return nullcontext(self)
        return _on_threads(self.capacity() - 1) if self.capacity() > 1 else nullcontext()

    def _finished(self, running: dict[Future, Any]) -> Iterator[tuple[Any, Any]]:
        staffed_at, warned = time.monotonic(), False
        while not (done := wait(running, timeout=_LOOK_EVERY_S, return_when=FIRST_COMPLETED).done):
            if self.capacity():
                staffed_at, warned = time.monotonic(), False
            elif time.monotonic() - staffed_at > _PATIENCE_WITHOUT_WORKERS_S:
                raise InputError("The Dask scheduler has no workers. Start some and repeat the command to carry on.")
            elif not warned:
                minutes, warned = _PATIENCE_WITHOUT_WORKERS_S // 60, True
                logging.getLogger("ssaid").warning(
                    "The Dask scheduler has no workers. Waiting up to %d minutes.", minutes
                )
        for future in done:
            yield running.pop(future), future.result()


def _attempt(task: Callable[[], Any]) -> Any:
    try:
        return task()
    except InputError as error:
        return Failure(str(error))


def one_blas_thread() -> AbstractContextManager:
    """BLAS threads would compete with ours, and their sums depend on how many there are."""
    return threadpool_limits(1)


@contextmanager
def open_workers(threads: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    with one_blas_thread(), _on_cluster(scheduler) if scheduler else _on_threads(threads) as workers:
        yield workers


@contextmanager
def _on_threads(threads: int | None) -> Iterator[Workers]:
    count = available_threads() if threads is None else threads
    check_whole("The number of threads", count, 1, 1024)
    executor = ThreadPoolExecutor(count)
    try:
        yield Workers(executor, lambda: count, local=True)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _on_cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("A scheduler needs Dask: install SSAID with its `cluster` extra.") from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None

    checked: set[str] = set()
    # Only the standard library's function travels, so that a node without SSAID can answer.
    question = pkgutil.resolve_name, "ssaid_core.code_identity:CODE"

    def capacity() -> int:
        threads = client.nthreads()
        if joined := sorted(threads.keys() - checked):
            for worker, answer in client.run(*question, workers=joined, on_error="return").items():
                _check_code(f"worker {worker}", answer)
            checked.update(joined)
        return sum(threads.values())

    with client:
        try:
            try:
                _check_code(f"scheduler {address}", client.run_on_scheduler(*question))
            except ImportError as error:
                _check_code(f"scheduler {address}", error)
            capacity()
            yield Workers(client.get_executor(pure=False), capacity, local=False)
        except (KilledWorker, CancelledError, OSError) as error:
            raise InputError(
                f"The Dask cluster at {address} failed ({error!r}). Repeat the command to carry on."
            ) from error


def _check_code(node: str, answer: object) -> None:
    """A node that has just left answers with an OSError, and is no concern."""
    if answer == CODE or isinstance(answer, OSError):
        return
    if isinstance(answer, str):
        has = f"has other code than this machine, SSAID {answer}"
    else:
        has = f"cannot import SSAID, or has an older release ({answer})"
    raise InputError(f"The Dask {node} {has}. Install the same SSAID there ({CODE}), and restart it.")
