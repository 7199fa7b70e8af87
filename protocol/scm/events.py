"""Everything that happens in an SCM game. These are the lines of a journal.

Most are the game's own messages, so the wire and the original's log translate one for one.
"""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from protocol.scm.rows import Acceptance, Batch, Delivery, Offer, Order, PriceRange, Rfq
from protocol.scm.rules import Rates, Rules, Share

Account = Literal["revenue", "components", "storage", "penalties", "interest"]


class Happening(Struct, frozen=True, tag_field="event", omit_defaults=True):
    day: int


class SeatHappening(Happening, frozen=True):
    seat: int


# What every seat is told.


class Started(Happening, frozen=True, tag="start"):
    rules: Rules
    rates: Rates


class Requested(Happening, frozen=True, tag="customer_rfqs"):
    rfqs: tuple[Rfq, ...]


class PriceReport(Happening, frozen=True, tag="price_report"):
    prices: tuple[PriceRange, ...]


class MarketReport(Happening, frozen=True, tag="market_report"):
    first_day: int
    products: tuple[tuple[int, int, int, int], ...]  # id, requested, ordered, mean price
    components: tuple[tuple[int, int, int, int], ...]  # id, ordered, delivered, mean price
    lines: tuple[tuple[str, int, int], ...]  # supplier, component, mean capacity


class Opened(Happening, frozen=True, tag="open"):
    """The morning is over, and agents may act."""


class Ended(Happening, frozen=True, tag="end"):
    pass


# What one seat is told.


class BankStatus(SeatHappening, frozen=True, tag="bank_status"):
    balance: int
    penalties: tuple[tuple[int, int], ...] = ()  # order and amount, since the last status
    denied: tuple[int, ...] = ()  # orders whose delivery was refused


class Delivered(SeatHappening, frozen=True, tag="supplier_deliveries"):
    supplier: str
    deliveries: tuple[Delivery, ...]


class Offered(SeatHappening, frozen=True, tag="supplier_offers"):
    supplier: str
    offers: tuple[Offer, ...]


class Awarded(SeatHappening, frozen=True, tag="customer_orders"):
    orders: tuple[Acceptance, ...]


class FactoryStatus(SeatHappening, frozen=True, tag="factory_status"):
    utilization: Share
    stock: tuple[Batch, ...]  # without today's output and arrivals


class Rejoined(SeatHappening, frozen=True, tag="active_orders"):
    orders: tuple[Order, ...]  # the customer's, and then those with suppliers


# What a seat sends.


class SentOffers(SeatHappening, frozen=True, tag="send_offers"):
    offers: tuple[Offer, ...]


class SentRfqs(SeatHappening, frozen=True, tag="send_rfqs"):
    supplier: str
    rfqs: tuple[Rfq, ...]
    valid: int = 0  # if not 0, the only day on which they count


class SentOrders(SeatHappening, frozen=True, tag="send_orders"):
    supplier: str
    orders: tuple[Acceptance, ...]


class SentProduction(SeatHappening, frozen=True, tag="send_production"):
    batches: tuple[Batch, ...]


class SentDeliveries(SeatHappening, frozen=True, tag="send_deliveries"):
    deliveries: tuple[Delivery, ...]


# What is on no wire.


class Capacities(Happening, frozen=True, tag="capacities"):
    # After today's step, in the order of LINES.
    lines: tuple[Annotated[int, Meta(ge=0, lt=2**31)], ...]


class Booked(SeatHappening, frozen=True, tag="book"):
    account: Account
    entries: tuple[tuple[int, int], ...]  # the order (or 0), and the change to the balance


class Decided(SeatHappening, frozen=True, tag="decide"):
    notes: dict[str, Any] = {}


class Dropped(SeatHappening, frozen=True, tag="drop"):
    text: str


class Scored(SeatHappening, frozen=True, tag="score"):
    score: int


Sent = SentOffers | SentRfqs | SentOrders | SentProduction | SentDeliveries
Public = Started | Requested | PriceReport | MarketReport | Opened | Ended
Private = BankStatus | Delivered | Offered | Awarded | FactoryStatus | Rejoined
Event = Public | Private | Sent | Capacities | Booked | Decided | Dropped | Scored
