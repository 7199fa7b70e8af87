"""Folds one seat's messages into its view. Engine, live client and replay all get views here.

The wire says little: an order names only its offer, and nothing is acknowledged. So a seat
keeps its own messages, and works out what the factory did from the stock that it reports.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import repeat
from operator import itemgetter
from typing import Any

from protocol.read_only import ReadOnlyDict
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES, COMPONENTS, PRODUCTS
from protocol.scm.checked import Inquiries, Offers
from protocol.scm.events import Account, Event, MarketReport
from protocol.scm.factory import Stock, base_value, build, ship, stock_of
from protocol.scm.requests import indexed
from protocol.scm.rows import (
    Batch,
    Delivery,
    Order,
    PriceRange,
    row_of,
    why_offer_ignored,
)
from protocol.scm.rules import STANDARD, Rates, round_half_up
from protocol.scm.view import Inquiry, Outcome, Quote, ScmView

_NO_RFQS = indexed(())


@dataclass
class Record:
    """A seat's game so far."""

    booked: Counter[Account] = field(default_factory=Counter)  # the bank's own entries, if seen
    reckoned: Counter[Account] = field(default_factory=Counter)  # what the seat can work out
    orders: int = 0
    on_time: int = 0
    utilization: float = 0.0  # summed over the days
    days: int = 0


class SeatState:
    def __init__(self) -> None:
        self.rules, self.rates = STANDARD, Rates(0, 0, 0)
        self.day = self.balance = 0
        self.stock: Stock = stock_of()
        self.orders: dict[int, Order] = {}
        self.purchases: dict[tuple[str, int], Order] = {}
        self.record = Record()
        self.last_id = 0  # the highest that the seat has used
        self._utilization, self._stock_day = 0.0, 0
        self._report: MarketReport | None = None
        self._rfqs = _NO_RFQS
        self._prices: tuple[PriceRange, ...] = ()
        self._quotes: dict[tuple[str, int], Quote] = {}
        self._taken: set[tuple[str, int]] = set()  # the RFQs whose quotes have gone
        self._arrivals: Stock = stock_of()
        # For each line, a heap of its purchases' due days and ids. Some are delivered already.
        self._dues: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
        # Rows by the day on which they were sent. Only the last days' are kept.
        self._offers: dict[int, dict[int, Outcome]] = {}
        self._inquiries: dict[int, dict[str, dict[int, Inquiry]]] = {}  # by supplier and id
        self._dropped: dict[int, list[str]] = {}
        # Schedules not yet seen carried out, newest first. A late one runs a day later.
        self._production: list[tuple[Batch, ...]] = []
        self._deliveries: list[tuple[Delivery, ...]] = []

    def view(self) -> ScmView:
        return ScmView(
            day=self.day,
            rules=self.rules,
            rates=self.rates,
            balance=self.balance,
            stock=ReadOnlyDict(
                zip(BASE_PRICES, map(self.stock.__getitem__, BASE_PRICES), strict=True)
            ),
            utilization=self._utilization,
            rfqs=self._rfqs.rows,
            orders=tuple(self.orders.values()),
            outcomes=tuple(self._offers.get(self.day - 1, {}).values()),
            prices=self._prices,
            quotes=tuple(self._open_quotes()),
            purchases=tuple(self.purchases.values()),
            report=self._report,
            dropped=tuple(self._dropped.get(self.day - 1, ())),
        )

    def _open_quotes(self) -> Iterable[Quote]:
        quotes, taken = self._quotes.values(), self._taken
        return [q for q in quotes if (q.supplier, q.rfq) not in taken] if taken else quotes

    def all_stock(self) -> Stock:
        """With what the suppliers hand out at the end."""
        stock = self.stock.copy()
        for part, units in self._arrivals.items():
            stock[part] += units
        return stock

    def stock_value(self) -> int:
        """At base prices."""
        return base_value(self.all_stock())

    def apply(self, event: Event) -> None:
        """Take in a public event, or one of this seat's."""
        if event.day > self.day:
            self._turn_to(event.day)
        if handler := _HANDLERS.get(type(event)):
            handler(self, event)

    def _book(self, event: events.Booked) -> None:
        self.record.booked[event.account] += sum(map(_amount, event.entries))

    def _read_statement(self, event: events.BankStatus) -> None:
        self.balance = event.balance
        self.record.reckoned["penalties"] -= sum(map(_amount, event.penalties))

    def _note(self, event: Event) -> None:
        match event:
            case events.Requested():
                self._rfqs = indexed(event.rfqs)
            case events.PriceReport():
                self._prices = event.prices
            case events.MarketReport():
                self._report = event
            case events.Dropped():
                self._dropped.setdefault(event.day, []).append(event.text)
            case events.Started():
                self.rules, self.rates = event.rules, event.rates
            case events.Rejoined():
                self.orders = {order.id: order for order in event.orders if not order.supplier}
                self.purchases = {}
                for purchase in (order for order in event.orders if order.supplier):
                    self._file_purchase(purchase)
                self.last_id = max([self.last_id, *(number for _, number in self.purchases)])

    def _turn_to(self, day: int) -> None:
        self.day = day
        self._rfqs, self._quotes, self._prices = _NO_RFQS, {}, ()
        self._taken = set()
        for by_day in (self._offers, self._inquiries, self._dropped):
            for old in [sent for sent in by_day if sent < day - 1]:
                del by_day[old]
        cancelled = day - self.rules.penalty_days
        for number in [n for n, order in self.orders.items() if order.due <= cancelled]:
            del self.orders[number]

    def file_inquiries(self, checked: Inquiries) -> None:
        day, _, supplier, by_id = checked
        self._inquiries.setdefault(day, {}).setdefault(supplier, {}).update(by_id)
        self.last_id = max(self.last_id, next(reversed(by_id)))

    def file_offers(self, checked: Offers) -> None:
        day, _, ids, rfqs, prices = checked
        lost = map(row_of, repeat(Outcome), zip(rfqs, prices, repeat(False)))  # until it hears more
        self._offers.setdefault(day, {}).update(zip(ids, lost, strict=True))
        self.last_id = max(self.last_id, ids[-1])

    def _note_ids(self, rows: Sequence[tuple[int, ...]]) -> None:
        if rows:  # each begins with its id
            self.last_id = max(self.last_id, max(rows)[0])

    def _file_rfqs(self, event: events.SentRfqs) -> None:
        asked = self._inquiries.setdefault(event.day, {}).setdefault(event.supplier, {})
        for number, part, quantity, due, _, reserve in event.rfqs:
            asked.setdefault(
                number, row_of(Inquiry, (event.supplier, part, quantity, due, reserve))
            )
        self._note_ids(event.rfqs)

    def _file_bundle(self, event: events.SentOffers) -> None:
        made, rfqs = self._offers.setdefault(event.day, {}), self._rfqs.by_id
        for offer in event.offers:
            if not why_offer_ignored(offer, rfq := rfqs.get(offer.rfq)):
                made.setdefault(offer.id, row_of(Outcome, (rfq, offer.price, False)))
        self._note_ids(event.offers)

    def _file_production(self, event: events.SentProduction) -> None:
        self._production = [event.batches, *self._production[:1]]

    def _file_deliveries(self, event: events.SentDeliveries) -> None:
        self._deliveries = [event.deliveries, *self._deliveries[:1]]

    def _purchase(self, event: events.SentOrders) -> None:
        supplier, deposits = event.supplier, 0
        for number, offer in event.orders:
            if quote := self._quotes.get((supplier, offer)):
                _, _, part, quantity, price, due, rfq, _ = quote
                if quantity and (supplier, rfq) not in self._taken:
                    terms = number, part, quantity, price, due, 0, supplier
                    self._file_purchase(row_of(Order, terms))
                    deposits += self.rules.deposit_on(quantity * price)
                self._taken.add((supplier, rfq))
        self.record.reckoned["components"] -= deposits
        self._note_ids(event.orders)

    def _file_purchase(self, order: Order) -> None:
        number, part, _, _, due, _, supplier = order
        self.purchases[supplier, number] = order
        heappush(self._dues[supplier, part], (due, number))

    def _file_quotes(self, event: events.Offered) -> None:
        supplier, quotes = event.supplier, self._quotes
        inquiries = self._inquiries.get(self.day - 1, {}).get(supplier, {})
        for number, rfq, price, due, quantity in event.offers:
            if asked := inquiries.get(rfq):
                terms = number, supplier, asked[1], quantity, price, due, rfq, asked
                quotes[supplier, number] = row_of(Quote, terms)

    def _file_orders(self, event: events.Awarded) -> None:
        offers = self._offers.get(self.day - 1, {})
        for number, offer_id in event.orders:
            if sent := offers.get(offer_id):
                rfq, price, _ = sent
                _, product, quantity, due, penalty, _ = rfq
                terms = number, product, quantity, price, due, penalty, ""
                self.orders[number] = row_of(Order, terms)
                offers[offer_id] = row_of(Outcome, (rfq, price, True))
                self.record.orders += 1

    def _receive(self, event: events.Delivered) -> None:
        supplier, paid, latest = event.supplier, 0, dict[int, int]()
        for number, component, units in event.deliveries:
            self._arrivals[component] += units
            if order := self.purchases.pop((supplier, number), None):
                _, part, quantity, price, due, _, _ = order
                owed = units * price - self.rules.deposit_on(quantity * price)
                paid += owed if owed > 0 else 0
                if due >= latest.get(part, due):
                    latest[part] = due
        self.record.reckoned["components"] -= paid
        for part, due in latest.items():
            self._forget_overtaken(supplier, part, due)

    def _forget_overtaken(self, supplier: str, part: int, due: int) -> None:
        """A line delivers by due day, so an order that it passes came too late to be booked."""
        line = self._dues[supplier, part]
        while line and line[0][0] < due:
            order = self.purchases.get(key := (supplier, heappop(line)[1]))
            if order and order.product == part and order.due < due:
                del self.purchases[key]
                deposit = self.rules.deposit_on(order.quantity * order.price)
                self.record.reckoned["components"] += deposit

    def _take_stock(self, status: events.FactoryStatus) -> None:
        storage = base_value(self.stock) * self.rates.storage_share(self.rules)
        self.record.reckoned["storage"] -= round_half_up(storage)
        self.record.utilization += status.utilization
        self.record.days += 1
        if status.day > self._stock_day + 1:  # the schedules ran on a morning that was missed
            self._production, self._deliveries = [], []
        self._stock_day, told = status.day, stock_of(status.stock)
        shipped = self._what_shipped(told)
        built = self._what_was_built(told)
        revenue = 0
        for number, product, quantity in shipped:
            order = self.orders.get(number)
            if order and order.product == product and order.quantity == quantity:
                del self.orders[number]
                self.record.on_time += self.day <= order.due
                revenue += quantity * order.price
        self.record.reckoned["revenue"] += revenue
        self.stock = told
        self.stock, self._arrivals = self.all_stock(), stock_of()
        for product, quantity in built:
            self.stock[product] += quantity
        self._utilization = status.utilization

    def _what_shipped(self, told: Stock) -> list[Delivery]:
        for age, schedule in enumerate(self._deliveries):
            left = self.stock.copy()
            shipped, _ = ship(left, schedule)
            if _products(left) == _products(told):
                del self._deliveries[age:]
                self.stock = left
                return shipped
        return []

    def _what_was_built(self, told: Stock) -> list[Batch]:
        for age, schedule in enumerate(self._production):
            left = self.stock.copy()
            built, _ = build(left, schedule, self.rules.factory_cycles)
            if _components(left) == _components(told):
                del self._production[age:]
                return built
        return []


_products, _components = itemgetter(*PRODUCTS), itemgetter(*COMPONENTS)
_amount = itemgetter(1)
_NOTED = (
    events.Requested,
    events.PriceReport,
    MarketReport,
    events.Dropped,
    events.Started,
    events.Rejoined,
)
# A game has over 50,000 events, so each goes straight to its method.
_HANDLERS: dict[type, Callable[[SeatState, Any], None]] = {
    events.Booked: SeatState._book,
    events.Offered: SeatState._file_quotes,
    events.Delivered: SeatState._receive,
    events.Awarded: SeatState._file_orders,
    events.BankStatus: SeatState._read_statement,
    events.FactoryStatus: SeatState._take_stock,
    events.SentRfqs: SeatState._file_rfqs,
    events.SentOrders: SeatState._purchase,
    events.SentOffers: SeatState._file_bundle,
    events.SentProduction: SeatState._file_production,
    events.SentDeliveries: SeatState._file_deliveries,
    **dict.fromkeys(_NOTED, SeatState._note),
}


def deliver_to(states: list[SeatState], event: Event) -> None:
    """Give an event to the seats that see it."""
    if isinstance(event, events.SeatHappening):
        states[event.seat].apply(event)
    elif isinstance(event, events.Public):
        for state in states:
            state.apply(event)
