"""`tacbot bench allocation`: branch and bound against the exact ILP, on random holdings."""

import time
from collections.abc import Callable
from statistics import fmean

from local_server.travel.engine.world import draw_clients
from optimizers.travel.allocation import allocate
from optimizers.travel.exact import allocate_exactly
from protocol.chance import stream
from protocol.travel.goods import GOODS
from tacbot._games.travel import GAME


def run(cases: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    rng, fast, exact, utilities = stream(seed, "benchmark"), 0.0, 0.0, []
    for _ in range(cases):
        clients = draw_clients(rng, GAME.rules())
        holdings = rng.integers(0, rng.integers(2, 7), len(GOODS)).tolist()
        started = time.perf_counter()
        found = allocate(clients, holdings).utility
        between = time.perf_counter()
        trips = allocate_exactly(clients, holdings)
        fast, exact = fast + between - started, exact + time.perf_counter() - between
        utilities.append((found, sum(c.utility(t) for c, t in zip(clients, trips, strict=True))))
        step()
    qualities = [found / best if best else float(found == 0) for found, best in utilities]
    return {
        "baseline": "the compact ILP under HiGHS, built and solved",
        "cases": cases,
        "equal": sum(found == best for found, best in utilities),
        "speedup": exact / fast,
        "quality_mean": fmean(qualities),
        "quality_worst": min(qualities),
    }
