"""A Dask cluster as a pool. Each task has a referee, so a broken agent harms no Dask worker."""

import contextlib
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from importlib import metadata
from typing import Any

from protocol.errors import BadInput, TacError
from tacbot._workers.referee import Referee
from tacbot._workers.worker_pool import WorkerPool

CONNECT_SECONDS = 10
# Dask gives a task up once it has seen a few workers die under it.
MAX_GIVEN_UP = 20
# Seeds repeat only where these are alike.
PACKAGES = ("tacbot", "numpy")

_REFEREE = Referee()  # on a Dask worker; its processes serve one task after another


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
    given_up, empty = 0, False

    def room() -> int:
        nonlocal empty
        try:
            threads = sum(client.nthreads().values())
        except (OSError, AttributeError):  # a client that has lost its scheduler drops the link
            raise gone from None
        if not threads and not empty:
            warn("The cluster has no workers. Waiting for one.")
        empty = not threads
        return max(2 * int(threads), 1)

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
        tasks, versions = client.get_executor(pure=False), _versions()

        # Local, so that it travels by value, and a worker without tacbot fails in plain words.
        def task(packed: bytes) -> Any:
            from tacbot._workers.dask_pool import play_here

            return play_here(packed, versions)

        try:
            yield WorkerPool(lambda one: tasks.submit(task, pickle.dumps(one)), room, excuses)
        finally:
            tasks.shutdown(wait=False)
            with contextlib.suppress(Exception):  # the cluster may be gone
                client.run(_dismiss, on_error="ignore")


def play_here(task: bytes, versions: dict[str, str]) -> Any:
    if (here := _versions()) != versions:
        raise TacError(f"A Dask worker has {here}, and this machine {versions}. Make them alike.")
    return _REFEREE.play(pickle.loads(task))


def _versions() -> dict[str, str]:
    return {name: metadata.version(name) for name in PACKAGES}


def _dismiss() -> None:
    _REFEREE.dismiss_idle()
