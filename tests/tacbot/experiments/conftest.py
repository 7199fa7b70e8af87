import contextlib
from concurrent.futures import Future

import pytest

from tacbot._games.names import GAMES
from tacbot._workers import pools
from tacbot._workers.guarded_game import play_guarded
from tacbot._workers.worker_pool import WorkerPool
from tests.conformance import table_game, toy_game


@pytest.fixture
def toys(monkeypatch):
    monkeypatch.setitem(GAMES, "table", table_game.__name__)
    monkeypatch.setitem(GAMES, "auction", toy_game.__name__)


@pytest.fixture
def no_workers(toys, monkeypatch):
    """Games are played in this process, since a worker's start costs as much as 1,000 toy games."""

    def submit(job):
        (future := Future()).set_result(play_guarded(job, lambda _: None))
        return future

    pool = WorkerPool(submit, lambda: 1)
    monkeypatch.setattr(pools, "_this_machine", lambda *_: contextlib.nullcontext(pool))
