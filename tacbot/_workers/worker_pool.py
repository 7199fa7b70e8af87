"""Where games and trials are run: on this machine's workers, or on a Dask cluster's."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any

from protocol.checks import check_count
from protocol.errors import BadInput
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import Listener, Task
from tacbot._workers.referee import Referee

MAX_WORKERS = 1024


@dataclass(frozen=True)
class WorkerPool:
    submit: Callable[[Task], Future[Any]]
    room: Callable[[], int]  # how many tasks to have under way
    # Whether a task that failed so is to be run again. It may raise a clearer error.
    excuses: Callable[[BaseException], bool] = lambda _: False

    def play(self, tasks: Iterable[tuple[int, Task]]) -> Iterator[tuple[int, Any]]:
        """Each result as it comes. Few tasks are held at once, so memory stays level."""
        waiting, running = iter(tasks), dict[Future[Any], tuple[int, Task]]()
        while True:
            for numbered in islice(waiting, max(self.room() - len(running), 0)):
                running[self.submit(numbered[1])] = numbered
            if not running:
                return
            # With a timeout, Ctrl-C gets through on Windows too, and new workers are noticed.
            for future in wait(running, 1, FIRST_COMPLETED).done:
                number, task = running.pop(future)
                try:
                    result = future.result()
                except Exception as error:
                    if not self.excuses(error):
                        raise
                    running[self.submit(task)] = number, task
                else:
                    yield number, result


def check_pool(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise BadInput("Give --workers or --scheduler, not both. A cluster has its own workers.")
    check_count("--workers", 1 if workers is None else workers, MAX_WORKERS)


def open_pool(
    workers: int | None, scheduler: str | None, commentary: FaultLog
) -> contextlib.AbstractContextManager[WorkerPool]:
    if scheduler is None:
        return _this_machine(workers or _cores(), commentary)
    from tacbot._workers.dask_pool import cluster

    return cluster(scheduler, commentary.say)


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextlib.contextmanager
def _this_machine(workers: int, listener: Listener) -> Iterator[WorkerPool]:
    # The referee is closed first, which ends the tasks that the threads wait for.
    with ThreadPoolExecutor(workers) as threads, Referee() as referee:
        yield WorkerPool(
            lambda one: threads.submit(referee.play, one, listener), lambda: 2 * workers
        )
