"""The rows that messages are made of, and what makes one of them void."""

from typing import NamedTuple

from protocol.scm.catalog import SUPPLIERS
from protocol.scm.rules import Rules

# Far more than a line makes in a game, and few enough that no sum overflows the wire's integers.
MAX_RFQ_UNITS = 1_000_000

# `row_of(Offer, (1, 2, 3, 4, 5))` is twice as fast as the class, and a game makes a million.
row_of = tuple.__new__


class Rfq(NamedTuple):
    """A request for a quote: the customer's for products, or an agent's for components."""

    id: int
    product: int
    quantity: int
    due: int
    penalty: int  # a day, for the whole order
    reserve: int  # a unit; 0 is none


class Offer(NamedTuple):
    id: int
    rfq: int
    price: int
    due: int
    quantity: int


class Acceptance(NamedTuple):
    """An order as it is sent: it names only its offer."""

    id: int
    offer: int


class Delivery(NamedTuple):
    order: int
    product: int
    quantity: int


class Batch(NamedTuple):
    product: int
    quantity: int


class PriceRange(NamedTuple):
    product: int
    lowest: int
    highest: int


class Order(NamedTuple):
    """An order in full: the customer's with an agent, or an agent's with a supplier."""

    id: int
    product: int
    quantity: int
    price: int
    due: int
    penalty: int = 0
    supplier: str = ""


def why_offer_ignored(offer: Offer, rfq: Rfq | None) -> str | None:
    """Why the customer ignores an offer."""
    if rfq is None:
        return "no RFQ of today has that id"
    if (offer.quantity, offer.due) != (rfq.quantity, rfq.due):
        return "it does not repeat the RFQ's quantity and due day"
    if not 0 <= offer.price <= rfq.reserve:
        return f"its price of {offer.price} is not from 0 to the reserve price of {rfq.reserve}"
    return None


def why_rfq_ignored(rfq: Rfq, supplier: str, day: int, earlier: int, rules: Rules) -> str | None:
    """Why a supplier ignores an RFQ, after `earlier` valid ones for that component today."""
    if rfq.product not in SUPPLIERS.get(supplier, ()):
        return f"{supplier} does not make component {rfq.product}"
    if not day + 2 <= rfq.due < rules.days:
        return f"its due day {rfq.due} is not from {day + 2} to {rules.days - 1}"
    if not 0 <= rfq.quantity <= MAX_RFQ_UNITS:
        return f"its quantity of {rfq.quantity} is not from 0 to {MAX_RFQ_UNITS:,}"
    if rfq.penalty > 0:
        return "suppliers accept no penalty"
    if earlier >= rules.rfq_limit:
        return f"only {rules.rfq_limit} a day count for each supplier and component"
    return None
