"""Facts about the command: its flags, and the keys and tables that the cheapest runs give."""

import contextlib
import csv
import io
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import typer

import tacbot
from tacbot._cli import COMMANDS, app_with, main
from tests.golden.games import journal_file
from tests.golden.scripted import Gambler, Maker
from tests.surface.python_api import attributes, plain

# The keys under these are data, such as names, or depend on how a bundled agent plays.
KEYED_BY_DATA = {"options", "choices", "played", "would", "production"}
SHORT = {"travel": "--rules short.toml", "scm": "--days 4"}
FILES = {
    "short.toml": "length = 20\nhotel_period = 10",
    "broken.py": "class Broken:\n    def decide(self, view):\n        return 1 / 0",
    "class.csv": "name,password\nbob,\ncy,",
    "ads.csv": "period,keyword,position,cost,value\n1,boots,top,4,8\n2,boots,top,3,7",
    "knapsack.json": """{"budget": 8, "K": 4,
        "uses": [{"name": "oats", "unit_cost": 2, "linear": 20, "quadratic": -2}]}""",
    "schedule.json": """{"capacity": [40, 40], "products": [{"name": "PC", "cycles": 4}],
        "orders": [{"product": "PC", "quantity": 5, "due": 1, "price": 1600}]}""",
    "allocation.json": """{
        "clients": [{"arrival": 1, "departure": 2, "hotel": 99, "events": [134, 118, 65]}],
        "goods": {"inflight": [1,0,0,0], "outflight": [1,0,0,0], "cheap": [0,0,0,0],
                  "good": [1,0,0,0], "events": [[1,0,0,0], [0,0,0,0], [0,0,0,0]]}}""",
}


def write_inputs():
    for name, text in FILES.items():
        Path(name).write_text(text)
    for game in SHORT:
        shutil.copy(journal_file(f"{game}-odd-rules"), f"{game}.jsonl.gz")


def key_paths(path, value, depth=9):
    if isinstance(value, list):
        for item in value:
            yield from key_paths(f"{path}[]", item, depth)
    elif isinstance(value, dict) and depth:
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in KEYED_BY_DATA:
                yield from key_paths(f"{path}.{key}", item, depth - 1)


def answer(line):
    """What a command prints with --json. It runs in this process, which has the kernels loaded."""
    with (
        mock.patch.object(sys, "argv", ["tacbot", *shlex.split(line), "--json"]),
        contextlib.redirect_stdout(io.StringIO()) as out,
    ):
        try:
            main()
        except SystemExit as end:
            assert not end.code, f"`tacbot {line}` ended with status {end.code}"
    return json.loads(out.getvalue())


def keys(label, arguments=""):
    return key_paths(f"{label}: ", answer(f"{label} {arguments}"))


def files_in(folder):
    for path in Path(folder).iterdir():
        yield (name := f"{folder}/{path.name}")
        if path.suffix == ".csv":
            columns = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
            yield from (f"{name} has {column} at {i}" for i, column in enumerate(columns))


def flags(command=None, name="tacbot"):
    command = command or typer.main.get_command(app_with(COMMANDS))
    yield name
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for p in command.params:
        is_argument = p in arguments
        spellings = [f"argument {arguments.index(p)}"] if is_argument else p.opts + p.secondary_opts
        if p.required:
            yield f"{name} requires {spellings[0]}"
        for spelling in spellings:
            flag = f"{name} {spelling}"
            yield flag if is_argument else f"{flag} takes {'no' if p.is_flag else 'a'} value"
            if p.multiple or p.nargs == -1:
                yield f"{flag} can be repeated"
            if p.default is not None and p.default is not False and (default := plain(p.default)):
                yield f"{flag} = {default}"
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{name} {word}")


def games():
    yield from keys("agents")
    yield from keys("history", "--agents idle*8 --games 1")
    yield from keys("study")
    yield from (f"study {study['name']}" for study in answer("study")["studies"])
    for game, short in SHORT.items():
        yield from keys(f"new my_{game} --game {game}")
        broken = "--agents broken.py --agents idle*5 --turn-limit 0"
        yield from keys(f"play {game}", f"{broken} {short} --seed 1 --out played")
        yield from keys(f"replay {game}.jsonl.gz")
        options = f"--verify --strategy dummy --csv {game}-tables --html {game}.html"
        yield from keys(f"replay {game}.jsonl.gz {options}")
        yield from files_in(f"{game}-tables")
    yield from files_in("played")


def contests():
    for game, short in SHORT.items():
        options = f"--field idle {short} --seed 1 --workers 1"
        yield from keys(f"compare {game}", f"broken.py idle --games 2 {options}")
        options += f" --rotations 1 --out {game}-cup"
        yield from keys(f"tournament {game}", f"--agents broken.py --games 2 {options}")
        yield from files_in(f"{game}-cup")


def solvers():
    yield from keys("solve allocation", "allocation.json")
    yield from keys("solve schedule", "schedule.json")
    yield from keys("solve knapsack", "knapsack.json")
    yield from keys("solve mechanism", "--agents 3 --items 2 --k 0.3 --values 3,2,1")
    yield from keys("solve equilibrium", "--bidders 3 --max-value 6")
    yield from keys("solve keywords", "ads.csv --budget 10")


def objects():
    """What the exported classes do not show: the parts of views, and attributes of instances."""
    views = []

    class Watcher(Maker):
        def decide(self, view):
            views.append(view)
            return super().decide(view)

    class Onlooker(Gambler):
        def decide(self, view):
            views.append(view)
            return super().decide(view)

    rules = tacbot.scm.Rules(days=6, agents=1, report_interval=2)
    tacbot.play("scm", agents=[Watcher], seed=1, rules=rules)
    tacbot.play("travel", agents=[Onlooker, "idle*7"], seed=1, rules="short.toml")
    for view in views:
        yield from attributes(type(view).__name__, view)
    yield from attributes("Accounts", tacbot.Accounts("accounts.sqlite"))
    yield from attributes("Scorebook", tacbot.Scorebook("games"))
    yield from attributes("KeywordBidder", tacbot.KeywordBidder(10, 2))
    yield from attributes("Interrupted", tacbot.Interrupted(None))
    yield from attributes("Equilibrium", tacbot.solve_equilibrium(3, 6))


def bench(name):
    # Its status is not checked, since some benchmarks fail when the computer is busy.
    return key_paths(f"bench {name}: ", _answer_apart("bench", name, "--quick"))


def study(name):
    report = _answer_apart("study", name, "--quick")
    yield from key_paths(f"study {name}: ", report)
    yield from (f"study {name} --set {setting['name']}" for setting in report["settings"])
    yield from files_in("studies")


def start(*arguments):
    """The tacbot that was imported here, with --json, in a process of its own."""
    words = [sys.executable, "-P", "-m", "tacbot", *arguments, "--json"]
    environment = os.environ | {"PYTHONPATH": str(Path(tacbot.__file__).parent.parent)}
    return subprocess.Popen(words, stdout=subprocess.PIPE, env=environment)


def _answer_apart(*arguments):
    with start(*arguments) as process:
        return json.load(process.stdout)
