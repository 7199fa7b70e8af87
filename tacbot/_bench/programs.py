"""`tacbot bench programs`: what it costs to play one seat from another process."""

import shutil
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

from protocol.strategy import dismiss_all
from tacbot._agents.agent_process import Limits
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.isolated import find_isolated
from tacbot._agents.names import Recipe, find
from tacbot._agents.program import program_name
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT, Game
from tacbot._games.names import all_games

# Each parses every view, and changes nothing.
PYTHON = """import json, sys
for line in sys.stdin:
    if json.loads(line)["type"] == "view":
        print("{}", flush=True)"""
NODE = """require("readline").createInterface({ input: process.stdin })
.on("line", (line) => JSON.parse(line).type === "view" && console.log("{}"))"""
LIMITS = Limits(TURN_LIMIT, MEMORY_LIMIT)


class Trivial:
    def __init__(self, decision: Callable[[], object]) -> None:
        self._decision = decision

    def decide(self, view: object) -> object:
        return self._decision()


def run(size: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    """`size` is the number of games of each kind, which are played in turn."""
    seconds: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    with FORK_SERVER:
        seats = {game: _seats(game) for game in all_games()}
        for number in range(size):
            for game, recipes in seats.items():
                for name, recipe in recipes.items():
                    seconds[game.name, name].append(_time(game, recipe, seed + number))
            step()
    report: dict[str, Any] = {"baseline": "the same agent in the game's process, among dummies"}
    for (kind, name), timed in seconds.items():
        pairs = zip(timed, seconds[kind, "in_process"], strict=True)
        report.setdefault(kind, {})[name] = {
            "game_ms": 1000 * median(playing for playing, _ in timed),
            "start_and_end_ms": 1000 * median(rest for _, rest in timed),
            "ratio": median(own[0] / usual[0] for own, usual in pairs),
        }
    return report


def _seats(game: Game) -> dict[str, Recipe]:
    game.warm_up()
    trivial = partial(Trivial, game.json_form().decision)
    recipes = {
        "in_process": find(game, trivial),
        "python": find(game, program_name(sys.executable, "-I", "-S", "-c", PYTHON)),
        "isolated": find_isolated(game, trivial, LIMITS),
    }
    if shutil.which("node"):
        recipes["node"] = find(game, program_name("node", "-e", NODE))
    dismiss_all([recipes["isolated"].make(0, 0)])  # the fork server loads the kernels once
    return {name: replace(recipe, limits=LIMITS) for name, recipe in recipes.items()}


def _time(game: Game, recipe: Recipe, seed: int) -> tuple[float, float]:
    """The game, and apart from it the process's start (up to a first answer) and end."""
    rules = game.rules()
    first_view, began = game.new_match(seed, rules).view, perf_counter()
    (strategy := recipe.make(seed, 0)).decide(first_view)
    started = perf_counter()
    rivals = [find(game, "dummy").make(seed, seat) for seat in range(1, rules.agents)]
    game.new_match(seed, rules).finish([strategy, *rivals])
    playing = perf_counter() - started
    dismiss_all([strategy])
    return playing, perf_counter() - began - playing
