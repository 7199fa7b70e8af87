"""The scheduling and bidding problems of the thesis's chapters 5 to 7, and their solutions.

Days count from 0, the first day on which a schedule made now takes effect (the thesis's day 1).
What is built on a day can ship on the next, and components that arrive on a day can be used on the
next. Products and components are indexes into the arrays.
"""

from dataclasses import dataclass
from typing import NamedTuple

from optimizers.kernels.compiled import Floats, Ints


@dataclass(frozen=True, eq=False)
class Factory:
    cycles: Ints  # [product], to build one
    parts: Ints  # [product, component], 1 if it needs one
    capacity: Floats  # [day], in cycles; its length is the horizon, and shipping runs a day longer
    stock: Floats  # [product], ready to ship on day 0
    components: Floats  # [component], usable on day 0; infinite for no limit
    arrivals: Floats  # [day, component]
    costs: Floats  # [product], charged for each unit sold: what its parts cost to replace
    late_days: int = 4  # an order can ship this long after its due day
    cancel_penalties: int = 5  # daily penalties paid in all by an order that never ships

    @property
    def horizon(self) -> int:
        """The last day on which anything can ship."""
        return len(self.capacity)


class Job(NamedTuple):
    """An order, or an offer that becomes one with some probability."""

    product: int
    quantity: int
    due: int  # negative if it is already late
    price: float  # a unit
    penalty: float  # a day, for the whole order
    probability: float = 1.0
    earliest: int = 0  # the first day on which it can ship: 0 for an order, 1 for today's offer

    @property
    def is_order(self) -> bool:
        return self.probability >= 1 and self.earliest <= 0

    def profit(self, day: int, factory: Factory) -> float:
        """What it earns as an order if it ships on `day`, or never if that is -1."""
        if day < 0:
            return -factory.cancel_penalties * self.penalty
        margin = self.price - float(factory.costs[self.product])
        return self.quantity * margin - self.penalty * max(day - self.due, 0)


class Segment(NamedTuple):
    """Requests for quotes that get one bid: a single RFQ, or a class of them.

    The chance of winning falls linearly from 1 at `sure` to 0 at `never`, and is 0 over `reserve`.
    """

    product: int
    demand: float  # units requested in all
    due: int
    sure: float
    never: float
    reserve: float
    penalty: float = 0.0  # a day, for all the units
    earliest: int = 1  # 1 for today's RFQs, and more for those of future days

    def chance(self, price: float) -> float:
        """Of winning at `price`. NaN is no offer."""
        if not price <= self.reserve:
            return 0.0
        if price <= self.sure:
            return 1.0
        return (self.never - price) / (self.never - self.sure) if price < self.never else 0.0


@dataclass(frozen=True, eq=False)
class Schedule:
    production: Floats  # [day, product]; expected quantities need not be whole
    ships: Ints  # [job], the day, or -1 for never
    value: float  # expected revenue, less costs and penalties


@dataclass(frozen=True, eq=False)
class Bids:
    prices: Floats  # [segment], NaN for no offer
    quantities: Floats  # [segment], the units expected to be won at those prices
    schedule: Schedule  # `ships` is for the orders, and `value` covers orders and offers
