"""Hotel prices as learned from past games: equilibrium prices, corrected by the quotes so far.

A hotel's ask after a clearing is the price at which it would have closed then. So a small network
learns the quantiles of the ask some clearings ahead, and a scenario reads each hotel's price at
the clearing that its own closing order gives it.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import NormalDist, median

import msgspec
import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from predictors.travel.expected_demand import expected_prices
from protocol.travel.goods import GOODS, HOTELS
from protocol.travel.rules import STANDARD
from protocol.travel.view import Quote, TravelView

FILE = Path(__file__).with_name("hotel_network.json")
LEVELS = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98])
SCORES = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
DOLLARS = 100.0  # the network's unit of price
# The mean ask was higher than this in only a hundredth of its examples.
DEAREST = 250.0
PRICE_STEPS = 300  # which find the equilibrium prices to within about a dollar
# The rules that prices depend on. Under others the network knows nothing.
_MARKET = (
    "agents",
    "clients",
    "rooms",
    "trip_value",
    "day_penalty",
    "hotel_bonus",
    "flight_opening",
)

_BLANK = Quote()
_NIGHT, _OTHER_HOTEL = np.arange(8) % 4, (np.arange(8) + 4) % 8
# The same hotel's next night towards the middle of the week, and away from it if there is one.
_INNER, _OUTER = np.array([1, 2, 1, 2, 5, 6, 5, 6]), np.array([0, 0, 3, 3, 4, 4, 7, 7])


@dataclass(frozen=True)
class Network:
    """One hidden layer, beside a linear path. Outputs are steps up from the ask."""

    hidden: Floats  # [feature, unit]
    output: Floats  # [feature and unit, level]

    def layers(self, features: Floats) -> tuple[Floats, Floats]:
        inner = np.concatenate([features, np.tanh(features @ self.hidden)], axis=-1)
        return inner, inner @ self.output

    def rises(self, features: Floats) -> Floats:
        """[..., level]: the quantiles of the price less the ask."""
        return np.asarray(DOLLARS * np.logaddexp(0, self.layers(features)[1]).cumsum(axis=-1))


@cache
def shipped_network() -> Network:
    weights = msgspec.json.decode(FILE.read_bytes())
    return Network(np.array(weights["hidden"]), np.array(weights["output"]))


def knows(view: TravelView) -> bool:
    """Whether this market is like those that the network has seen."""
    rules, asks = view.rules, [view.quotes[hotel].ask for hotel in view.open_hotels]
    if not asks or sum(asks) > DEAREST * len(asks):
        return False
    same_market = all(getattr(rules, name) == getattr(STANDARD, name) for name in _MARKET)
    return same_market and list(rules.hotel_clearings) == rules.hotel_closings


def features_of(view: TravelView, flights: Floats) -> Floats:
    """[clearings ahead - 1, hotel, feature], for as many clearings as there are open hotels."""
    quotes = [view.quotes[hotel] for hotel in HOTELS]
    asks, bids = np.array([(quote.ask, quote.bid) for quote in quotes]).T / DOLLARS
    closed = np.array([quote.closed for quote in quotes])
    ahead = len(HOTELS) - closed.sum()
    before = np.array([[_BLANK, _BLANK, *view.history[h]][-2].ask for h in HOTELS]) / DOLLARS
    blank = msgspec.structs.replace(view, quotes=(_BLANK,) * len(GOODS))
    usual = expected_prices(blank, flights, PRICE_STEPS) / DOLLARS
    lifted = np.where(closed, asks, expected_prices(view, flights, PRICE_STEPS) / DOLLARS)
    asks, bids, before, lifted = (np.minimum(prices, 6) for prices in (asks, bids, before, lifted))
    climb, begun = (asks - before) * ~closed, ahead < len(HOTELS)
    own = [asks, np.sqrt(asks), asks - bids, climb, usual, lifted, begun & (asks < 0.2)]
    own += [np.arange(8) < 4, _NIGHT % 3 > 0, np.array([view.hqw[h] for h in HOTELS]) / 4]
    near = [
        part[hotels]
        for hotels in (_OTHER_HOTEL, _INNER, _OUTER)
        for part in (closed, np.sqrt(asks), usual)
    ]
    game = [1, ahead / 8, not begun, ahead == 7, np.sqrt(asks).mean(), median(asks.tolist())]
    game += [begun * (usual - asks).mean(), climb.sum() / max(ahead, 1)]
    steps = np.arange(1, ahead + 1)[:, None]
    timing = [steps == 1, np.log(steps), np.log(steps) * np.maximum(lifted - asks, 0)]
    features = np.empty((ahead, len(HOTELS), len(own) + len(near) + len(game) + len(timing)))
    first = len(own) + len(near)
    features[..., :first] = np.array(own + near).T
    features[..., first : -len(timing)] = game
    for place, feature in enumerate(timing, -len(timing)):
        features[..., place] = feature
    return features


def quantiles(view: TravelView, flights: Floats) -> Floats:
    """[clearings ahead - 1, hotel, level]"""
    asks = np.array([view.quotes[hotel].ask for hotel in HOTELS])
    return np.asarray(asks[:, None] + shipped_network().rises(features_of(view, flights)))


def prices_at(table: Floats, ahead: Ints, scores: Floats) -> Floats:
    """[future, hotel] from the `quantiles`, at standard normal `scores`, so many clearings on."""
    places = np.interp(scores, SCORES, np.arange(len(SCORES)))
    below = np.minimum(places.astype(np.int64), len(SCORES) - 2)
    low, high = (table[ahead, range(len(HOTELS)), below + up] for up in (0, 1))
    return np.asarray(low + (places - below) * (high - low))
