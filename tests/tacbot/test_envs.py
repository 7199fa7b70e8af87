import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import tacbot
from tacbot import scm, travel
from tacbot.envs import as_strategy, gymnasium_env, pettingzoo_env

RULES = {
    "travel": travel.Rules(length=90, hotel_period=20, agents=3, clients=3, rooms=4),
    "scm": scm.Rules(days=16, agents=3),
}
RIVALS = {"travel": "scalper", "scm": "stockpiler"}
each_game = pytest.mark.parametrize("game", RULES)


def policy_for(observations, actions):
    """Its action depends on every number that it sees."""
    weights = np.random.default_rng(0).normal(0, 0.2, (actions.shape[0], observations.shape[0]))
    return lambda observation: np.tanh(weights @ observation)


def episode(env, policy, seed):
    (observation, _), total, over = env.reset(seed=seed), 0.0, False
    while not over:
        observation, reward, over, _, _ = env.step(policy(observation))
        total += reward
    return total


@each_game
@pytest.mark.filterwarnings("error", "ignore:.*not having a spec")
def test_the_libraries_own_checks_pass(game):
    check_env(gymnasium_env(game, "dummy", RULES[game]))
    parallel_api_test(pettingzoo_env(game, RULES[game]), num_cycles=50)
    parallel_seed_test(lambda: pettingzoo_env(game, RULES[game]), num_cycles=50)


@each_game
def test_a_policy_scores_the_same_in_its_environment_and_in_play(game):
    env = gymnasium_env(game, RIVALS[game], RULES[game])
    policy = policy_for(env.observation_space, env.action_space)
    for seed in (1, 2):
        agents = [as_strategy(policy, game), f"{RIVALS[game]}*2"]
        played = tacbot.play(agents=agents, seed=seed, rules=RULES[game])
        assert episode(env, policy, seed) == pytest.approx(played.results[0].score, abs=1e-6)


@each_game
def test_policies_in_every_seat_score_the_same_in_play(game):
    env = pettingzoo_env(game, RULES[game])
    policy = policy_for(env.observation_space("seat_0"), env.action_space("seat_0"))
    (observations, _), totals = env.reset(seed=4), np.zeros(3)
    while env.agents:
        observations, rewards, *_ = env.step({k: policy(seen) for k, seen in observations.items()})
        totals += list(rewards.values())
    played = tacbot.play(agents=[as_strategy(policy, game)] * 3, seed=4, rules=RULES[game])
    assert totals == pytest.approx([result.score for result in played.results], abs=1e-6)


@pytest.mark.parametrize(
    ("game", "planner"), [("travel", "roxybot:scenarios=3"), ("scm", "botticelli")]
)
def test_all_zeros_play_as_the_planner_and_other_actions_do_not(game, planner):
    env = gymnasium_env(game, RIVALS[game], RULES[game], planner=planner)
    alone = tacbot.play(game, agents=[planner, f"{RIVALS[game]}*2"], seed=1, rules=RULES[game])
    zeros = np.zeros(env.action_space.shape)
    assert episode(env, lambda _: zeros, 1) == pytest.approx(alone.results[0].score, abs=1e-6)
    assert episode(env, lambda _: zeros - 0.7, 1) != pytest.approx(alone.results[0].score)


@pytest.mark.parametrize("action", [None, [0, 0], [np.nan] * 5, "left"])
def test_an_action_of_another_kind_is_refused(action):
    env = gymnasium_env("scm", "idle", RULES["scm"])
    env.reset(seed=1)
    with pytest.raises(ValueError, match="5 numbers from -1 to 1"):
        env.step(action)
