"""`tacbot bench programs`: what it costs to play one seat from another process."""

import shutil
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter, process_time
from typing import Any

import numpy as np
import psutil

from protocol.strategy import dismiss_all
from tacbot._agents.agent_process import Limits
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.isolated import find_isolated
from tacbot._agents.names import Recipe, find
from tacbot._agents.program import program_name
from tacbot._agents.seating import field_of
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT, Game
from tacbot._games.names import game_named

# Each changes nothing. The first does not parse the views, and so shows tacbot's own cost.
UNPARSED = """import sys
for line in sys.stdin.buffer:
    if b'"view"' in line[:20]:
        print("{}", flush=True)"""
PYTHON = """import json, sys
for line in sys.stdin:
    if json.loads(line)["type"] == "view":
        print("{}", flush=True)"""
NODE = """require("readline").createInterface({ input: process.stdin })
.on("line", (line) => JSON.parse(line).type === "view" && console.log("{}"))"""
LIMITS = Limits(TURN_LIMIT, MEMORY_LIMIT)
# The game, and the field.
CASES = {
    "travel_default_field": ("travel", []),
    "travel_dummies": ("travel", ["dummy"]),
    "scm_dummies": ("scm", ["dummy"]),
}
LONG_GAME = 0.3  # seconds. A game that takes longer is played only on every tenth seed.


class Trivial:
    def __init__(self, decision: Callable[[], object]) -> None:
        self._decision = decision

    def decide(self, view: object) -> object:
        return self._decision()


def run(size: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    """`size` is the number of seeds, on each of which every kind of seat plays in turn."""
    seconds: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    with FORK_SERVER:
        seats = {name: _seats(game_named(name)) for name in {game for game, _ in CASES.values()}}
        for number in range(size):
            for case, (game, field) in CASES.items():
                if number % 10 == 0 or seconds[case, "in_process"][0][0] < LONG_GAME:
                    for name, recipe in seats[game].items():
                        timed = _time(game_named(game), recipe, field, seed + number)
                        seconds[case, name].append(timed)
            step()
    report: dict[str, Any] = {"baseline": "the same agent in the game's process"}
    means = {key: np.mean(timed, axis=0).tolist() for key, timed in seconds.items()}
    for (kind, name), (playing, rest) in means.items():
        report.setdefault(kind, {})[name] = {
            "games": len(seconds[kind, name]),
            "game_ms": 1000 * playing,
            "start_and_end_ms": 1000 * rest,
            "ratio": playing / means[kind, "in_process"][0],
        }
    return report


def _seats(game: Game) -> dict[str, Recipe]:
    game.warm_up()
    trivial = partial(Trivial, game.json_form().decision)
    recipes = {
        "in_process": find(game, trivial),
        "unparsed": find(game, program_name(sys.executable, "-I", "-S", "-c", UNPARSED)),
        "python": find(game, program_name(sys.executable, "-I", "-S", "-c", PYTHON)),
        "isolated": find_isolated(game, trivial, LIMITS),
    }
    if shutil.which("node"):
        recipes["node"] = find(game, program_name("node", "-e", NODE))
    dismiss_all([recipes["isolated"].make(0, 0)])  # the fork server loads the kernels once
    return {name: replace(recipe, limits=LIMITS) for name, recipe in recipes.items()}


def _time(game: Game, recipe: Recipe, field: list[str], seed: int) -> tuple[float, float]:
    """The game's processor time, in both processes. Then the wall's for the start and the end."""
    rules = game.rules()
    rivals = [one.make(seed, n) for n, one in enumerate(field_of(game, field, rules.agents - 1), 1)]
    first_view, began = game.new_match(seed, rules).view, perf_counter()
    (strategy := recipe.make(seed, 0)).decide(first_view)
    starting, children = perf_counter() - began, psutil.Process().children(recursive=True)
    before = _processor_time(children)
    game.new_match(seed, rules).finish([strategy, *rivals])
    playing, ended = _processor_time(children) - before, perf_counter()
    dismiss_all([strategy])
    return playing, starting + perf_counter() - ended


def _processor_time(children: list[psutil.Process]) -> float:
    """Theirs comes in hundredths of a second, which a mean over games evens out."""
    return process_time() + float(sum(sum(child.cpu_times()[:2]) for child in children))
