"""`tacbot bench hotels`: the learned hotel prices against SimAA's, on games of varied fields."""

import time
from collections.abc import Callable, Iterable

import numpy as np

from optimizers.kernels.compiled import Floats
from predictors.travel import learned_hotels
from predictors.travel.hotel_training import Example, pinball
from predictors.travel.hotels import HotelPredictor
from protocol.chance import stream
from protocol.travel.goods import HOTELS
from tacbot._studies.hotel_network import varied_examples

SIMAA_SCENARIOS = 30


def judge(examples: Iterable[Example]) -> dict[str, object]:
    """How well each predictor foresees every open hotel's closing price, before each clearing."""
    rng, seconds = stream(0, "benchmark"), {"learned": 0.0, "simaa": 0.0, "ask": 0.0}
    found: dict[str, list[Floats]] = {name: [] for name in seconds}
    actual = []

    def learned(example: Example) -> Floats:
        """It is not told the closing order, so its clearings are pooled."""
        table = learned_hotels.quantiles(example.view, example.flights)
        ahead = rng.integers(len(table), size=(400, 1))
        return learned_hotels.prices_at(table, ahead, rng.normal(size=(400, len(HOTELS))))

    predictors: dict[str, Callable[[Example], Floats]] = {
        "learned": learned,
        "simaa": lambda one: HotelPredictor().sample(one.view, one.flights, SIMAA_SCENARIOS, rng),
        "ask": lambda one: np.array([[one.view.quotes[hotel].ask for hotel in HOTELS]]),
    }
    for example in examples:
        still = np.isfinite(example.asks[0])
        actual.append(np.nanmax(example.asks[:, still], axis=0))
        for name, predict in predictors.items():
            started = time.process_time()
            samples = predict(example)[:, still]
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
    return judge(varied_examples(games, seed, step))
