"""`tacbot bench travel`: whole games against real time, and the scores that they come to."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, stdev

from local_server.travel.engine.score_parts import account_parts
from local_server.travel.replay.replay import TravelReplay
from protocol.travel.rules import STANDARD
from protocol.travel.view import TravelView
from tacbot._agents.names import find
from tacbot._agents.seating import fill_seats
from tacbot._agents.simulation import play_game
from tacbot._bench.memory import peak_megabytes
from tacbot._games.recordings import open_replay
from tacbot._games.travel import GAME

SCENARIOS = (30, 300, 3000)
FIELDS = {
    "champion": ["champion*8"],
    "roxybot": ["roxybot*8"],
    "dummy": ["dummy*8"],
    "mixed": ["roxybot*4", "dummy*4"],
}


def run(games: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    seconds = dict.fromkeys(FIELDS, 0.0)
    scores: dict[str, list[float]] = {}  # each game's mean, as its seats are not independent
    parts: list[dict[str, float]] = []
    with tempfile.TemporaryDirectory() as folder:
        for game_seed in range(seed, seed + games):
            for field, specs in FIELDS.items():
                recipes = fill_seats(GAME, specs, STANDARD.agents)
                started = time.perf_counter()
                game = play_game(GAME, recipes, game_seed, STANDARD, None, Path(folder))
                seconds[field] += time.perf_counter() - started
                for name in {recipe.name: None for recipe in recipes}:
                    label = f"{name}_in_mixed" if field == "mixed" else name
                    own = (seat.score for seat in game.results if seat.agent == name)
                    scores.setdefault(label, []).append(fmean(own))
                assert game.journal is not None
                if field == "roxybot":
                    replay = open_replay(game.journal)
                    assert isinstance(replay, TravelReplay)
                    parts += map(account_parts, replay.ledger.accounts, replay.scores)
                game.journal.unlink()
            step()
    return {
        "baseline": "real time, 540 s a game; journals are written",
        "games": games,
        "speedup": games * STANDARD.length / seconds["roxybot"],
        "speedup_champion": games * STANDARD.length / seconds["champion"],
        "speedup_dummy": games * STANDARD.length / seconds["dummy"],
        "peak_memory_mb": peak_megabytes(),
        **{
            f"{name}_ms_a_scenario": _scaling(name, seed, games) for name in ("roxybot", "champion")
        },
        "mean_score": {label: fmean(means) for label, means in scores.items()},
        "standard_error": {k: stdev(v) / games**0.5 for k, v in scores.items() if games > 1},
        "roxybot_parts": {name: fmean(seat[name] for seat in parts) for name in parts[0]},
    }


def _scaling(name: str, seed: int, games: int) -> dict[str, float]:
    """Decision time over the number of scenarios, at moments that call for hotel bids."""
    match, views = GAME.new_match(seed, STANDARD), list[TravelView]()
    rivals = [find(GAME, "walverine").make(seed, seat) for seat in range(STANDARD.agents)]
    while len(views) < min(games, 8):
        now = match.time
        match.carry_out(rivals[match.seat].decide(match.view))
        view = match.engine.view(0)
        match.next_turn()
        views += [view] * (now % 60 == 50 and match.time != now)
    costs = {}
    for count in SCENARIOS if games > 1 else SCENARIOS[:2]:
        strategy = find(GAME, f"{name}:scenarios={count}").make(seed, 0)
        started = time.perf_counter()
        for view in views:
            strategy.decide(view)
        costs[str(count)] = 1000 * (time.perf_counter() - started) / len(views) / count
    return costs
