"""The chance of underbidding every rival, from two logistic curves whose weights drift day by day.

A bid wins if it is under the going price, or else by luck, when no keen rival bids. The first curve
is steep and the second flat. Prices are shares of the base price.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from protocol.scm.catalog import PRODUCTS
from protocol.scm.requests import columns_of
from protocol.scm.rows import PriceRange
from protocol.scm.rules import Rules
from protocol.scm.view import Outcome

# The going price is a running mean of the point this far from the lowest winner to the highest.
FIRST_PRICE, PRICE_RECENCY, MIX = 1.05, 0.5, 0.5
LEAD_CLASSES = 10
# Each weight's first guess, its standard deviation, and that of its daily change.
STEEPNESS, LEVEL = (20.0, 8.0, 1.0), (0.0, 1.0, 0.25)
RESERVE, QUANTITY, SPREAD = (0.0, 3.0, 0.3), (0.0, 0.3, 0.03), (0.0, 5.0, 0.3)
PRODUCT, LEAD = (0.0, 0.5, 0.25), (0.0, 1.0, 0.08)
LUCKY_STEEPNESS, LUCKY_LEVEL = (5.0, 2.0, 0.2), (-2.5, 1.0, 0.2)
LUCKY_LEAD, LUCKY_PRODUCT = (0.0, 1.0, 0.08), (0.0, 0.5, 0.25)
# The share of a weight's deviation from its first guess that is left a day later.
PRODUCT_PERSISTENCE, LUCKY_PERSISTENCE = 0.85, 0.97
LEAST_STEEPNESS = (8.0, 1.0)  # by curve
# The same move in prices shifts a steeper curve's odds further: by this power of its steepness.
POWER = 0.7
# How far doubt about the weights flattens the steep curve. Theory gives pi / 8.
MODERATION = 0.3
# Each of the day's steps moves the mean log odds by at most this.
STEPS, LONGEST_STEP = 2, 1.5

_BASE = np.array([product.base_price for product in PRODUCTS.values()])


class Requests(NamedTuple):
    """Customer RFQs as columns."""

    product: Ints  # from 0
    quantity: Ints
    lead: Ints
    reserve: Floats


class Odds(NamedTuple):
    """By [curve, request], the log odds of winning are `level - steepness * price`."""

    level: Floats
    steepness: Floats

    def chance(self, prices: Floats) -> Floats:
        """`prices` is [..., request]."""
        losses = 1 + np.exp(np.minimum(self.level - self.steepness * prices[..., None, :], 30))
        return np.asarray(1 - 1 / (losses[..., 0, :] * losses[..., 1, :]))

    def best_bids(self, costs: Floats, reserves: Floats) -> tuple[Floats, Floats]:
        """The prices with the most expected profit, and their chances."""
        # For one curve the best markup is by Lambert's W, which this is within 2% of.
        at_cost = self.level - self.steepness * costs[..., None, :]
        soft = np.log1p(np.exp(np.minimum(at_cost - 1, 300)))
        markups = (1 + soft * (1 - np.log1p(soft) / (2 + soft))) / self.steepness
        keen, lucky = markups[..., 0, :], markups[..., 1, :]
        prices = np.minimum(costs + np.array([keen, keen + 1 / self.steepness[0], lucky]), reserves)
        chances = self.chance(prices)
        best = (chances * (prices - costs)).argmax(axis=0)[None]
        return np.take_along_axis(prices, best, 0)[0], np.take_along_axis(chances, best, 0)[0]


def requests_of(day: int, columns: Ints) -> Requests:
    """From RFQs as [field, RFQ]."""
    _, product, quantity, due, _, reserve = columns
    return Requests(product - 1, quantity, due - day, reserve / _BASE[product - 1])


class RivalBids:
    def __init__(self, rules: Rules, lucky: bool = True) -> None:
        """Without `lucky`, the flat curve is pinned where it never wins."""
        self._rules, self.lucky = rules, lucky
        self.going = np.full(len(PRODUCTS), FIRST_PRICE)
        self._spread = np.zeros(len(PRODUCTS))  # from there up to the highest winning price
        shared = [RESERVE, RESERVE, QUANTITY, SPREAD]
        keen = [STEEPNESS, LEVEL, *shared, *[LEAD] * LEAD_CLASSES, *[PRODUCT] * len(PRODUCTS)]
        flat = [LUCKY_STEEPNESS, LUCKY_LEVEL if lucky else (-20.0, 0.1, 0.0), *shared]
        flat += [LUCKY_LEAD] * LEAD_CLASSES + [LUCKY_PRODUCT] * len(PRODUCTS)
        table = np.array([keen, flat])  # [curve, feature, :]
        self._first, doubt, self._change = table[..., 0], table[..., 1], table[..., 2]
        self._weights, self._doubts = self._first.copy(), np.diag(doubt.ravel() ** 2)
        self._kept = np.ones(self._first.shape)
        self._kept[1] = LUCKY_PERSISTENCE
        self._kept[:, -len(PRODUCTS) :] = PRODUCT_PERSISTENCE

    def observe(self, day: int, outcomes: Sequence[Outcome], report: Iterable[PriceRange]) -> None:
        if outcomes:
            rfqs, prices, won = zip(*outcomes, strict=True)
            requests = requests_of(day - 1, columns_of(rfqs))
            self._learn(self._features(requests, prices / _BASE[requests.product]), np.array(won))
        for product, lowest, highest in report:
            if product in PRODUCTS:
                row, base = product - 1, PRODUCTS[product].base_price
                middling = (lowest + MIX * (highest - lowest)) / base
                self.going[row] += PRICE_RECENCY * (middling - self.going[row])
                above = highest / base - self.going[row]
                self._spread[row] += PRICE_RECENCY * (above - self._spread[row])
        self._weights = self._first + self._kept * (self._weights - self._first)
        self._weights[:, 0] = np.maximum(self._weights[:, 0], LEAST_STEEPNESS)
        change = self._change.copy()
        change[0] *= max(self._weights[0, 0] / STEEPNESS[0], 1) ** POWER
        fading = np.outer(self._kept, self._kept)
        self._doubts = self._doubts * fading + np.diag(change.ravel() ** 2)

    def odds(self, requests: Requests) -> Odds:
        going, steepness = self.going[requests.product], self._weights[:, :1]
        features = self._features(requests, going)
        size = features.shape[1]
        doubt = ((features @ self._doubts[:size, :size]) * features).sum(axis=1)
        kept = np.array([(1 + MODERATION * doubt) ** -0.5, np.ones(len(doubt))])
        return Odds(kept * (self._weights @ features.T + steepness * going), kept * steepness)

    def _features(self, requests: Requests, prices: Floats) -> Floats:
        shortest, longest = self._rules.rfq_lead
        haste = np.exp(np.minimum(shortest - requests.lead, 0) / 2)
        under, room = self.going[requests.product] - prices, requests.reserve - 1
        size = requests.quantity / self._rules.rfq_quantity[1] - 0.5
        lead = (requests.lead - shortest) * LEAD_CLASSES // (longest - shortest + 1)
        numbers = under, 1, room, room * haste, size, self._spread[requests.product]
        features, rows = np.zeros((len(room), self._first.shape[1])), np.arange(len(room))
        for column, values in enumerate(numbers):
            features[:, column] = values
        features[rows, len(numbers) + np.minimum(np.maximum(lead, 0), LEAD_CLASSES - 1)] = 1
        features[rows, len(numbers) + LEAD_CLASSES + requests.product] = 1
        return features

    def _learn(self, features: Floats, won: Floats) -> None:
        """Fisher's steps to the most likely weights, which are shortened where they are bold."""
        prior, weights = np.linalg.inv(self._doubts), self._weights
        for _ in range(STEPS):
            each = 0.5 + 0.5 * np.tanh(weights @ features.T / 2)
            lose = np.minimum((1 - each[0]) * (1 - each[1]), 1 - 1e-6)
            slopes = np.hstack([*(each[..., None] * features)])  # of minus the log of `lose`
            precision = prior + (slopes.T * (lose / (1 - lose))) @ slopes
            pull = slopes.T @ (won / (1 - lose) - 1) - prior @ (weights - self._weights).ravel()
            step = np.linalg.solve(precision, pull).reshape(weights.shape)
            length = abs(step @ features.T).mean(axis=1).max()
            weights = weights + step / max(length / LONGEST_STEP, 1)
        self._weights, self._doubts = weights, np.linalg.inv(precision)
