"""One game, played a step at a time for the learners in some of its seats."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gymnasium.spaces import Box, Space

from protocol.errors import BadInput
from tacbot._agents.names import Agent, Recipe, find
from tacbot._agents.seating import as_list, field_of
from tacbot._envs.policy import LARGEST, Array, Steered, checked_action, observation_of
from tacbot._games.game import Game
from tacbot._games.names import game_named

# Of seeds that `reset` draws for itself.
MAX_SEED = 1_000_000_000


@dataclass(frozen=True)
class Setup:
    game: Game
    rules: Any
    recipes: Sequence[Recipe]  # by seat
    learners: Sequence[int]

    def spaces(self) -> tuple[Space[Any], Space[Any]]:
        """Of observations, and of actions."""
        match = self.game.new_match(0, self.rules)
        shape, actions = (
            observation_of(self.game, match.view).shape,
            len(self.game.learning.actions),
        )
        return Box(-LARGEST, LARGEST, shape, np.float32), Box(-1, 1, (actions,), np.float32)


def setup_of(
    game: str,
    rules: object,
    days: int | None,
    planner: Agent | None,
    field: Agent | Iterable[Agent] | None,
) -> Setup:
    """The learner has seat 0. Without a field, every seat has a learner."""
    kind = game_named(game)
    chosen = kind.load_rules(rules, days)
    find(kind, planner := planner or kind.learning.planner)
    learner = Recipe("learner", partial(Steered, None, kind.name, planner), {})
    if field is None:
        return Setup(kind, chosen, [learner] * chosen.agents, range(chosen.agents))
    return Setup(kind, chosen, [learner, *field_of(kind, as_list(field), chosen.agents - 1)], [0])


class Seen(NamedTuple):
    observation: Array
    reward: float
    info: dict[str, Any]


class Episode:
    def __init__(self, setup: Setup, seed: int) -> None:
        self._game, self._seed = setup.game, seed
        self._length = setup.game.learning.step_length(setup.rules)
        self._strategies: list[Any] = [r.make(seed, n) for n, r in enumerate(setup.recipes)]
        self._match, self._end = setup.game.new_match(seed, setup.rules), 0
        self._scores = dict.fromkeys(setup.learners, 0.0)

    @property
    def over(self) -> bool:
        return self._match.over

    def step(self, actions: Mapping[int, object]) -> None:
        if self.over:
            raise BadInput("The episode is over. Call `reset` for another.")
        checked = {seat: checked_action(self._game, actions[seat]) for seat in self._scores}
        for seat, action in checked.items():
            self._strategies[seat].action = action
        match, self._end = self._match, self._end + self._length
        while not match.over and match.time < self._end:
            match.step(self._strategies[match.seat].decide(match.view))
            match.engine.take_events()

    def look(self, seat: int) -> Seen:
        """A reward is the change in what the seat would score if the game ended now."""
        view, before = self._match.engine.view(seat), self._scores[seat]
        if self._end:
            self._scores[seat] = float(self._game.score_so_far(view))
        info = {"view": view, "seed": self._seed}
        return Seen(observation_of(self._game, view), self._scores[seat] - before, info)
