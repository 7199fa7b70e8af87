import contextlib
import os
from functools import partial

import pytest

from tacbot import BadInput
from tacbot._games.names import game_named
from tacbot._workers.worker import Worker, WorkerLost
from tacbot._workers.worker_main import hear, tell


def test_a_worker_returns_tells_hears_raises_and_says_how_it_ended():
    with contextlib.closing(Worker()) as worker:
        told = []
        assert worker.run(partial(divmod, 7, 2)) == (3, 1)
        assert worker.run(partial(tell, "news"), told.append) is None and told == ["news"]
        worker.send(hear)
        assert worker.run("an answer") == "an answer"
        with pytest.raises(BadInput, match="No game is named"):
            worker.run(partial(game_named, "chess"))
        with pytest.raises(RuntimeError, match="ZeroDivisionError"):
            worker.run(partial(divmod, 7, 0))
        with pytest.raises(WorkerLost, match="status 3"):
            worker.run(partial(os._exit, 3))
