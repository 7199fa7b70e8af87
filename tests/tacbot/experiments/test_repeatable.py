"""The commands that decide from the scores so far what to play next give one answer."""

import contextlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tacbot._experiments.store import Store
from tests.samples import ROOT

pytestmark = pytest.mark.usefixtures("toys")
COMMANDS = {
    "compare": "compare table noisy.py:move=1 noisy.py --until-decided",
    "tune": "tune table climber --vary x=0..1 --vary gear --field noisy.py --games 120",
    "payoffs": "payoffs --agents noisy.py --agents mover:move=1 --agents mover:move=2 "
    "--agents mover:move=3 --games 120",
}
# It errs now and then, so that faults are compared too. It waits while the file HOLD exists.
AGENT = """
import os, random, time
class Noisy:
    def __init__(self, move=0): self.move = move
    def decide(self, view):
        while os.path.exists(os.environ.get("HOLD", "")): time.sleep(0.01)
        return self.move // (random.random() > 0.1)
"""
MAIN = (
    "from tacbot._games.names import GAMES; GAMES['table'] = 'tests.conformance.table_game';"
    "from tacbot._cli import main; main()"
)


@pytest.fixture(params=COMMANDS)
def words(request, command):
    Path("noisy.py").write_text(AGENT)
    Path("rules.toml").write_text("agents = 4\nluck = 3\nnoise = 1.2")
    return [*COMMANDS[request.param].split(), "--rules=rules.toml", "--seed=1", "--json", "--out=a"]


@pytest.mark.usefixtures("no_workers")
@pytest.mark.slow
def test_ctrl_c_and_a_resume_change_nothing(command, words, monkeypatch):
    whole, add = command(*words).json, Store.add
    shutil.rmtree("a")

    def add_until_stopped(store, number, outcome):
        if store.count() == 19:
            raise KeyboardInterrupt
        add(store, number, outcome)

    monkeypatch.setattr(Store, "add", add_until_stopped)
    assert command(*words).status == 130
    monkeypatch.setattr(Store, "add", add)
    resumed = command(*words)
    assert "Resuming: 19 " in resumed.err and resumed.json == whole and whole["faults"]
    monkeypatch.delattr(Store, "add")
    assert command(*words).json == whole


def stored():
    try:
        with contextlib.closing(sqlite3.connect("a/results.sqlite")) as database:
            return database.execute("SELECT count(*) FROM games").fetchone()[0]
    except sqlite3.OperationalError:  # it is not made yet
        return 0


@pytest.mark.slow
def test_two_workers_with_a_kill_and_a_resume_give_one_workers_answer(command, words):
    whole, games = command(*words, "--workers", 1).json, stored()
    shutil.rmtree("a")

    def start():
        return psutil.Popen(
            [sys.executable, "-P", "-c", MAIN, *words, "--workers=2"],
            env=os.environ | {"PYTHONPATH": str(ROOT), "HOLD": str(Path("hold").resolve())},
            stdout=subprocess.PIPE,
        )

    process = start()
    while stored() < 8 and process.poll() is None:
        psutil.wait_procs([process], 0.002)
    Path("hold").touch()
    process.kill()
    process.communicate(timeout=30)
    assert 8 <= stored() < games
    Path("hold").unlink()
    assert json.loads(start().communicate(timeout=120)[0]) == whole
