"""A tournament's report, as one page."""

from dataclasses import asdict
from typing import Any

import numpy as np

from local_server.viewer.page import REPORT, pack, page
from optimizers.kernels.compiled import Floats
from tacbot._experiments.standings import Tournament
from tacbot._experiments.store import Scores
from tacbot._experiments.verdict import verdict
from tacbot._games.game import Game
from tacbot._workers.fault_log import faults_in_words

BINS = 40
# This share of the scores at either end is counted in the end bins, or one disaster would squeeze
# all the others into a corner.
TAIL = 0.005


def report_page(result: Tournament, scores: Scores, game: Game) -> bytes:
    everyone = scores.rows["score"]
    low, high = (
        np.quantile(everyone, TAIL, method="lower"),
        np.quantile(everyone, 1 - TAIL, method="higher"),
    )
    edges = np.histogram_bin_edges([low, high], BINS)
    own = {agent: everyone[scores.rows["agent"] == n] for n, agent in enumerate(scores.agents)}
    names = sorted(own)  # so that an agent keeps its colour when the order changes
    report = {
        "title": game.title,
        "unit": game.unit,
        **{key: getattr(result, key) for key in ("games", "seed", "seeds", "marked", "waiting")},
        "faults": list(faults_in_words(result.faults)),
        "verdict": verdict(scores),
        "meanings": dict(game.part_meanings),
        "edges": edges.tolist(),
        "standings": [
            asdict(one) | {"colour": names.index(one.agent)} | _spread(own[one.agent], edges)
            for one in result.standings
        ],
    }
    return page(REPORT, pack(report))


def _spread(scores: Floats, edges: Floats) -> dict[str, Any]:
    return {
        "counts": np.histogram(scores.clip(edges[0], edges[-1]), edges)[0].tolist(),
        "quartiles": np.percentile(scores, (0, 25, 50, 75, 100)).tolist(),
    }
