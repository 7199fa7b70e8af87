"""One learner's seat, as a Gymnasium environment."""

from typing import Any

import gymnasium

from protocol.errors import BadInput
from tacbot._envs.episode import MAX_SEED, Episode, Setup
from tacbot._envs.policy import Array


class SeatEnv(gymnasium.Env[Array, Array]):
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._episode: Episode | None = None
        self.observation_space, self.action_space = setup.spaces()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Array, dict[str, Any]]:
        """With a seed it plays the game of that seed, as `play` would."""
        super().reset(seed=seed)
        drawn = int(self.np_random.integers(MAX_SEED)) if seed is None else seed
        self._episode = Episode(self._setup, drawn)
        seen = self._episode.look(0)
        return seen.observation, seen.info

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        if self._episode is None:
            raise BadInput("Call `reset` before `step`.")
        self._episode.step({0: action})
        seen = self._episode.look(0)
        return seen.observation, seen.reward, self._episode.over, False, seen.info
