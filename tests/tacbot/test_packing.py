"""A Python object's digest decides whether its tournament may be resumed."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import tacbot
from tacbot._agents.names import find
from tacbot._agents.packing import pack
from tacbot._games.names import game_named
from tests.samples import ROOT

NOTEBOOK = """
import abc, dataclasses, enum, functools, numpy as np
WORDS, WEIGHTS = {{"in", "out", "good", "cheap"}}, np.arange({weights})
class Mood(enum.Enum):
    CALM = {calm}
@functools.cache
def helper(n={default}):
    return n in WORDS or n in {{"a", "b", "c"}}, WEIGHTS, Mood.CALM
@dataclasses.dataclass
class A(abc.ABC):
    game = "scm"
    margin: float = {margin}
    def decide(self, view):
        return super().__repr__(), A, {body}
"""
USUAL = {"weights": 3, "calm": 1, "default": 0, "margin": 5.0, "body": "helper()"}


def digest(cell_name="cell", **changes):
    names = {"__name__": "__main__"}
    exec(compile(NOTEBOOK.format(**USUAL | changes), cell_name, "exec"), names)
    return pack(find(game_named("scm"), names["A"])).digest


def test_it_changes_with_the_code_and_with_each_value_that_the_code_uses():
    changes = {"weights": 4, "calm": 2, "default": 1, "margin": 6.0, "body": "not helper()"}
    digests = {digest(**{name: value}) for name, value in changes.items()}
    assert len(digests | {digest(), digest("another cell")}) == len(changes) + 1


def test_it_is_the_same_in_another_process():
    code = "from tests.tacbot.test_packing import digest; print(digest())"
    environment = os.environ | {"PYTHONHASHSEED": "1", "PYTHONPATH": str(ROOT)}
    told = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert told.strip() == digest()


def test_a_tournament_with_a_digest_of_the_earlier_kind_resumes_with_a_warning(tmp_path, capsys):
    def play(games):
        options = {"field": "idle", "days": 2, "workers": 1, "out": tmp_path}
        return tacbot.tournament(agents=mine, games=games, **options)

    mine = type("Mine", (tacbot.scm.Idle,), {})
    play(1)
    with closing(sqlite3.connect(tmp_path / "results.sqlite")) as database, database:
        code = '{"Mine": "0123456789abcdef"}'
        database.execute("UPDATE contest SET value = ? WHERE key = 'code'", [code])
    assert play(2).games == 2 and "Whether Mine has changed" in capsys.readouterr().err
    mine.limit = 1
    with pytest.raises(tacbot.BadInput, match="the code of Mine has changed"):
        play(3)
