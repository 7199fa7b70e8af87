import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import tacbot
from tests.samples import ORIGINAL, ROOT, SHORT, strategy

MINE = """
from tacbot.travel import Good, TravelDecision

class Mine:
    def __init__(self, flights=1):
        self.flights = flights

    def decide(self, view):
        print("thinking")
        return TravelDecision({Good.IN_1: [(self.flights - view.holdings[Good.IN_1], 800)]})
"""


def python(*arguments, cwd, **environment):
    env = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)


@pytest.fixture
def short(tmp_path):
    (tmp_path / "short.toml").write_text("length = 180")
    return "--rules", "short.toml"


def test_play_prints_the_standings_and_writes_a_journal(command, short):
    outcome = command("play", *short)
    assert outcome.status == 0 and "Standings" in outcome.out
    assert outcome.out.count("roxybot") == outcome.out.count("dummy") == 4
    assert len(list(Path("games").iterdir())) == 1


def test_json_has_each_seats_result(command):
    report = command(
        "play", "travel", "--agents", "idle*3", "--agents", "dummy*5", "--seed", 7, "--json"
    ).json
    assert report["seed"] == 7 and Path(report["journal"]).exists()
    assert [seat["agent"] for seat in report["results"]] == ["idle"] * 3 + ["dummy"] * 5
    for seat in report["results"]:
        assert seat["score"] == pytest.approx(seat["utility"] - seat["cost"] - seat["penalty"])


@pytest.mark.slow
def test_one_seed_gives_the_same_journal_in_separate_processes(tmp_path, short):
    for hash_seed in "12":
        done = python(
            "-m", "tacbot", "play", "--seed", 3, *short, cwd=tmp_path, PYTHONHASHSEED=hash_seed
        )
        assert done.returncode == 0 and "Compiling" not in done.stderr
    first, second = (tmp_path / "games").iterdir()
    assert first.read_bytes() == second.read_bytes()


def test_the_api_plays_what_the_command_plays(command, short):
    result = tacbot.play(agents=["dummy*8"], seed=5, rules=SHORT)
    report = command("play", "--agents", "dummy*8", "--seed", 5, *short, "--json").json
    assert [vars(seat) for seat in result.results] == report["results"]
    assert result.journal is None


@pytest.mark.parametrize("spec", ["agent.py:flights=3", "agent.py:Mine:flights=3"])
def test_a_file_named_agent_py_plays_and_its_prints_stay_out_of_the_json(command, spec):
    Path("agent.py").write_text(MINE)
    outcome = command("play", "--agents", spec, "--agents", "idle*7", "--json")
    assert 3 * 250 <= outcome.json["results"][0]["cost"] <= 3 * 400
    assert "thinking" in outcome.err


def test_options_are_read_though_their_annotations_are_missing_or_for_type_checkers(tmp_path):
    (tmp_path / "typed.py").write_text(
        "from __future__ import annotations\n"
        "class Typed:\n"
        "    def __init__(self, rng: np.Generator, a: np.float64 = 1, b=None, c=5, d='x',"
        "                 e: int = 1):\n"
        "        self.given = [a, b, c, d, e]\n"
        "    def decide(self, view): ..."
    )
    assert strategy(f"{tmp_path}/typed.py:a=2,b=3,c=4.5,d=6,e=7").given == [2, 3, 4.5, "6", 7]


def test_importing_tacbot_beside_agent_py_explains_the_clash(tmp_path):
    (tmp_path / "agent.py").write_text(MINE)
    assert (
        "hides tacbot's own package `agent`" in python("-c", "import tacbot", cwd=tmp_path).stderr
    )


def test_an_agent_py_that_is_written_after_the_import_hides_nothing(tmp_path):
    code = "import tacbot; open('agent.py', 'w').write('1 / 0'); print(tacbot.travel.Good(0))"
    assert python("-c", code, cwd=tmp_path).stdout == "in_1\n"


def test_help_imports_nothing_heavy(tmp_path):
    code = "import sys, tacbot._cli as c; c.run(['--help']); print('numpy' in sys.modules)"
    assert python("-c", code, cwd=tmp_path).stdout.endswith("False\n")


@pytest.mark.slow
def test_after_the_warm_up_a_game_loads_and_compiles_nothing(tmp_path):
    code = """
import gc, tacbot, tacbot.scm, tacbot.travel, tacbot._games.names
from optimizers.kernels.compiled import Kernel
def compiled():
    return sum(len(k._loaded) for k in gc.get_objects() if isinstance(k, Kernel))
for game in tacbot._games.names.all_games():
    game.warm_up()
before = compiled()
agents = ["roxybot", "roxybot:method=evm,clients=expected", "dummy*6"]
tacbot.play(agents=agents, rules=tacbot.travel.Rules(length=180))
agents = ["botticelli*3", "botticelli:bidder=hillclimb", "botticelli:window=coarse"]
tacbot.play("scm", agents=agents, rules=tacbot.scm.Rules(days=40))
print(before > 5, compiled() - before)
"""
    assert python("-c", code, cwd=tmp_path).stdout == "True 0\n"


def test_history_is_learned_from_journals_and_logs_and_a_bad_file_costs_a_warning(command, short):
    def scores(*more):
        outcome = command(
            "play",
            "--agents",
            "roxybot*2",
            "--agents",
            "dummy*6",
            "--seed",
            1,
            "--json",
            *short,
            *more,
        )
        return outcome.json["results"], outcome.err

    default, _ = scores()
    Path("games/applet.log.gz").write_bytes((ORIGINAL / "game2.log.gz").read_bytes())
    Path("games/notes.log").write_text("no game")
    learned, warnings = scores("--history", "games")
    assert learned != default
    assert warnings.count("\n") == 1 and "notes.log" in warnings


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["play", "--agents", "roxybut"], 'Did you mean "roxybot"?'),
        (["play", "--agents", "roxybot:scenario=5"], 'Did you mean "scenarios"?'),
        (["play", "--agents", "roxybot:scenarios=many"], 'scenarios is "many"'),
        (["play", "--agents", "roxybot:scenarios=0"], ">= 1"),
        (["play", "--agents", "roxybot:solver=cplex"], "one of fast, exact"),
        (["play", "--agents", "roxybot:solver"], "needs a value"),
        (["play", "--agents", "dummy:premium=nan"], "premium"),
        (["play", "--agents", "dummy*9"], "9 agents are named, and the game has 8 seats"),
        (["play", "--agents", "absent.py"], "absent.py: cannot be read"),
        (["play", "--agents", "broken.py"], "broken.py, line 2: ZeroDivisionError"),
        (["play", "--sed", "1"], "--sed"),
        (["play", "--seed", "-1"], "--seed"),
        (["play", "chess"], "chess"),
        (["play", "--out", "broken.py"], "is a file"),
        (["play", "--rules", "absent"], "absent: cannot be read"),
        (["play", "--history", "."], "no finished Travel game"),
        (["replay", "broken.py"], "is no game"),
        (["replay", "."], "is a folder"),
        (["serve", "--fill", "nobody"], 'is named "nobody"'),
        (["connect", "--user", "me"], "No server is given"),
        (["connect", "localhost:six", "--user", "me"], "HOST:PORT"),
        (["connect", "localhost:6500"], "--user"),
        (["connect", "localhost:6500", "--user", "me"], "TACBOT_PASSWORD"),
        (["connect", "me:hunter2@localhost:6500"], "set TACBOT_PASSWORD"),
        (["serve", "--fill", "roxybot:scenarios=0"], ">= 1"),
        (["serve", "--fill", "unmade.py"], "unmade.py, line 3: ZeroDivisionError"),
        (["play", "scm", "--agents", "roxybot"], "It plays TAC Travel"),
        (["play", "scm", "--days", "0"], "days"),
        (["play", "scm", "--history", "."], "no price history"),
        (["play", "travel", "--days", "5"], "--days is for SCM"),
        (["fly"], "fly"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, monkeypatch, arguments, words):
    monkeypatch.delenv("TACBOT_PASSWORD", raising=False)
    Path("broken.py").write_text("\n1 / 0")
    Path("unmade.py").write_text("class A:\n def __init__(self):\n  1 / 0\n def decide(): ...")
    outcome = command(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("\n") == 1 and words in outcome.err


def test_agents_lists_each_with_its_options(command):
    listed = {(a["game"], a["name"]): a for a in command("agents", "--json").json["agents"]}
    assert {("travel", "walverine"), ("scm", "undercutter"), ("scm", "dummy")} <= listed.keys()
    assert all(agent["about"].endswith(".") for agent in listed.values())
    assert "hotel_predictor" not in listed["travel", "roxybot"]["options"]
    assert listed["travel", "roxybot"]["options"]["scenarios"] == 30
    assert listed["scm", "botticelli"]["options"]["bidder"] == "marginal"
    assert "solver=fast | exact" in command("agents").out


def test_history_makes_a_file_that_play_can_use(command, short):
    made = command("history", "--agents", "scalper*8", "--games", 1, "--json").json
    assert made["games"] == 1
    assert command("play", "--agents", "idle*8", "--history", made["file"]).status == 0


@pytest.mark.slow
def test_the_game_benchmark_reports_a_ratio_and_parts_that_add_up(command, monkeypatch):
    monkeypatch.setattr("tacbot._bench.travel.SCENARIOS", (30, 60))
    monkeypatch.setattr("tacbot._bench.travel.STANDARD", SHORT)
    # On this clock whatever is timed takes two seconds.
    clock = SimpleNamespace(perf_counter=itertools.count(step=2).__next__)
    monkeypatch.setattr("tacbot._bench.travel.time", clock)
    report = command("bench", "travel", "--quick", "--json").json
    parts = report["roxybot_parts"]
    costs = parts["flight_cost"] + parts["hotel_cost"] - parts["ticket_profit"]
    assert report["mean_score"]["roxybot"] == pytest.approx(parts["utility"] - costs)
    assert report["speedup"] == SHORT.length / 2


NOISY = """import atexit, ctypes, os, subprocess, sys
from tacbot.scm import Idle
class Noisy(Idle):
    def __init__(self):
        os.write(1, b"descriptor\\n")
        subprocess.run([sys.executable, "-c", "print('subprocess')"])
        print("original", file=sys.__stdout__)
        atexit.register(os.write, 1, b"exit\\n")
        (ctypes.cdll.ucrtbase if os.name == "nt" else ctypes.CDLL(None)).puts(b"buffered")
"""


def test_standard_output_holds_the_json_alone_however_a_strategy_prints(tmp_path):
    (tmp_path / "noisy.py").write_text(NOISY)
    seats = "--agents", "noisy.py", "--agents", "idle*5"
    options = "--days", "1", "--turn-limit", "0", "--json"
    done = python("-m", "tacbot", "play", *seats, *options, cwd=tmp_path)
    assert json.loads(done.stdout)["game"] == "scm"
    assert {"descriptor", "subprocess", "original", "exit", "buffered"} <= set(done.stderr.split())
