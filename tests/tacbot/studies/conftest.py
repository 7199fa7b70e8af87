import contextlib
import pickle
from concurrent.futures import Future

import pytest

from tacbot._api import study
from tacbot._workers.worker_pool import WorkerPool


@pytest.fixture
def trials_here(monkeypatch):
    """Runs a study's trials in this process, which saves starting workers."""

    def submit(errand):
        (future := Future()).set_result(pickle.loads(pickle.dumps(errand)).call())
        return future

    monkeypatch.setattr(
        study, "open_pool", lambda *_: contextlib.nullcontext(WorkerPool(submit, lambda: 1))
    )
