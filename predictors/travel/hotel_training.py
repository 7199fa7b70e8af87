"""Fits the network of `learned_hotels` to recorded games, by the pinball loss of its quantiles."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from optimizers.kernels.compiled import Floats
from predictors.travel.learned_hotels import DOLLARS, LEVELS, Network, features_of
from predictors.travel.waiting import FareOutlook
from protocol.travel.events import Dealt, Event, Quoted
from protocol.travel.goods import HOTELS
from protocol.travel.state import Ledger
from protocol.travel.view import TravelView

UNITS, BATCH, STEPS = 32, 512, 6000
# A few hundred games hold few independent prices, so the weights are kept small.
RATE, DECAY = 0.01, 0.08


class Example(NamedTuple):
    """What a seat saw just before a clearing, and the asks that followed."""

    view: TravelView
    asks: Floats  # [clearings ahead - 1, hotel]; NaN once it has closed

    @property
    def flights(self) -> Floats:
        fares = FareOutlook(self.view)
        return np.minimum(fares.fares, fares.cost(self.view.time))


def examples_of(events: Sequence[Event], seat: int = 0) -> Iterator[Example]:
    """One for each clearing of a game in which one hotel closes at each."""
    ledger = Ledger(sum(isinstance(event, Dealt) for event in events))
    views, asks = list[TravelView](), np.full((len(HOTELS), len(HOTELS)), np.nan)
    for event in events:
        if isinstance(event, Quoted) and event.good.is_hotel:
            clearing = round(event.time / ledger.rules.hotel_period)
            if clearing > len(views):
                views.append(ledger.view(seat, clearing * ledger.rules.hotel_period - 1))
            if clearing:
                asks[clearing - 1, event.good - HOTELS[0]] = event.ask
        ledger.apply(event)
    return (Example(view, asks[number:]) for number, view in enumerate(views))


def pinball(quantiles: Floats, actual: Floats) -> Floats:
    """The loss that the true quantiles make least. It is about half an absolute error."""
    errors = actual[..., None] - quantiles
    return np.asarray(np.maximum(LEVELS * errors, (LEVELS - 1) * errors).mean(axis=-1))


def table_of(examples: Iterable[Example]) -> tuple[Floats, Floats]:
    """features[row, feature], and the rises[row] over the ask that followed."""
    features, rises = [], []
    for example in examples:
        known = np.isfinite(example.asks)
        features.append(features_of(example.view, example.flights)[known])
        rises.append((example.asks - [example.view.quotes[hotel].ask for hotel in HOTELS])[known])
    return np.concatenate(features), np.concatenate(rises)


def fit(features: Floats, rises: Floats, rng: np.random.Generator, steps: int = STEPS) -> Network:
    """By Adam, with weight decay and a rate that falls to nothing."""
    width = features.shape[1]
    network = Network(rng.normal(0, 0.2, (width, UNITS)), np.zeros((width + UNITS, len(LEVELS))))
    weights = network.hidden, network.output
    moments = [np.zeros((2, *layer.shape)) for layer in weights]
    for step in range(1, steps + 1):
        rows = rng.integers(len(rises), size=BATCH)
        slopes = _slopes(network, features[rows], rises[rows] / DOLLARS)
        for layer, (mean, square), slope in zip(weights, moments, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            change = mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8) + DECAY * layer
            layer -= RATE * (1 - step / steps) * change
    return network


def encode_network(network: Network) -> bytes:
    weights = {name: layer.round(4).tolist() for name, layer in vars(network).items()}
    return msgspec.json.encode(weights) + b"\n"


def _slopes(network: Network, features: Floats, rises: Floats) -> tuple[Floats, Floats]:
    """The gradient of the pinball loss, for each layer."""
    inner, raw = network.layers(features)
    by_quantile = (rises[:, None] < np.logaddexp(0, raw).cumsum(axis=1)) - LEVELS
    by_raw = by_quantile[:, ::-1].cumsum(axis=1)[:, ::-1] * (1 + np.tanh(raw / 2)) / 2
    by_unit = by_raw @ network.output[-UNITS:].T * (1 - inner[:, -UNITS:] ** 2)
    return features.T @ by_unit / len(rises), inner.T @ by_raw / len(rises)
