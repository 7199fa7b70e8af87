"""The inside of an isolated agent's process."""

import contextlib
import os
import pickle
import random
import sys
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from protocol.errors import BadInput
from protocol.json_form import JsonForm, Table, write_line
from protocol.strategy import Strategy, no_decision, unreadable
from protocol.terminal import storable
from tacbot._agents.agent_file import Unloadable
from tacbot._agents.interpreter import report_crashes_to, take_pipes, users_traceback
from tacbot._agents.names import OtherGame
from tacbot._agents.packing import PackedAgent, pack
from tacbot._games.game import Game


@dataclass(frozen=True)
class Setup:
    game: Game
    agent: PackedAgent
    seed: int | None  # the strategy's own. With none, the agent is only loaded.
    history: object
    # As they are now, since this process may be a fork of one that began long ago.
    folder: str
    import_path: list[str]
    environment: dict[str, str]


def import_for(game: Game) -> None:
    """What nearly every agent of that game imports."""
    with contextlib.suppress(ImportError):
        import_module(f"tacbot.{game.name}")


def main() -> None:
    views, answers = take_pipes()
    report_crashes_to(2)

    def say(line: bytes) -> None:
        answers.write(line)
        answers.flush()

    setup: Setup = pickle.load(views)
    os.chdir(setup.folder)
    os.environ.update(setup.environment)
    sys.path[:] = setup.import_path
    import_for(setup.game)
    form = setup.game.json_form()
    # Strategies are to use their own generators, but a beginner's repeats too.
    random.seed(setup.seed or 0)
    np.random.seed((setup.seed or 0) % 2**32)
    say(write_line({}))
    try:
        recipe = setup.agent.unpack(setup.game)
        if setup.seed is None:
            return say(write_line({"digest": pack(recipe).digest}))
        strategy = recipe.make_from(setup.seed, setup.history)
    except BadInput as error:
        return say(write_line(_why_not(error)))
    say(write_line({}))
    while views.peek(1):  # type: ignore[attr-defined]
        say(_answer(strategy, pickle.load(views), form))
    return None


def _why_not(error: BadInput) -> Table:
    return {
        "why": storable(str(error)),
        "traceback": error.__cause__ and storable(users_traceback(error.__cause__)),
        "unloadable": isinstance(error, Unloadable),
        "game": error.game.name if isinstance(error, OtherGame) else None,
    }


def _answer(strategy: Strategy[Any, Any], view: object, form: JsonForm[Any, Any]) -> bytes:
    try:
        decision = strategy.decide(view)
    except (Exception, SystemExit) as error:
        return write_line({"raised": storable(users_traceback(error))})
    try:
        if isinstance(decision, form.decision):
            return write_line(form.write_decision(decision))
        return write_line({"refused": no_decision(decision, f"a {form.decision.__name__}")})
    except (Exception, SystemExit) as error:
        return write_line({"refused": unreadable(error)})
