"""`tacbot bench match`: what it costs to step a game by hand, to copy it, and to learn on it."""

import pickle
from collections import defaultdict
from collections.abc import Callable
from importlib.util import find_spec
from statistics import fmean
from time import process_time
from timeit import timeit

from tacbot._api.match import Match
from tacbot._api.parts import strategy
from tacbot._api.play import play

# The rivals, the middle of the game, and the games in a round. Dummies think least, so any cost
# of stepping shows most among them.
GAMES = {"travel": (["dummy*7"], 270, 20), "scm": (["dummy*5"], 110, 1)}
COPIES = 5


def run(size: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    """`size` SCM games, and twenty times as many of Travel, which are short."""
    figures: dict[str, dict[str, list[float]]] = {game: defaultdict(list) for game in GAMES}
    for number in range(size):
        for game, (field, middle, games) in GAMES.items():
            for own in range(seed + number * games, seed + (number + 1) * games):
                for name, value in _measure(game, field, middle, own).items():
                    figures[game][name].append(value)
        step()
    report: dict[str, object] = {}
    for game, columns in figures.items():
        means = {name: fmean(values) for name, values in columns.items()}
        report[game] = means | {"ratio": means["stepped_ms"] / means["play_ms"]}
    return report


def _measure(game: str, field: list[str], middle: float, seed: int) -> dict[str, float]:
    def stepped(until: float = float("inf")) -> Match:
        match, mine = Match(game, agents=[None, *field], seed=seed), strategy("dummy", game)
        while not match.over and match.time < until:
            match.step(mine.decide(match.view))
        return match

    half = stepped(middle)
    figures = {
        "play_ms": _milliseconds(lambda: play(game, agents=["dummy", *field], seed=seed)),
        "stepped_ms": _milliseconds(stepped),
        "clone_ms": _milliseconds(half.clone, COPIES),
        "pickle_kb": len(pickle.dumps(half)) / 1000,
    }
    if find_spec("gymnasium"):
        figures["environment_steps_a_second"] = _steps_a_second(game, seed)
    return figures


def _steps_a_second(game: str, seed: int) -> float:
    from tacbot._api.envs import gymnasium_env

    env, steps, over = gymnasium_env(game, field="dummy"), 0, False
    env.action_space.seed(seed)
    started = process_time()
    env.reset(seed=seed)
    while not over:
        over, steps = env.step(env.action_space.sample())[2], steps + 1
    return steps / (process_time() - started)


def _milliseconds(work: Callable[[], object], times: int = 1) -> float:
    return 1000 * timeit(work, "import gc; gc.enable()", process_time, times) / times
