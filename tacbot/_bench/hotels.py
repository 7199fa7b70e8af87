"""`tacbot bench hotels`: the learned hotel prices against SimAA's, on games of varied fields.

`python -m tacbot._bench.hotels GAMES FILE` trains a new network on such games.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from optimizers.kernels.compiled import Floats
from predictors.travel import hotel_training, learned_hotels
from predictors.travel.hotel_training import Lesson, lessons_of, pinball
from predictors.travel.hotels import HotelPredictor
from protocol.chance import stream
from protocol.files import write_new
from protocol.terminal import progress
from protocol.travel.events import Event
from protocol.travel.goods import HOTELS
from protocol.travel.rules import STANDARD
from tacbot._agents.seating import recipes_for
from tacbot._agents.simulation import play_game
from tacbot._games.travel import GAME

TRAINING_SEED = 200_000
SIMAA_SCENARIOS = 30
# Some bid little over the ask, as many real agents do.
OPPONENTS = (
    *["champion:scenarios=24"] * 4,
    *["roxybot:scenarios=16", "walverine"] * 2,
    *("scalper", "straightmv", "firstbot", "roxybot-2000", "roxybot-2000-star"),
    *(f"dummy:premium={premium}" for premium in (10, 60, 200)),
    *(f"lowballer:limit={limit}" for limit in (40, 250)),
    *(f"earlybird:premium={premium}" for premium in (30, 400)),
)


def varied_lessons(games: int, seed: int, step: Callable[[], None]) -> Iterator[Lesson]:
    for each in range(seed, seed + games):
        rng, events = stream(each, "field"), list[Event]()
        kinds = rng.choice(OPPONENTS, size=rng.choice([2, 8, 8]))
        field = recipes_for(GAME, np.resize(kinds, STANDARD.agents).tolist())
        play_game(GAME, field, each, STANDARD, watch=events.extend)
        yield from lessons_of(events)
        step()


def judge(lessons: Iterable[Lesson]) -> dict[str, object]:
    """How well each predictor foresees every open hotel's closing price, before each clearing."""
    rng, seconds = stream(0, "benchmark"), {"learned": 0.0, "simaa": 0.0, "ask": 0.0}
    found: dict[str, list[Floats]] = {name: [] for name in seconds}
    actual = []

    def learned(lesson: Lesson) -> Floats:
        """It is not told the closing order, so its clearings are pooled."""
        table = learned_hotels.quantiles(lesson.view, lesson.flights)
        ahead = rng.integers(len(table), size=(400, 1))
        return learned_hotels.prices_at(table, ahead, rng.normal(size=(400, len(HOTELS))))

    predictors: dict[str, Callable[[Lesson], Floats]] = {
        "learned": learned,
        "simaa": lambda one: HotelPredictor().sample(one.view, one.flights, SIMAA_SCENARIOS, rng),
        "ask": lambda one: np.array([[one.view.quotes[hotel].ask for hotel in HOTELS]]),
    }
    for lesson in lessons:
        still = np.isfinite(lesson.asks[0])
        actual.append(np.nanmax(lesson.asks[:, still], axis=0))
        for name, predict in predictors.items():
            started = time.process_time()
            samples = predict(lesson)[:, still]
            seconds[name] += time.process_time() - started
            found[name].append(np.quantile(samples, learned_hotels.LEVELS, axis=0).T)
    prices, tables = np.concatenate(actual), {k: np.concatenate(v) for k, v in found.items()}
    return {
        "baseline": f"SimAA with {SIMAA_SCENARIOS} scenarios",
        "predictions": len(prices),
        "speedup": seconds["simaa"] / max(seconds["learned"], 1e-6),
        "median_error": {k: float(abs(t[:, 3] - prices).mean()) for k, t in tables.items()},
        "pinball_loss": {k: float(pinball(t, prices).mean()) for k, t in tables.items()},
        "within_80_percent": {
            k: float(((t[:, 1] - 1 <= prices) & (prices <= t[:, -2] + 1)).mean())
            for k, t in tables.items()
        },
    }


def run(games: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    return judge(varied_lessons(games, seed, step))


def train(games: int, file: Path) -> Path:
    with progress("Playing", games, log_steps=True) as advance:
        table = hotel_training.table_of(varied_lessons(games, TRAINING_SEED, advance))
    network = hotel_training.fit(*table, np.random.default_rng(0))
    return write_new(file.parent, file.stem, file.suffix, hotel_training.encode_network(network))


if __name__ == "__main__":
    print(train(int(sys.argv[1]), Path(sys.argv[2])))
