"""Both games as environments for reinforcement learning, and a learned policy as an agent."""

from tacbot._api.envs import gymnasium_env, pettingzoo_env
from tacbot._envs.policy import as_strategy

__all__ = ["as_strategy", "gymnasium_env", "pettingzoo_env"]
