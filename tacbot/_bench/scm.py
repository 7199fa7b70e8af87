"""`tacbot bench scm`: whole games against real time, and how well Botticelli plays them."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import cast

from protocol.scm.results import ScmResult
from protocol.scm.rules import STANDARD
from tacbot._agents.seating import fill_seats
from tacbot._agents.simulation import play_game
from tacbot._bench.factory_bound import most_factory_use
from tacbot._bench.memory import peak_megabytes
from tacbot._games.scm import GAME


def run(games: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    seconds, own, leads, seeds = 0.0, list[ScmResult](), [], range(seed, seed + games)
    with tempfile.TemporaryDirectory() as folder:
        for game_seed in seeds:
            started = time.perf_counter()
            own += _play(["botticelli*6"], game_seed, Path(folder))
            seconds += time.perf_counter() - started
            first, *others = _play(["botticelli", "dummy*5"], game_seed, None)
            leads.append(first.score - max(other.score for other in others))
            step()
    return {
        "baseline": "real time, 55 minutes a game; journals are written",
        "games": games,
        "speedup": games * STANDARD.days * STANDARD.seconds_per_day / seconds,
        "peak_memory_mb": peak_megabytes(),
        "six_botticellis": {
            "score": fmean(seat.score for seat in own),
            "factory_use": fmean(seat.factory_use for seat in own),
            "factory_use_bound": fmean(most_factory_use(s, STANDARD) for s in seeds),
            "on_time": fmean(seat.on_time for seat in own),
            "stock_left": fmean(seat.stock_left for seat in own),
            "stock_left_most": max(seat.stock_left for seat in own),
        },
        "among_dummies": {
            "wins": sum(lead > 0 for lead in leads),
            "lead": fmean(leads),
            "lead_least": min(leads),
        },
    }


def _play(specs: list[str], seed: int, out: Path | None) -> list[ScmResult]:
    game = play_game(GAME, fill_seats(GAME, specs, STANDARD.agents), seed, STANDARD, out=out)
    return cast(list[ScmResult], game.results)
