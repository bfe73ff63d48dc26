"""Run numbered jobs here, in local processes or on a dask cluster, and give their results in order."""

import contextlib
import itertools
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from typing import Any, NamedTuple, TypeVar

from sim.errors import InputError

T = TypeVar("T")

CONNECT_TIMEOUT_S = 10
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


class _Cluster:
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
        self.size = max(sum(self._client.nthreads().values()), 2)

    def submit(self, job: Callable[[int], Any], numbers: range) -> Any:
        return self._client.submit(_run_batch, job, numbers, pure=False)

    def result(self, future: Any) -> list[Any] | None:
        try:
            return list(future.result())
        except self._distributed.KilledWorker:
            return None
        except (OSError, ImportError, CancelledError) as error:
            raise InputError(
                f"the cluster failed ({error!r}). Check that every worker has this version of Restation"
            ) from None

    def close(self) -> None:
        self._client.close()
