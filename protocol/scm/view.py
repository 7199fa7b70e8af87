"""What an SCM strategy sees, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msgspec import Struct

from protocol.scm.events import MarketReport
from protocol.scm.rows import Order, PriceRange, Rfq
from protocol.scm.rules import Rates, Rules
from protocol.strategy import Strategy


class Inquiry(NamedTuple):
    """An RFQ for a supplier. A quantity of 0 asks only for a price, and a reserve of 0 is none."""

    supplier: str
    component: int
    quantity: int
    due: int
    reserve: int = 0


class Quote(NamedTuple):
    """A supplier's offer, good for today. Of two for one inquiry, only one can be taken."""

    id: int
    supplier: str
    component: int
    quantity: int
    price: int
    due: int
    rfq: int  # the same for both of a pair
    inquiry: Inquiry


class Outcome(NamedTuple):
    """What became of one of yesterday's offers to the customer."""

    rfq: Rfq
    price: int
    won: bool


class ScmView(Struct, frozen=True, kw_only=True):
    """One seat's knowledge at the end of a morning."""

    day: int
    rules: Rules
    rates: Rates
    balance: int
    stock: Mapping[int, int]  # of every product and component: what today's schedules can draw on
    utilization: float
    rfqs: tuple[Rfq, ...]  # the customer's, today
    orders: tuple[Order, ...]  # the customer's, not yet shipped or cancelled
    outcomes: tuple[Outcome, ...]
    prices: tuple[PriceRange, ...]  # at which yesterday's RFQs were won
    quotes: tuple[Quote, ...]
    purchases: tuple[Order, ...]  # with suppliers, not yet delivered
    report: MarketReport | None  # the latest
    dropped: tuple[str, ...]  # what was wrong with yesterday's decision


@dataclass(frozen=True)
class ScmDecision:
    """One day's messages. The driver numbers them."""

    offers: Mapping[int, float] = field(default_factory=dict)  # a unit price, by the RFQ's id
    inquiries: Sequence[Inquiry] = ()
    purchases: Sequence[int] = ()  # the ids of the quotes to take
    production: Sequence[tuple[int, int]] = ()  # (product, quantity), to build tomorrow
    deliveries: Sequence[int] = ()  # the ids of the orders to ship tomorrow
    notes: Mapping[str, Any] = field(default_factory=dict)  # for the journal


ScmStrategy = Strategy[ScmView, ScmDecision]
