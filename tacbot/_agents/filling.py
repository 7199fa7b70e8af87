"""The strategies that take a server's empty seats."""

from collections.abc import Sequence
from typing import Any

from local_server.hosting.live_game import Fill
from protocol.errors import BadInput
from protocol.log import log
from protocol.strategy import Strategy
from tacbot._agents.names import Recipe
from tacbot._games.game import Game


def filler(game: Game, recipes: Sequence[Recipe], history: object = None) -> Fill:
    def fill(seed: int, seat: int, nth: int) -> tuple[str, Strategy[Any, object]]:
        recipe = recipes[nth % len(recipes)]
        try:
            return recipe.name, recipe.make(seed, seat, history)
        except BadInput as error:
            log.warning(f"{error} Its seat stays idle.")
            return "idle", game.strategies["idle"]()

    return fill
