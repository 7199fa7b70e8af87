"""Everything about a game that is left to chance, and the ids of its offers and orders."""

import math
from collections.abc import Sequence
from itertools import islice, repeat
from typing import Protocol

import numpy as np

from optimizers.kernels.compiled import Ints
from protocol.chance import serial_numbers, stream
from protocol.scm.catalog import LINES, PRODUCTS, SEGMENTS
from protocol.scm.rows import Offer, Rfq, row_of
from protocol.scm.rules import Rates, Rules, round_half_up

Terms = tuple[int, int, int]  # a supplier's price, day and units


class World(Protocol):
    """The engine draws from a seed, and the verifier from a recorded game."""

    rates: Rates
    quirks: bool  # the suppliers have those of the original server

    def capacities(self, day: int) -> Sequence[int]:
        """Each line's capacity after that day's step."""

    def customer_rfqs(self, day: int) -> Sequence[Rfq]: ...

    def award(self, day: int, tied: Sequence[tuple[int, int]]) -> tuple[int, int]:
        """Which of the lowest (seat, offer id) pairs wins, and its order's id."""

    def issue(
        self, day: int, seat: int, supplier: str, rfq: int, terms: list[Terms]
    ) -> list[Offer]:
        """A supplier's answer to one RFQ as it goes out, with ids."""


class SeededWorld:
    def __init__(self, seed: int, rules: Rules) -> None:
        self._rules, self.quirks = rules, False
        bank = stream(seed, "rates")
        loan = round_half_up(bank.uniform(*rules.loan_rate))
        storage = round_half_up(bank.uniform(*rules.storage_rate))
        self.rates = Rates(loan, math.floor(loan * rules.deposit_share), storage)
        self._lines = [stream(seed, "line", line) for line in range(len(LINES))]
        low, high = rules.first_capacity
        self._capacities = [int(rng.integers(low, high, endpoint=True)) for rng in self._lines]
        self._segments = [_Segment(seed, name, rules) for name in SEGMENTS]
        self._ties = stream(seed, "ties")
        # RFQs are numbered apart, so that they are the same whoever plays.
        self._rfq_ids, self._ids = serial_numbers(), serial_numbers()

    def reseed(self, seed: int) -> None:
        """The capacities and the demand go on from where they are."""
        self._lines = [stream(seed, "line", line) for line in range(len(LINES))]
        self._ties = stream(seed, "ties")
        for name, segment in zip(SEGMENTS, self._segments, strict=True):
            segment.rng = stream(seed, f"demand {name}")

    def capacities(self, day: int) -> list[int]:
        rules, nominal = self._rules, self._rules.line_capacity
        for line, (rng, now) in enumerate(zip(self._lines, self._capacities, strict=True)):
            step = nominal * (2 * rng.random() - 1) * rules.capacity_step
            pull = rules.capacity_pull * (nominal - now)
            self._capacities[line] = max(1, math.floor(now + step + pull))
        return self._capacities.copy()

    def customer_rfqs(self, day: int) -> list[Rfq]:
        columns = np.concatenate([one.draw(day) for one in self._segments], axis=1).tolist()
        ids = islice(self._rfq_ids, len(columns[0]))
        return list(map(row_of, repeat(Rfq), zip(ids, *columns, strict=True)))

    def award(self, day: int, tied: Sequence[tuple[int, int]]) -> tuple[int, int]:
        return int(self._ties.integers(len(tied))) if len(tied) > 1 else 0, next(self._ids)

    def issue(
        self, day: int, seat: int, supplier: str, rfq: int, terms: list[Terms]
    ) -> list[Offer]:
        offers = []
        for price, due, units in terms:
            offers.append(row_of(Offer, (next(self._ids), rfq, price, due, units)))
        return offers


class _Segment:
    """One part of the market, whose mean demand drifts with a trend that drifts itself."""

    def __init__(self, seed: int, name: str, rules: Rules) -> None:
        self.rng, self._rules = stream(seed, f"demand {name}"), rules
        self._products, self._bounds = np.array(SEGMENTS[name]), rules.demand[name]
        self._prices = np.array([PRODUCTS[product].base_price for product in SEGMENTS[name]])
        ranges = rules.rfq_quantity, rules.rfq_lead, rules.rfq_reserve, rules.rfq_penalty
        ends = np.add([*ranges, (0, len(self._products) - 1)], (0, 1))
        self._ranges = ends[:, :1], ends[:, 1:]
        self.mean, self._trend = float(self.rng.integers(*self._bounds, endpoint=True)), 1.0

    def draw(self, day: int) -> list[Ints]:
        """The RFQs' products, quantities, due days, penalties and reserve prices."""
        rng, rules, (low, high) = self.rng, self._rules, self._bounds
        trend = self._trend + rng.uniform(-1, 1) * rules.trend_step
        self._trend = min(max(trend, rules.trend_limit), 1 / rules.trend_limit)
        self.mean *= self._trend
        if not low <= self.mean <= high:
            self.mean, self._trend = min(max(self.mean, low), high), 1.0
        (least, beyond), count = self._ranges, rng.poisson(self.mean)
        quantity, lead, percent, fine, chosen = rng.integers(least, beyond, (5, count))
        reserve = self._prices[chosen] * percent // 100
        penalty = np.minimum(quantity * reserve * fine // 100, 2**31 - 1)
        return [self._products[chosen], quantity, day + lead, penalty, reserve]
