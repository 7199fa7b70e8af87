"""What an SCM seat could have earned at the game's realised prices, and where the rest went.

The best is the most that one factory could make of the customer's RFQs, selling each at the lowest
rival offer and buying its components at the market's mean prices of that period. An order may be
filled in part, and stock costs nothing to keep, so it is a generous mark.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from local_server.scm.replay.dealings import Dealings, Purchase, Sale
from optimizers.kernels.compiled import Ints
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.events import Account
from protocol.scm.rules import Rules

BASIS = (
    "One factory kept busy with the best RFQs, each sold at the lowest rival offer or else its "
    "reserve price, with components at the market's mean prices of that time. It is a generous "
    "mark: suppliers never run short, stock is free to keep, and rivals do not react."
)
# Components asked for on day 0 arrive on day 2 at best, and can be used a day later.
FIRST_BUILDING_DAY = 3


class Realised:
    """The prices of a game that has ended."""

    def __init__(self, dealings: Dealings, rules: Rules, whole: bool) -> None:
        """A record that is not `whole` has one seat, and knows the market from its reports."""
        self._dealings, self._rules, self._whole = dealings, rules, whole
        periods: list[list[Purchase]] = [[] for _ in range(rules.days // rules.report_interval + 1)]
        for day, purchases in _purchases(dealings, whole):
            periods[day // rules.report_interval] += purchases
        base = {number: float(part.base_price) for number, part in COMPONENTS.items()}
        self._parts = _mean_prices(chain.from_iterable(periods), base)
        self._costs = [_costs(_mean_prices(bought, self._parts)) for bought in periods]
        listed = [(day, rfq) for day, rfqs in dealings.rfqs.items() for rfq in rfqs.values()]
        self._rows = {(day, rfq.id): row for row, (day, rfq) in enumerate(listed)}
        columns = np.array([(day, *rfq) for day, rfq in listed], np.int64).reshape(-1, 7).T
        days, _, self._products, units, dues, _, self._reserves = columns
        self._unit_costs = np.array(self._costs)[days // rules.report_interval, self._products]
        self._dues = np.minimum(dues, rules.days - 1)
        self._units = units * (days + 2 <= self._dues)  # the last RFQs come too late to ship
        # [seat or report, RFQ]
        self._offers = np.tile(self._reserves, (len(dealings.seats) + 1, 1))
        for offers, own in zip(self._offers, dealings.seats, strict=False):
            sent = [(day, o) for day, today in own.days.items() for o in today.offers.values()]
            rows = np.array([self._rows[day, offer.rfq] for day, offer in sent], np.int64)
            np.minimum.at(offers, rows, np.array([offer.price for _, offer in sent], np.int64))
        if not whole:  # a rival's price is taken for the day's lowest, or the seat's own if less
            reported = [dealings.lowest[day].get(rfq.product, rfq.reserve) for day, rfq in listed]
            self._offers[-1] = np.minimum(self._offers[0], reported)
            for sale in dealings.seats[0].sales.values():
                self._offers[-1, self._rows[sale.day, sale.rfq.id]] = sale.price

    def losses(self, seat: int, accounts: Mapping[Account, int]) -> dict[str, float]:
        own, to_beat = self._dealings.seats[seat], np.delete(self._offers, seat, 0).min(axis=0)
        filled = [own.sales[n] for n in own.paid or own.shipped if n in own.sales]
        won, prices = own.sales.values(), to_beat.tolist()
        asked = sum(sale.rfq.quantity * sale.price for sale in won)
        most = sum(sale.rfq.quantity * prices[self._rows[sale.day, sale.rfq.id]] for sale in won)
        promised, used = self._cost_of(won), self._cost_of(filled)
        received = sum(self._parts.get(part, 0) * units for part, units in own.received.items())
        costs = _costs(self._parts)
        unsold = received - sum(sale.rfq.quantity * costs[sale.rfq.product] for sale in filled)
        losses = {
            "orders_missed": self._best(to_beat) - (most - promised),
            "sold_cheap": most - asked,
            "orders_unfilled": (asked - promised) - (accounts["revenue"] - used),
            "penalties": -accounts["penalties"],
            "components_dear": -accounts["components"] - used - unsold,
            "stock_unsold": unsold,
            "storage": -accounts["storage"],
            "interest": -accounts["interest"],
        }
        if not self._whole:  # a winner is not told the next best offer
            del losses["sold_cheap"]
        return losses

    def _cost_of(self, sales: Iterable[Sale]) -> float:
        costs, interval = self._costs, self._rules.report_interval
        return sum(rfq.quantity * costs[day // interval][rfq.product] for day, rfq, _ in sales)

    def _best(self, prices: Ints) -> float:
        margins = prices - self._unit_costs
        cycles = np.array([1, *(product.cycles for product in PRODUCTS.values())])[self._products]
        days = np.maximum(self._dues - FIRST_BUILDING_DAY, 0)
        capacity = self._rules.factory_cycles
        return fill_factory(margins / cycles, self._units * cycles, days, capacity)


def fill_factory(margins: NDArray[np.float64], cycles: Ints, days: Ints, capacity: int) -> float:
    """The most that jobs can earn, each by the cycle, if each must run in its first `days` days.

    Taking the best margins first is exact, if each job runs as late as it can.
    """
    order = np.argsort(-margins, kind="stable")[: np.count_nonzero(margins > 0)]
    free = [0] + [capacity] * int(days.max(initial=0))
    latest = list(range(len(free)))  # for each day, a day no later that may have cycles left
    earned, idle = 0.0, sum(free)
    columns = (column[order].tolist() for column in (margins, cycles, days))
    for margin, wanted, due in zip(*columns, strict=True):
        day = latest[due]
        while wanted and day:
            taken = min(wanted, free[day])
            free[day], wanted, idle = free[day] - taken, wanted - taken, idle - taken
            earned += taken * margin
            if not free[day]:
                day = latest[day] = latest[day - 1]
        latest[due] = day
        if not idle:
            break
    return earned


def _purchases(dealings: Dealings, whole: bool) -> Iterator[tuple[int, list[Purchase]]]:
    """The market's, by day."""
    if whole or not dealings.reports:
        yield from ((n, day.purchases) for own in dealings.seats for n, day in own.days.items())
        return
    for report in dealings.reports:  # it sums up the period that ended the day before
        bought = [Purchase(part, ordered, price) for part, ordered, _, price in report.components]
        yield max(report.day - 1, 0), bought


def _mean_prices(bought: Iterable[Purchase], usual: Mapping[int, float]) -> dict[int, float]:
    """A component that nobody bought is taken at its usual price."""
    units, money = Counter[int](), Counter[int]()
    for part, quantity, price in bought:
        units[part] += quantity
        money[part] += quantity * price
    return {n: money[n] / units[n] if units[n] else price for n, price in usual.items()}


def _costs(parts: Mapping[int, float]) -> list[float]:
    """By product, from 1."""
    return [0.0, *(sum(parts[part] for part in pc.components) for pc in PRODUCTS.values())]
