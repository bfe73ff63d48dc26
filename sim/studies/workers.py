"""Run numbered jobs here, in local processes or on a dask cluster, and give their results in order."""

import contextlib
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from typing import Any, NamedTuple, TypeVar

from sim.errors import InputError, excerpt
from sim.text import printable
from sim.version import installed_version

T = TypeVar("T")

CONNECT_TIMEOUT_S = 10
FIRST_WORKER_TIMEOUT_S = 5.0
REPLACEMENT_TIMEOUT_S = 60.0  # when every worker has been lost
LOOK_PERIOD_S = 2.0
BATCHES_AHEAD = 4  # of each worker: enough to keep it busy, and few enough to keep memory flat


class Workers(NamedTuple):
    jobs: int = 1
    scheduler: str | None = None


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    job: Callable[[int], T], lost: Callable[[int], T], numbers: range, workers: Workers, batch: int
) -> Generator[T, None, None]:
    """`job` must pickle. `lost` stands in for a job that kills its worker time after time."""
    if workers.jobs == 1 and not workers.scheduler:
        yield from map(job, numbers)
        return
    with contextlib.closing(_Cluster(workers.scheduler) if workers.scheduler else _Processes(workers.jobs)) as pool:
        batch = max(1, min(batch, len(numbers) // (BATCHES_AHEAD * pool.size)))
        batches = (numbers[first : first + batch] for first in range(0, len(numbers), batch))
        waiting = deque((part, pool.submit(job, part)) for part in itertools.islice(batches, BATCHES_AHEAD * pool.size))
        while waiting:
            part, future = waiting.popleft()
            results = pool.result(future)
            if results is None:  # find the culprit, one job at a time
                alone = (pool.result(pool.submit(job, range(number, number + 1))) for number in part)
                results = [result[0] if result else lost(number) for number, result in zip(part, alone, strict=True)]
            waiting.extend((part, pool.submit(job, part)) for part in itertools.islice(batches, 1))
            yield from results


def _run_batch(job: Callable[[int], T], numbers: range) -> list[T]:
    return [job(number) for number in numbers]


class _Processes:
    def __init__(self, size: int) -> None:
        self.size, self._pool = size, self._new_pool(size)

    def submit(self, job: Callable[[int], Any], numbers: range) -> Any:
        try:
            return self._pool.submit(_run_batch, job, numbers)
        except BrokenExecutor:
            self._pool = self._new_pool(self.size)
            return self._pool.submit(_run_batch, job, numbers)

    def result(self, future: Any) -> list[Any] | None:
        try:
            return list(future.result())
        except BrokenExecutor:
            return None

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    @staticmethod
    def _new_pool(size: int) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _follow_parent)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


def _inspector() -> Callable[[], tuple[str | None, str | None]]:
    """A nested function travels as code, so it runs even where this module is missing."""

    def inspect() -> tuple[str | None, str | None]:
        """What keeps Restation from being imported, and its version."""
        try:
            from sim.studies import workers
        except Exception as error:
            return f"{type(error).__name__}: {error}", None
        return None, getattr(workers, "installed_version", lambda: None)()

    return inspect


class _Cluster:
    """dask waits for ever for a worker that can do the work, so the machines are inspected first, and as they join."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs dask: install Restation with its extra, `pip install '.[cluster]'`"
            ) from None
        self._distributed = distributed
        try:
            self._client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: cannot connect ({error}). Check that `dask scheduler` runs there"
            ) from None
        self._address, self._version, self._inspected = address, installed_version(), set[str]()
        try:
            with self._explained():
                self._require_restation("the scheduler", *self._client.run_on_scheduler(_inspector()))
                self.size = max(self._await_threads(FIRST_WORKER_TIMEOUT_S), 2)
        except BaseException:
            self.close()
            raise

    def submit(self, job: Callable[[int], Any], numbers: range) -> Any:
        with self._explained():
            return self._client.submit(_run_batch, job, numbers, pure=False)

    def result(self, future: Any) -> list[Any] | None:
        with self._explained():
            while True:  # even a finished result may be lost with its worker, and be waited for again
                try:
                    return list(future.result(timeout=LOOK_PERIOD_S))
                except self._distributed.KilledWorker:
                    return None
                except TimeoutError:
                    if future.status == "error" and isinstance(future.exception(), TimeoutError):
                        raise  # the job's own
                if not self._threads():
                    print(f"The cluster has lost every worker. Waiting {REPLACEMENT_TIMEOUT_S:g} s.", file=sys.stderr)
                    self._await_threads(REPLACEMENT_TIMEOUT_S)

    def close(self) -> None:
        self._client.close()

    def _await_threads(self, timeout_s: float) -> int:
        give_up_s = time.monotonic() + timeout_s
        while not (threads := self._threads()):
            if time.monotonic() > give_up_s:
                raise InputError(
                    f"--scheduler {self._address}: it has no workers. Start some with `dask worker {self._address}`"
                )
            time.sleep(0.1)
        return threads

    def _threads(self) -> int:
        threads: dict[str, int] = self._client.nthreads()
        if joined := sorted(threads.keys() - self._inspected):
            # One that has died since is left out of the answers, and is the scheduler's to deal with.
            for worker, found in self._client.run(_inspector(), workers=joined, on_error="ignore").items():
                self._require_restation(f"the worker at {worker}", *found)
            self._inspected.update(joined)
        return sum(threads.values())

    def _require_restation(self, machine: str, obstacle: str | None, version: str | None) -> None:
        if obstacle:
            problem = f"cannot import Restation ({excerpt(obstacle, 120)})"
        elif version and self._version and version != self._version:
            problem = f"has Restation {printable(version)}, and this machine {self._version}"
        else:
            return
        raise InputError(
            f"--scheduler {self._address}: {machine} {problem}. "
            "Install the same version on the scheduler and every worker, and start them again"
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ImportError, RuntimeError, CancelledError) as error:
            raise InputError(
                f"--scheduler {self._address}: the cluster failed ({excerpt(error, 200)}). Check that it is still up, "
                "and that every machine has the same versions of Python, dask and Restation"
            ) from None
