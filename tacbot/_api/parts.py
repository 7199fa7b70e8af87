"""`tacbot.strategy` and `tacbot.view_at`: parts to build and test an agent with, in any game."""

from pathlib import Path
from typing import Any

import numpy as np

from protocol.checks import amount
from protocol.errors import BadInput
from protocol.files import Place
from protocol.strategy import Strategy
from tacbot._agents.names import Agent, find
from tacbot._agents.nesting import make_with
from tacbot._agents.seating import choose_game
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay


def strategy(
    name: Agent, game: str | None = None, *, rng: np.random.Generator | int = 0
) -> Strategy[Any, Any]:
    """A fresh strategy for one game, to wrap or consult. Give it your own `rng`, or a seed."""
    kind = choose_game(game, [name])
    return make_with(find(kind, name), np.random.default_rng(rng))


def view_at(path: Place, time: float, seat: str | int | None = None) -> Any:
    """What a seat of a journal or a log saw at that second or day, just before it acted."""
    played = open_replay(Path(path))
    game, times = (
        game_named(played.recording.header.game),
        [amount("time", time, 0, played.rules.length)],
    )
    last = played.recording.events[-1]
    if not played.finished and time > (end := getattr(last, "day", getattr(last, "time", 0))):
        raise BadInput(f"{path}: stops at {game.in_words(end)}, before that time.")
    return next(game.views_at(played.recording, played.find_seat(seat), times))
