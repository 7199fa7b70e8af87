"""A Dask cluster as a pool."""

import contextlib
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from protocol.errors import BadInput, TacError
from tacbot._workers.dask_task import dismiss_idle, processor, versions
from tacbot._workers.worker_pool import WorkerPool

CONNECT_SECONDS = 10
# Dask gives a task up once it has seen a few workers die under it.
MAX_GIVEN_UP = 20


@contextlib.contextmanager
def dask_pool(address: str, warn: Callable[[str], None]) -> Iterator[WorkerPool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise BadInput(
            '--scheduler needs Dask. In the checkout: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise BadInput(f'--scheduler is "{address}": {error}.') from None
    except OSError:
        raise TacError(f"No Dask scheduler answers at {address}.") from None
    gone = TacError(f"The Dask scheduler at {address} is lost. What has finished is kept.")
    given_up, empty, met = 0, False, set[str]()

    def meet(workers: set[str]) -> None:
        met.update(workers)
        with contextlib.suppress(OSError):  # one has left again
            kinds = client.run(processor, workers=[*workers], on_error="ignore")
            for worker, kind in kinds.items():
                if kind != processor():
                    warn(
                        f"The worker {worker} has another kind of processor ({kind}). Its games "
                        "are fair, but may not repeat exactly on this machine."
                    )

    def room() -> int:
        nonlocal empty
        try:
            threads = client.nthreads()
        except (OSError, AttributeError):  # a client that has lost its scheduler drops the link
            raise gone from None
        if newcomers := threads.keys() - met:
            meet(newcomers)
        if not threads and not empty:
            warn("The cluster has no workers. Waiting for one.")
        empty = not threads
        return max(2 * int(sum(threads.values())), 1)

    def excuses(error: BaseException) -> bool:
        nonlocal given_up
        if isinstance(error, CancelledError):
            raise gone from None
        if isinstance(error, ImportError):
            raise TacError(f"A Dask worker cannot import tacbot: {error}") from None
        given_up += isinstance(error, KilledWorker)
        if given_up > MAX_GIVEN_UP:
            raise TacError(f"The cluster's workers keep dying: {error}") from None
        return isinstance(error, KilledWorker)

    with client:
        tasks, expected = client.get_executor(pure=False), versions()

        # Local, so that it travels by value, and a worker without tacbot fails in plain words.
        def task(packed: bytes) -> Any:
            from tacbot._workers.dask_task import play_here

            return play_here(packed, expected)

        try:
            yield WorkerPool(lambda one: tasks.submit(task, pickle.dumps(one)), room, excuses)
        finally:
            tasks.shutdown(wait=False)
            with contextlib.suppress(Exception):  # the cluster may be gone
                client.run(dismiss_idle, on_error="ignore")
