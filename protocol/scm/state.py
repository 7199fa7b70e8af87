"""Folds one seat's messages into its view. Engine, live client and replay all get views here.

The wire says little: an order names only its offer, and nothing is acknowledged. So a seat
keeps its own messages, and works out what the factory did from the stock that it reports.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from operator import itemgetter
from typing import Any, get_args

from protocol.read_only import ReadOnlyDict
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES, COMPONENTS, PRODUCTS
from protocol.scm.events import Account, Event, MarketReport
from protocol.scm.factory import Stock, base_value, build, ship, stock_of
from protocol.scm.requests import indexed
from protocol.scm.rows import (
    Batch,
    Delivery,
    Order,
    PriceRange,
    Rfq,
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
        self._offers: dict[int, dict[int, tuple[Rfq, int]]] = {}  # with the price
        self._inquiries: dict[int, dict[tuple[str, int], Inquiry]] = {}
        self._dropped: dict[int, list[str]] = {}
        self._won: set[int] = set()
        # Schedules not yet seen carried out, newest first. A late one runs a day later.
        self._production: list[tuple[Batch, ...]] = []
        self._deliveries: list[tuple[Delivery, ...]] = []

    def view(self) -> ScmView:
        sent, won = self._offers.get(self.day - 1, {}).items(), self._won
        outcomes = [row_of(Outcome, (rfq, price, n in won)) for n, (rfq, price) in sent]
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
            outcomes=tuple(outcomes),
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
        self.record.booked[event.account] += sum([amount for _, amount in event.entries])

    def _read_statement(self, event: events.BankStatus) -> None:
        self.balance = event.balance
        self.record.reckoned["penalties"] -= sum([amount for _, amount in event.penalties])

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
        self._won, self._taken = set(), set()
        for by_day in (self._offers, self._inquiries, self._dropped):
            for old in [sent for sent in by_day if sent < day - 1]:
                del by_day[old]
        cancelled = day - self.rules.penalty_days
        for number in [n for n, order in self.orders.items() if order.due <= cancelled]:
            del self.orders[number]

    def file_sent(self, event: events.Sent, checked: bool = False) -> None:
        """The offers of one that is `checked` are known to be valid."""
        if event.day > self.day:
            self._turn_to(event.day)
        rows: Sequence[tuple[int, ...]] = ()
        match event:
            case events.SentRfqs():
                asked, supplier = self._inquiries.setdefault(event.day, {}), event.supplier
                for number, part, quantity, due, _, reserve in (rows := event.rfqs):
                    inquiry = row_of(Inquiry, (supplier, part, quantity, due, reserve))
                    asked.setdefault((supplier, number), inquiry)
            case events.SentOrders():
                for number, offer in (rows := event.orders):
                    self._purchase(number, self._quotes.get((event.supplier, offer)))
            case events.SentOffers():
                made, rfqs, rows = (
                    self._offers.setdefault(event.day, {}),
                    self._rfqs.by_id,
                    event.offers,
                )
                for one in event.offers:
                    if checked or not why_offer_ignored(one, rfqs.get(one.rfq)):
                        made.setdefault(one.id, (rfqs[one.rfq], one.price))
            case events.SentProduction():
                self._production = [event.batches, *self._production[:1]]
            case events.SentDeliveries():
                self._deliveries = [event.deliveries, *self._deliveries[:1]]
        if rows:  # each begins with its id
            self.last_id = max(self.last_id, (rows[-1] if checked else max(rows))[0])

    def _purchase(self, number: int, quote: Quote | None) -> None:
        if quote is None:
            return
        _, supplier, part, quantity, price, due, rfq, _ = quote
        if quantity and (supplier, rfq) not in self._taken:
            self._file_purchase(row_of(Order, (number, part, quantity, price, due, 0, supplier)))
            self.record.reckoned["components"] -= self._deposit(quote)
        self._taken.add((supplier, rfq))

    def _file_purchase(self, order: Order) -> None:
        self.purchases[order.supplier, order.id] = order
        heappush(self._dues[order.supplier, order.product], (order.due, order.id))

    def _file_quotes(self, event: events.Offered) -> None:
        inquiries, supplier = self._inquiries.get(self.day - 1, {}), event.supplier
        for number, rfq, price, due, quantity in event.offers:
            if asked := inquiries.get((supplier, rfq)):
                terms = number, supplier, asked.component, quantity, price, due, rfq, asked
                self._quotes[supplier, number] = row_of(Quote, terms)

    def _file_orders(self, event: events.Awarded) -> None:
        offers = self._offers.get(self.day - 1, {})
        for number, offer_id in event.orders:
            if sent := offers.get(offer_id):
                (_, product, quantity, due, penalty, _), price = sent
                terms = number, product, quantity, price, due, penalty, ""
                self.orders[number] = row_of(Order, terms)
                self._won.add(offer_id)
                self.record.orders += 1

    def _receive(self, event: events.Delivered) -> None:
        orders = [
            self.purchases.pop((event.supplier, line.order), None) for line in event.deliveries
        ]
        for line, order in zip(event.deliveries, orders, strict=True):
            self._arrivals[line.product] += line.quantity
            if order:
                owed = line.quantity * order.price - self._deposit(order)
                self.record.reckoned["components"] -= max(owed, 0)
                self._forget_overtaken(order)

    def _forget_overtaken(self, delivered: Order) -> None:
        """A line delivers by due day, so an order that it passes came too late to be booked."""
        line = self._dues[delivered.supplier, delivered.product]
        while line and line[0][0] < delivered.due:
            key = delivered.supplier, heappop(line)[1]
            order = self.purchases.get(key)
            if order and order.product == delivered.product and order.due < delivered.due:
                del self.purchases[key]
                self.record.reckoned["components"] += self._deposit(order)

    def _deposit(self, purchase: Order | Quote) -> int:
        return self.rules.deposit_on(purchase.quantity * purchase.price)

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
    **dict.fromkeys(get_args(events.Sent), SeatState.file_sent),
    **dict.fromkeys(_NOTED, SeatState._note),
}


def deliver_to(states: list[SeatState], event: Event) -> None:
    """Give an event to the seats that see it."""
    if isinstance(event, events.SeatHappening):
        states[event.seat].apply(event)
    elif isinstance(event, events.Public):
        for state in states:
            state.apply(event)
