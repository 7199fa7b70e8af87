"""`python -m tests.conformance.worst_scores GAME SEEDS`: each bundled agent beside each spoiler."""

import sys
from collections import defaultdict
from statistics import fmean

import tacbot
from tacbot._games.names import game_named
from tests.conformance.test_spoilers import AGENTS, SPOILERS, spoiler


def scores_beside(game, name, seeds):
    seats = game_named(game).rules().agents - 1
    agents = AGENTS[game] + AGENTS[game][: -len(AGENTS[game]) % seats]
    scores = defaultdict(list)
    for seed in range(1, seeds + 1):
        for first in range(0, len(agents), seats):
            table = agents[first : first + seats]
            results = tacbot.play(game, agents=[spoiler(game, name), *table], seed=seed).results
            for agent, result in zip(table, results[1:], strict=True):
                scores[agent].append(result.score)
    return scores


if __name__ == "__main__":
    game, seeds = sys.argv[1], int(sys.argv[2])
    for name in SPOILERS[game]:
        for agent, scores in scores_beside(game, name, seeds).items():
            print(f"{name}: {agent}: worst {min(scores):,.0f}, mean {fmean(scores):,.0f}")
