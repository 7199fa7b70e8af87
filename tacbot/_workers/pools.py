"""Opens the pool that the options ask for: this machine's workers, or a Dask cluster's."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from protocol.checks import check_count
from protocol.errors import BadInput
from tacbot._agents.interpreter import cores
from tacbot._workers.dask_pool import dask_pool
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import Listener
from tacbot._workers.referee import Referee
from tacbot._workers.worker_pool import WorkerPool

MAX_WORKERS = 1024


def check_pool(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise BadInput("Give --workers or --scheduler, not both. A cluster has its own workers.")
    check_count("--workers", 1 if workers is None else workers, MAX_WORKERS)


def open_pool(
    workers: int | None, scheduler: str | None, log: FaultLog
) -> contextlib.AbstractContextManager[WorkerPool]:
    if scheduler is None:
        return _this_machine(workers or cores(), log)
    return dask_pool(scheduler, log.say)


@contextlib.contextmanager
def _this_machine(workers: int, listener: Listener) -> Iterator[WorkerPool]:
    # The referee is closed first, which ends the jobs that the threads wait for.
    with ThreadPoolExecutor(workers) as threads, Referee() as referee:
        yield WorkerPool(
            lambda one: threads.submit(referee.play, one, listener), lambda: 2 * workers
        )
