"""The chance of underbidding every rival, from two logistic curves whose weights drift day by day.

A bid wins if it is under the going price, or else by luck, when no keen rival bids. The first curve
is steep and the second flat. Prices are shares of the base price.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.matrices import invert
from predictors.scm.columns import BASE, outcome_columns
from predictors.scm.odds import Odds
from protocol.scm.catalog import BASE_PRICES, PRODUCTS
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
# Beside these numbers, a request has one feature for its lead and one for its product.
NUMBERS = 6


class Requests(NamedTuple):
    """Customer RFQs as columns."""

    product: Ints  # from 0
    quantity: Ints
    lead: Ints
    reserve: Floats


class _Features(NamedTuple):
    """Those of each request that need not be 0, as [request, :]."""

    places: Ints
    values: Floats


def requests_of(day: int, columns: Ints) -> Requests:
    """From RFQs as [field, RFQ]."""
    product = columns[1] - 1
    return Requests(product, columns[2], columns[3] - day, columns[5] / BASE[product])


class RivalBids:
    def __init__(self, rules: Rules, lucky: bool = True) -> None:
        """Without `lucky`, the flat curve is pinned where it never wins."""
        self._ranges, self.lucky = (*rules.rfq_lead, rules.rfq_quantity[1]), lucky
        self.going = np.full(len(PRODUCTS), FIRST_PRICE)
        self._spread = np.zeros(len(PRODUCTS))  # from there up to the highest winning price
        shared = [RESERVE, RESERVE, QUANTITY, SPREAD]
        keen = [STEEPNESS, LEVEL, *shared, *[LEAD] * LEAD_CLASSES, *[PRODUCT] * len(PRODUCTS)]
        flat = [LUCKY_STEEPNESS, LUCKY_LEVEL if lucky else (-20.0, 0.1, 0.0), *shared]
        flat += [LUCKY_LEAD] * LEAD_CLASSES + [LUCKY_PRODUCT] * len(PRODUCTS)
        # The steep curve's weights come first, and then the flat one's.
        self._first, doubt, self._change = np.array(keen + flat).T.copy()
        self._weights, self._doubts = self._first.copy(), np.diag(doubt**2)
        kept = np.ones((2, len(keen)))
        kept[1], kept[:, -len(PRODUCTS) :] = LUCKY_PERSISTENCE, PRODUCT_PERSISTENCE
        self._kept = kept.ravel()

    def observe(self, day: int, outcomes: Sequence[Outcome], report: Iterable[PriceRange]) -> None:
        if outcomes:
            rfqs, prices, won = outcome_columns(outcomes)
            requests = requests_of(day - 1, rfqs)
            features = self._features(requests, prices / BASE[requests.product])
            scratch = np.empty_like(self._doubts), np.empty((4, len(self._weights)))
            _learn(features, won, self._weights, self._doubts, *scratch)
        going, spread = self.going.tolist(), self._spread.tolist()
        for product, lowest, highest in report:
            if product in PRODUCTS:
                row, base = product - 1, BASE_PRICES[product]
                middling = (lowest + MIX * (highest - lowest)) / base
                going[row] += PRICE_RECENCY * (middling - going[row])
                spread[row] += PRICE_RECENCY * (highest / base - going[row] - spread[row])
        self.going[:], self._spread[:] = going, spread
        _drift(self._weights, self._doubts, self._first, self._kept, self._change)

    def odds(self, requests: Requests) -> Odds:
        going = self.going[requests.product]
        odds = Odds(np.empty((2, len(going))), np.empty((2, len(going))))
        _fill_odds(self._features(requests, going), going, self._weights, self._doubts, odds)
        return odds

    def _features(self, requests: Requests, prices: Floats) -> _Features:
        shape = len(prices), NUMBERS + 2
        features = _Features(np.empty(shape, np.int64), np.empty(shape))
        _describe(requests, prices, self.going, self._spread, self._ranges, features)
        return features


@kernel
def _describe(
    requests: Requests,
    prices: Floats,
    going: Floats,
    spread: Floats,
    ranges: tuple[int, int, int],
    features: _Features,
) -> None:
    shortest, longest, largest = ranges
    for i in range(len(prices)):
        product, wait = requests.product[i], max(requests.lead[i] - shortest, 0)
        under, room = going[product] - prices[i], requests.reserve[i] - 1
        hasty, size = room * math.exp(-wait / 2), requests.quantity[i] / largest - 0.5
        values = under, 1.0, room, hasty, size, spread[product], 1.0, 1.0
        for k in range(len(values)):
            features.places[i, k], features.values[i, k] = k, values[k]
        lead = min(wait * LEAD_CLASSES // (longest - shortest + 1), LEAD_CLASSES - 1)
        features.places[i, NUMBERS] = NUMBERS + lead
        features.places[i, NUMBERS + 1] = NUMBERS + LEAD_CLASSES + product


@kernel
def _log_odds(features: _Features, i: int, weights: Floats) -> tuple[float, float]:
    keen = lucky = 0.0
    for k in range(NUMBERS + 2):
        keen += weights[features.places[i, k]] * features.values[i, k]
        lucky += weights[len(weights) // 2 + features.places[i, k]] * features.values[i, k]
    return keen, lucky


@kernel
def _fill_odds(
    features: _Features, going: Floats, weights: Floats, doubts: Floats, odds: Odds
) -> None:
    (places, values), steep, flat = features, weights[0], weights[len(weights) // 2]
    for i in range(len(going)):
        doubt = 0.0
        for j in range(NUMBERS + 2):
            shared = 0.0
            for k in range(NUMBERS + 2):
                shared += doubts[places[i, j], places[i, k]] * values[i, k]
            doubt += shared * values[i, j]
        kept, (keen, lucky) = 1 / math.sqrt(1 + MODERATION * doubt), _log_odds(features, i, weights)
        odds.level[0, i], odds.steepness[0, i] = kept * (keen + steep * going[i]), kept * steep
        odds.level[1, i], odds.steepness[1, i] = lucky + flat * going[i], flat


@kernel
def _learn(
    features: _Features, won: Ints, weights: Floats, doubts: Floats, prior: Floats, rows: Floats
) -> None:
    """Fisher's steps to the most likely weights, which are shortened where they are bold."""
    size, moved, pull, step, pivots = len(weights), rows[0], rows[1], rows[2], rows[3]
    invert(doubts, pivots)
    for row in range(size):
        moved[row] = 0.0
        for column in range(size):
            prior[row, column] = doubts[row, column]
    for _ in range(STEPS):
        for row in range(size):
            pull[row] = -_dot(prior[row], moved)
            for column in range(size):
                doubts[row, column] = prior[row, column]
        _add_evidence(features, won, weights, doubts, pull)
        invert(doubts, pivots)
        for row in range(size):
            step[row] = _dot(doubts[row], pull)
        steep = flat = 0.0
        for i in range(len(won)):
            keen, lucky = _log_odds(features, i, step)
            steep, flat = steep + abs(keen), flat + abs(lucky)
        shortened = max(max(steep, flat) / len(won) / LONGEST_STEP, 1)
        for row in range(size):
            moved[row] += step[row] / shortened
            weights[row] += step[row] / shortened


@kernel
def _add_evidence(
    features: _Features, won: Ints, weights: Floats, precision: Floats, pull: Floats
) -> None:
    """The outcomes' Fisher information, and the slope of their log likelihood."""
    (places, values), half = features, len(weights) // 2
    for i in range(len(won)):
        keen, lucky = _log_odds(features, i, weights)
        keen, lucky = 1 / (1 + math.exp(-keen)), 1 / (1 + math.exp(-lucky))
        lose = min((1 - keen) * (1 - lucky), 1 - 1e-6)
        surprise, weight = won[i] / (1 - lose) - 1, lose / (1 - lose)
        for j in range(NUMBERS + 2):
            row = places[i, j]
            pull[row] += surprise * keen * values[i, j]
            pull[half + row] += surprise * lucky * values[i, j]
            for k in range(NUMBERS + 2):
                column, both = places[i, k], weight * values[i, j] * values[i, k]
                precision[row, column] += keen * keen * both
                precision[row, half + column] += keen * lucky * both
                precision[half + row, half + column] += lucky * lucky * both
    for row in range(half):
        for column in range(half, len(weights)):
            precision[column, row] = precision[row, column]


@kernel
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@kernel
def _drift(weights: Floats, doubts: Floats, first: Floats, kept: Floats, change: Floats) -> None:
    """A day passes, in which the weights fade to their first guesses and grow more doubtful."""
    size, half = len(weights), len(weights) // 2
    for row in range(size):
        weights[row] = first[row] + kept[row] * (weights[row] - first[row])
    weights[0] = max(weights[0], LEAST_STEEPNESS[0])
    weights[half] = max(weights[half], LEAST_STEEPNESS[1])
    faster = max(weights[0] / STEEPNESS[0], 1) ** POWER
    for row in range(size):
        for column in range(size):
            doubts[row, column] *= kept[row] * kept[column]
        doubts[row, row] += (change[row] * (faster if row < half else 1)) ** 2
