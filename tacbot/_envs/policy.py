"""A policy steers a planner: once in each step it says how to adjust the planner's decisions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from protocol.checks import wrong_answer
from tacbot._agents.names import Agent, find
from tacbot._agents.nesting import make_with
from tacbot._games.game import Game
from tacbot._games.names import game_named

Array = NDArray[np.float32]
Policy = Callable[[Array], ArrayLike]
# An observation's numbers are about 1, and are cut off at this.
LARGEST = 10.0


def observation_of(game: Game, view: object) -> Array:
    return np.clip(game.learning.observe(view), -LARGEST, LARGEST).astype(np.float32)


def checked_action(game: Game, action: object) -> list[float]:
    """In single precision whoever gave it, so that it acts alike in an environment and in play."""
    size = len(game.learning.actions)
    try:
        numbers = np.asarray(action, dtype=np.float32)
    except (TypeError, ValueError):
        numbers = np.empty(0, np.float32)
    if numbers.shape != (size,) or np.isnan(numbers).any():
        raise wrong_answer("A policy", action, f"{size} numbers from -1 to 1")
    return [float(number) for number in numbers.clip(-1, 1)]


class Steered:
    """A planner whose decisions a policy adjusts."""

    def __init__(
        self,
        policy: Policy | None,
        game: str,
        planner: Agent,
        rng: np.random.Generator,
        history: object = None,
    ) -> None:
        """Without a policy, its owner sets `action`."""
        self._policy, self._game, self._step = policy, game_named(game), -1
        self._planner = make_with(find(self._game, planner), rng, history)
        self.action = [0.0] * len(self._game.learning.actions)

    def decide(self, view: Any) -> object:
        game = self._game
        step = int(game.time_of(view) // game.learning.step_length(view.rules))
        if self._policy is not None and step != self._step:
            self._step = step
            self.action = checked_action(game, self._policy(observation_of(game, view)))
        decision = self._planner.decide(view)
        try:
            return game.learning.adjust(decision, view, self.action)
        except (AttributeError, TypeError, ValueError):  # the driver will say what is wrong with it
            return decision


def as_strategy(policy: Policy, game: str, *, planner: Agent | None = None) -> "partial[Steered]":
    """An agent that plays as the policy does in that game's environment, with the same planner."""
    kind = game_named(game)
    find(kind, planner := planner or kind.learning.planner)
    return partial(Steered, policy=policy, game=kind.name, planner=planner)
