import gc
import json
import os
from dataclasses import dataclass

import pytest
import structlog
from hypothesis import settings

from protocol.log import log
from tacbot._cli import run
from tacbot._games.names import all_games

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled():
    # On a first run, two workers compile a game each, and then find the other's in the cache.
    step = -1 if os.environ.get("PYTEST_XDIST_WORKER") == "gw1" else 1
    for game in list(all_games())[::step]:
        game.warm_up()
    gc.freeze()  # scanning numba's objects would pause the games that run on real sockets


def pytest_terminal_summary(terminalreporter):
    reasons = {report.longrepr[2] for report in terminalreporter.stats.get("skipped", ())}
    for reason in (reason for reason in reasons if "browser tests" in reason):
        terminalreporter.write_line(reason.removeprefix("Skipped: "))


@pytest.fixture(autouse=True)
def default_logging():
    log.set_up = None
    structlog.reset_defaults()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Runs `tacbot` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        return Outcome(run([str(argument) for argument in arguments]), *capfd.readouterr())

    return invoke
