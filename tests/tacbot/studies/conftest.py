import contextlib
import pickle
from concurrent.futures import Future

import pytest

from tacbot._contest.venues import Venue
from tacbot._studies import run


@pytest.fixture
def trials_here(monkeypatch):
    """Runs a study's trials in this process, which saves starting workers."""

    def submit(errand):
        (future := Future()).set_result(pickle.loads(pickle.dumps(errand)).call())
        return future

    monkeypatch.setattr(
        run, "open_venue", lambda *_: contextlib.nullcontext(Venue(submit, lambda: 1))
    )
