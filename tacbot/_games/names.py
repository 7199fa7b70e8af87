"""The list of games."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from protocol.errors import one_of

if TYPE_CHECKING:
    pass
from tacbot._games.game import Game

GAME_NAMES = ("travel", "scm")


def game_named(name: str) -> Game:
    game: Game = import_module(f"tacbot._games.{one_of(name, GAME_NAMES, 'game')}").GAME
    return game


def all_games() -> list[Game]:
    return [game_named(name) for name in GAME_NAMES]
