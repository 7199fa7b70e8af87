"""`tacbot bench tournament`: two workers against one, memory, and the coverage of intervals."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np

from agent.travel.strategies.simple import Dummy
from tacbot._api.compare import compare
from tacbot._api.tournament import tournament
from tacbot._bench.memory import peak_megabytes
from tacbot._experiments.intervals import estimate
from tacbot._experiments.store import open_store
from tacbot._games.travel import GAME

__all__ = ["GAME", "run"]

PAIRS = 20  # in each repeat of the comparison


def moody(rng: np.random.Generator, draw: int = 0) -> Dummy:
    """Its premium is one of its draws, so all draws make equally good agents that play apart."""
    return Dummy(float(rng.uniform(20, 400, size=2)[draw]))


def moody_twin(rng: np.random.Generator) -> Dummy:
    return moody(rng, 1)


def run(size: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    """`size` is the smaller tournament's games, and the comparison's repeats."""
    memory, seconds, standings = {}, [], []
    with tempfile.TemporaryDirectory() as folder:
        for games in (size, 10 * size):
            out, agents = Path(folder, str(games)), ["dummy*4", "dummy:premium=50*4"]
            tournament(agents=agents, games=games, seed=seed, workers=1, out=out)
            memory[f"{games} games"] = peak_megabytes()
        out = Path(folder, "twins")
        compare(moody, moody_twin, field="dummy", games=size * PAIRS, seed=seed, out=out)
        with open_store(out) as store:
            rows = store.scores().rows
    for workers in (1, 2):
        started = time.perf_counter()
        result = tournament(games=max(size // 6 // 2 * 2, 2), seed=seed, workers=workers)
        seconds.append(time.perf_counter() - started)
        standings.append([(s.agent, s.mean, s.low, s.high) for s in result.standings])
    scores = rows["score"][rows["seat"] == rows["game"] // 2 % GAME.rules().agents]
    repeats = map(estimate, (scores[::2] - scores[1::2]).reshape(size, PAIRS))
    return {
        "baseline": "one worker, on games of the default field, with its start",
        "speedup": seconds[0] / seconds[1],
        "same_standings": standings[0] == standings[1],
        "peak_memory_mb": memory,
        "coverage": fmean((found.low or 0) <= 0 <= (found.high or 0) for found in repeats),
    }
