"""Every seat's dealings in a recorded SCM game, day by day, from one quick pass over its events."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from protocol.scm import events
from protocol.scm.catalog import COMPONENTS
from protocol.scm.factory import Stock
from protocol.scm.rows import Batch, Offer, Rfq, why_offer_ignored
from protocol.scm.state import SeatState

_MOVES_STOCK = events.Delivered, events.FactoryStatus, events.SentProduction, events.SentDeliveries


class Sale(NamedTuple):
    day: int  # of its RFQ
    rfq: Rfq
    price: int


class Purchase(NamedTuple):
    component: int
    quantity: int
    price: int


@dataclass
class Day:
    """One seat's."""

    balance: int | None = None
    use: float | None = None  # of the factory
    stock: Stock | None = None  # as the seat saw it that morning
    offers: dict[int, Offer] = field(default_factory=dict)  # the valid ones, by their id
    won: list[Sale] = field(default_factory=list)  # of those offers
    late: int = 0  # orders that were fined for the first time
    inquiries: list[Rfq] = field(default_factory=list)
    purchases: list[Purchase] = field(default_factory=list)
    production: tuple[Batch, ...] = ()
    shipments: int = 0
    notes: dict[str, object] | None = None
    notices: list[str] = field(default_factory=list)


@dataclass
class SeatDealings:
    days: dict[int, Day] = field(default_factory=lambda: defaultdict(Day))
    sales: dict[int, Sale] = field(default_factory=dict)  # by order
    paid: set[int] = field(default_factory=set)  # orders, if the record has the bank's entries
    shipped: set[int] = field(default_factory=set)
    fined: set[int] = field(default_factory=set)
    received: Counter[int] = field(default_factory=Counter)  # components
    plant: SeatState = field(default_factory=SeatState)  # it is told only what moves stock
    # The latest rows with each supplier: components by RFQ, and offers by their id.
    asked: dict[tuple[str, int], int] = field(default_factory=dict)
    quoted: dict[tuple[str, int], Offer] = field(default_factory=dict)


class Dealings:
    def __init__(self, seats: int, recorded: Iterable[events.Event]) -> None:
        self.seats = [SeatDealings() for _ in range(seats)]
        self.rfqs: dict[int, dict[int, Rfq]] = defaultdict(dict)  # by day, and then by id
        self.lowest: dict[int, dict[int, int]] = defaultdict(dict)  # by RFQs' day and product
        self.reports: list[events.MarketReport] = []
        for event in recorded:
            if isinstance(event, events.SeatHappening):
                own = self.seats[event.seat]
                self._enter(event, own, own.days[event.day])
                if isinstance(event, _MOVES_STOCK):
                    own.plant.apply(event)
            elif isinstance(event, events.Opened | events.Ended):
                for own in self.seats:
                    own.days[event.day].stock = own.plant.all_stock()
            elif isinstance(event, events.Started):
                for own in self.seats:
                    own.plant.apply(event)
            elif isinstance(event, events.Requested):
                self.rfqs[event.day] |= {rfq.id: rfq for rfq in event.rfqs}
            elif isinstance(event, events.PriceReport):
                self.lowest[event.day - 1] = {row.product: row.lowest for row in event.prices}
            elif isinstance(event, events.MarketReport):
                self.reports.append(event)

    def _enter(self, event: events.Event, own: SeatDealings, today: Day) -> None:
        match event:
            case events.Booked():
                if event.account == "revenue":
                    own.paid.update(order for order, _ in event.entries)
            case events.SentRfqs():
                today.inquiries += event.rfqs
                for rfq in event.rfqs:
                    own.asked[event.supplier, rfq.id] = rfq.product
            case events.Offered():
                for offer in event.offers:
                    own.quoted[event.supplier, offer.id] = offer
            case events.SentOrders():
                for order in event.orders:  # of two offers for one RFQ, only one can be taken
                    if quote := own.quoted.pop((event.supplier, order.offer), None):
                        part = own.asked.pop((event.supplier, quote.rfq), 0)
                        if part in COMPONENTS and quote.quantity:
                            today.purchases.append(Purchase(part, quote.quantity, quote.price))
            case events.Delivered():
                for line in event.deliveries:
                    own.received[line.product] += line.quantity
            case events.SentOffers():
                rfqs = self.rfqs[event.day]
                for offer in event.offers:
                    if not why_offer_ignored(offer, rfqs.get(offer.rfq)):
                        today.offers.setdefault(offer.id, offer)
            case events.Awarded():
                yesterday, rfqs = own.days[event.day - 1], self.rfqs[event.day - 1]
                for number, offer_id in event.orders:
                    if made := yesterday.offers.get(offer_id):
                        own.sales[number] = Sale(event.day - 1, rfqs[made.rfq], made.price)
                        yesterday.won.append(own.sales[number])
            case events.BankStatus():
                fined = {order for order, _ in event.penalties}
                today.balance, today.late = event.balance, today.late + len(fined - own.fined)
                own.fined |= fined
            case events.FactoryStatus():
                today.use = event.utilization
            case events.SentProduction():
                today.production = event.batches
            case events.SentDeliveries():
                today.shipments = len(event.deliveries)
                own.shipped.update(line.order for line in event.deliveries)
            case events.Decided():
                today.notes = event.notes
            case events.Dropped():
                today.notices.append(event.text)
