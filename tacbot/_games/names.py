"""The list of games."""

from importlib import import_module

from protocol.errors import one_of
from tacbot._games.game import Game

# The module that holds each one's `GAME`.
GAMES = {"travel": "tacbot._games.travel", "scm": "tacbot._games.scm"}
DEFAULT_GAME = "travel"


def game_named(name: str) -> Game:
    game: Game = import_module(GAMES[one_of(name, GAMES, "game")]).GAME
    return game


def all_games() -> list[Game]:
    return [game_named(name) for name in GAMES]
