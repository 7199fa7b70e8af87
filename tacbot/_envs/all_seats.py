"""Every seat, as a PettingZoo environment."""

from typing import Any

import numpy as np
from gymnasium.spaces import Space
from pettingzoo import ParallelEnv

from protocol.errors import BadInput
from tacbot._envs.episode import MAX_SEED, Episode, Setup
from tacbot._envs.policy import Array

ByAgent = dict[str, Any]


class TableEnv(ParallelEnv):  # type: ignore[misc]
    def __init__(self, setup: Setup) -> None:
        self.metadata = {"name": f"tacbot_{setup.game.name}_v0", "render_modes": []}
        self.render_mode = None
        self.possible_agents = [f"seat_{seat}" for seat in setup.learners]
        self.agents: list[str] = []
        self._setup, self._rng = setup, np.random.default_rng()
        self._spaces = {agent: setup.spaces() for agent in self.possible_agents}

    def observation_space(self, agent: str) -> Space[Any]:
        return self._spaces[agent][0]

    def action_space(self, agent: str) -> Space[Any]:
        return self._spaces[agent][1]

    def reset(self, seed: int | None = None, options: object = None) -> tuple[ByAgent, ByAgent]:
        """With a seed it plays the game of that seed, as `play` would."""
        if seed is None:
            seed = int(self._rng.integers(MAX_SEED))
        self._rng, self._episode = np.random.default_rng(seed), Episode(self._setup, seed)
        self.agents = self.possible_agents.copy()
        observations, _, infos = self._look()
        return observations, infos

    def step(self, actions: dict[str, Array]) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not self.agents:
            raise BadInput("No game is running. Call `reset` for one.")
        if missing := [agent for agent in self.agents if agent not in actions]:
            raise BadInput(f"Every seat needs an action, and {missing[0]} has none.")
        self._episode.step({seat: actions[agent] for seat, agent in enumerate(self.agents)})
        observations, rewards, infos = self._look()
        over, cut = (
            dict.fromkeys(self.agents, self._episode.over),
            dict.fromkeys(self.agents, False),
        )
        if self._episode.over:
            self.agents = []
        return observations, rewards, over, cut, infos

    def _look(self) -> tuple[ByAgent, ...]:
        columns = zip(*map(self._episode.look, self._setup.learners), strict=True)
        return tuple(dict(zip(self.agents, column, strict=True)) for column in columns)
