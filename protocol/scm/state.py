"""Folds one seat's messages into its view. Engine, live client and replay all get views here.

The wire says little: an order names only its offer, and nothing is acknowledged. So a seat
keeps its own messages, and works out what the factory did from the stock that it reports.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from heapq import heappop, heappush

from protocol.read_only import ReadOnlyDict
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES, COMPONENTS, PRODUCTS
from protocol.scm.events import Account, Event, MarketReport
from protocol.scm.factory import Stock, base_value, build, ship
from protocol.scm.rows import Batch, Delivery, Offer, Order, PriceRange, Rfq, why_offer_ignored
from protocol.scm.rules import STANDARD, Rates, round_half_up
from protocol.scm.view import Inquiry, Outcome, Quote, ScmView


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
        self.stock: Stock = Counter()
        self.orders: dict[int, Order] = {}
        self.purchases: dict[tuple[str, int], Order] = {}
        self.record = Record()
        self.last_id = 0  # the highest that the seat has used
        self._utilization, self._stock_day = 0.0, 0
        self._report: MarketReport | None = None
        self._rfqs: dict[int, Rfq] = {}
        self._prices: tuple[PriceRange, ...] = ()
        self._quotes: dict[tuple[str, int], Quote] = {}
        self._pairs: dict[tuple[str, int], list[tuple[str, int]]] = {}  # their keys, by RFQ
        self._arrivals: Stock = Counter()
        # For each line, a heap of its purchases' due days and ids. Some are delivered already.
        self._dues: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
        # Rows by the day on which they were sent. Only the last days' are kept.
        self._offers: dict[int, dict[int, tuple[Offer, Rfq]]] = {}
        self._inquiries: dict[int, dict[tuple[str, int], Inquiry]] = {}
        self._dropped: dict[int, list[str]] = {}
        self._won: set[int] = set()
        # Schedules not yet seen carried out, newest first. A late one runs a day later.
        self._production: list[tuple[Batch, ...]] = []
        self._deliveries: list[tuple[Delivery, ...]] = []

    def view(self) -> ScmView:
        sent = self._offers.get(self.day - 1, {}).values()
        return ScmView(
            day=self.day,
            rules=self.rules,
            rates=self.rates,
            balance=self.balance,
            stock=ReadOnlyDict({item: self.stock[item] for item in BASE_PRICES}),
            utilization=self._utilization,
            rfqs=tuple(self._rfqs.values()),
            orders=tuple(self.orders.values()),
            outcomes=tuple(Outcome(rfq, offer.price, offer.id in self._won) for offer, rfq in sent),
            prices=self._prices,
            quotes=tuple(self._quotes.values()),
            purchases=tuple(self.purchases.values()),
            report=self._report,
            dropped=tuple(self._dropped.get(self.day - 1, ())),
        )

    def all_stock(self) -> Stock:
        """With what the suppliers hand out at the end."""
        return self.stock + self._arrivals

    def stock_value(self) -> int:
        """At base prices."""
        return base_value(self.all_stock())

    def apply(self, event: Event) -> None:
        """Take in a public event, or one of this seat's."""
        if event.day > self.day:
            self._turn_to(event.day)
        match event:
            case events.Booked():
                self.record.booked[event.account] += sum(amount for _, amount in event.entries)
            case events.Offered():
                self._file_quotes(event)
            case events.Delivered():
                self._receive(event)
            case events.Awarded():
                self._file_orders(event)
            case events.BankStatus():
                self.balance = event.balance
                self.record.reckoned["penalties"] -= sum(amount for _, amount in event.penalties)
            case events.FactoryStatus():
                self._take_stock(event)
            case events.Requested():
                self._rfqs = {rfq.id: rfq for rfq in event.rfqs if rfq.product in PRODUCTS}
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
            case _ if isinstance(event, events.Sent):
                self._file_sent(event)

    def _turn_to(self, day: int) -> None:
        self.day = day
        self._rfqs, self._quotes, self._prices, self._won = {}, {}, (), set()
        self._pairs = {}
        for by_day in (self._offers, self._inquiries, self._dropped):
            for old in [sent for sent in by_day if sent < day - 1]:
                del by_day[old]
        patience = self.rules.penalty_days
        self.orders = {n: order for n, order in self.orders.items() if day < order.due + patience}

    def _file_sent(self, event: events.Sent) -> None:
        ids: list[int] = []
        match event:
            case events.SentOffers():
                ids = [offer.id for offer in event.offers]
                made = self._offers.setdefault(event.day, {})
                for offer in event.offers:
                    if not why_offer_ignored(offer, self._rfqs.get(offer.rfq)):
                        made.setdefault(offer.id, (offer, self._rfqs[offer.rfq]))
            case events.SentRfqs():
                ids = [rfq.id for rfq in event.rfqs]
                asked = self._inquiries.setdefault(event.day, {})
                for rfq in event.rfqs:
                    terms = rfq.product, rfq.quantity, rfq.due, rfq.reserve
                    asked.setdefault((event.supplier, rfq.id), Inquiry(event.supplier, *terms))
            case events.SentOrders():
                ids = [order.id for order in event.orders]
                for order in event.orders:
                    self._purchase(order.id, self._quotes.get((event.supplier, order.offer)))
            case events.SentProduction():
                self._production = [event.batches, *self._production[:1]]
            case events.SentDeliveries():
                self._deliveries = [event.deliveries, *self._deliveries[:1]]
        self.last_id = max([self.last_id, *ids])

    def _purchase(self, number: int, quote: Quote | None) -> None:
        if quote is None:
            return
        for key in self._pairs.pop((quote.supplier, quote.rfq), ()):
            self._quotes.pop(key, None)
        if quote.quantity:
            terms = quote.component, quote.quantity, quote.price, quote.due
            self._file_purchase(Order(number, *terms, 0, quote.supplier))
            self.record.reckoned["components"] -= self._deposit(quote)

    def _file_purchase(self, order: Order) -> None:
        self.purchases[order.supplier, order.id] = order
        heappush(self._dues[order.supplier, order.product], (order.due, order.id))

    def _file_quotes(self, event: events.Offered) -> None:
        for offer in event.offers:
            if asked := self._inquiries.get(self.day - 1, {}).get((event.supplier, offer.rfq)):
                terms = asked.component, offer.quantity, offer.price, offer.due
                quote = Quote(offer.id, event.supplier, *terms, offer.rfq, asked)
                self._quotes[event.supplier, offer.id] = quote
                pair = self._pairs.setdefault((event.supplier, offer.rfq), [])
                pair.append((event.supplier, offer.id))

    def _file_orders(self, event: events.Awarded) -> None:
        for number, offer_id in event.orders:
            if sent := self._offers.get(self.day - 1, {}).get(offer_id):
                offer, rfq = sent
                terms = rfq.product, rfq.quantity, offer.price, rfq.due, rfq.penalty
                self.orders[number] = Order(number, *terms)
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
        self._stock_day, told = status.day, Counter(dict(status.stock))
        shipped = self._what_shipped(told)
        ship(self.stock, shipped)
        built = self._what_was_built(told)
        for line in shipped:
            order = self.orders.get(line.order)
            if order and (order.product, order.quantity) == (line.product, line.quantity):
                del self.orders[line.order]
                self.record.on_time += self.day <= order.due
                self.record.reckoned["revenue"] += order.quantity * order.price
        self.stock, self._arrivals = told + self._arrivals, Counter()
        for product, quantity in built:
            self.stock[product] += quantity
        self._utilization = status.utilization

    def _what_shipped(self, told: Stock) -> list[Delivery]:
        for age, schedule in enumerate(self._deliveries):
            left = self.stock.copy()
            shipped, _ = ship(left, schedule)
            if all(left[product] == told[product] for product in PRODUCTS):
                del self._deliveries[age:]
                return shipped
        return []

    def _what_was_built(self, told: Stock) -> list[Batch]:
        for age, schedule in enumerate(self._production):
            left = self.stock.copy()
            built, _ = build(left, schedule, self.rules.factory_cycles)
            if all(left[part] == told[part] for part in COMPONENTS):
                del self._production[age:]
                return built
        return []


def deliver_to(states: list[SeatState], event: Event) -> None:
    """Give an event to the seats that see it."""
    if isinstance(event, events.SeatHappening):
        states[event.seat].apply(event)
    elif isinstance(event, events.Public):
        for state in states:
            state.apply(event)
