"""One game of TAC SCM. It is told the day and the seats' messages, and reports events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import get_args

from local_server.match import Engine
from local_server.scm.engine.bank import Bank
from local_server.scm.engine.context import Context
from local_server.scm.engine.customer import Customer
from local_server.scm.engine.reports import Statistics
from local_server.scm.engine.supplier import Supplier
from local_server.scm.engine.world import SeededWorld, World
from protocol.results import SeatResult
from protocol.scm import events
from protocol.scm.catalog import LINES, SUPPLIERS
from protocol.scm.checked import Inquiries, Offers
from protocol.scm.decisions import checked
from protocol.scm.events import Event
from protocol.scm.factory import Stock, base_value, build, cycles_of, ship, stock_of
from protocol.scm.results import result_of
from protocol.scm.rows import Batch, Delivery, Order, row_of
from protocol.scm.rules import Rules, round_half_up
from protocol.scm.state import SeatState, deliver_to
from protocol.scm.view import ScmView
from protocol.strategy import Complaint, is_missing


@dataclass
class Plant:
    """A seat's factory, with the schedules that it will carry out tomorrow."""

    stock: Stock = field(default_factory=stock_of)
    production: tuple[Batch, ...] = ()
    deliveries: tuple[Delivery, ...] = ()


class ScmEngine(Engine[ScmView, Event]):
    def __init__(self, seed: int, rules: Rules, world: World | None = None) -> None:
        super().__init__(rules.agents)
        self.rules, self.world = rules, world or SeededWorld(seed, rules)
        self.bank = Bank(rules, self.world.rates, self._tell)
        self._context = Context(rules, self.world, self.bank, Statistics(), self._emit, self._tell)
        self.customer = Customer(self._context)
        self.suppliers = {name: Supplier(name, self._context) for name in SUPPLIERS}
        self.plants = [Plant() for _ in range(rules.agents)]
        self.states = [SeatState() for _ in range(rules.agents)]
        self._emit(events.Started(0, rules, self.world.rates))

    @property
    def day(self) -> int:
        return self._context.day

    @property
    def next_tick(self) -> float | None:
        """The next morning; None once the game is over."""
        return self.day + 1 if self.day < self.rules.days else None

    def view(self, seat: int) -> ScmView:
        return self.states[seat].view()

    def results(self, names: Sequence[str]) -> list[SeatResult]:
        return [result_of(*seat) for seat in zip(names, self.states, strict=True)]

    def parts(self, seat: int) -> dict[str, float]:
        return {name: self.states[seat].record.booked[name] for name in get_args(events.Account)}

    def reseed(self, seed: int) -> None:
        assert isinstance(self.world, SeededWorld)
        self.world.reseed(seed)

    def advance(self, time: float) -> None:
        while self.day + 1 <= min(time, self.rules.days):
            self._context.day += 1
            if self.day < self.rules.days:
                self._morning()
            else:
                self._close()

    def carry_out(self, seat: int, seen: ScmView, decision: object) -> float:
        if seen.day < self.day:
            self.drop(seat, f"Decision of day {seen.day} dropped: it came after the day's end.")
            return self.day
        state = self.states[seat]
        for item in checked(decision, seen, seat, state.last_id):
            if isinstance(item, Inquiries):
                self._unreported += [item.message()] if self.reporting else ()
                state.file_inquiries(item)
                self.suppliers[item.supplier].receive_inquiries(item)
            elif isinstance(item, Offers):
                self._unreported += [item.message()] if self.reporting else ()
                state.file_offers(item)
                self.customer.receive_offers(seat, item.ids, item.rfqs, item.prices)
            elif isinstance(
                item, (events.SentOrders, events.SentProduction, events.SentDeliveries)
            ):
                self.receive(item)
            else:
                self._emit(item, complain=not is_missing(decision))
        return self.day + 1

    def drop(self, seat: int, text: str) -> None:
        self._context.drop(seat, text)

    def receive(self, message: events.Sent) -> None:
        """Take a seat's message, which counts as sent today."""
        self._tell(message)
        match message:
            case events.SentOrders():
                self.suppliers[message.supplier].receive_orders(message)
                self.bank.post(self._context.day)
            case events.SentProduction():
                self.plants[message.seat].production = message.batches
            case events.SentDeliveries():
                self.plants[message.seat].deliveries = message.deliveries
            case events.SentOffers():
                self.customer.receive_bundle(message)
            case events.SentRfqs():
                self.suppliers[message.supplier].receive_rfqs(message)

    def open_orders(self, seat: int) -> tuple[Order, ...]:
        """The seat's orders from the customer, and then those with suppliers."""
        contracts = self.customer.contracts.values()
        lines = (line for supplier in self.suppliers.values() for line in supplier.lines.values())
        return (
            *(c.order for c in contracts if c.seat == seat and not c.delivered),
            *(job.order for line in lines for job in line.queue if job.seat == seat),
        )

    def _morning(self) -> None:
        day = self.day
        self.bank.add_interest()
        self.bank.send_statuses(day)
        if day and day % self.rules.report_interval == 0:
            self._emit(self._context.statistics.report(day))
        self._emit(steps := events.Capacities(day, tuple(self.world.capacities(day))))
        capacities = dict(zip(LINES, steps.lines, strict=True))
        arrivals = [a for supplier in self.suppliers.values() for a in supplier.morning(capacities)]
        if day:
            self.customer.morning()
        for seat, plant in enumerate(self.plants):
            self._work(seat, plant)
        for seat, (_, part, quantity) in arrivals:
            self.plants[seat].stock[part] += quantity
        self.bank.post(day)
        self._emit(events.Opened(day))

    def _work(self, seat: int, plant: Plant) -> None:
        storage = base_value(plant.stock) * self.world.rates.storage_share(self.rules)
        self.bank.book(seat, "storage", -round_half_up(storage))
        shipped, unshipped = ship(plant.stock, plant.deliveries)
        for line in shipped:
            self.customer.receive_delivery(seat, line)
        built, unbuilt = build(plant.stock, plant.production, self.rules.factory_cycles)
        for notice in unshipped + unbuilt:
            self.drop(seat, notice)
        utilization = round(cycles_of(built) / self.rules.factory_cycles, 6)
        stock = tuple([row_of(Batch, pair) for pair in sorted(plant.stock.items()) if pair[1]])
        self._tell(events.FactoryStatus(self.day, seat, utilization, stock))
        for product, quantity in built:
            plant.stock[product] += quantity
        plant.production = plant.deliveries = ()

    def _close(self) -> None:
        for supplier in self.suppliers.values():
            for seat, delivery in supplier.close():
                self.plants[seat].stock[delivery.product] += delivery.quantity
        self.customer.close()
        self.bank.send_statuses(self.day)
        self._emit(events.Ended(self.day))
        for seat, balance in enumerate(self.bank.balances):
            self._emit(events.Scored(self.day, seat, balance))

    def _tell(self, event: events.Private | events.Sent | events.Booked) -> None:
        self.states[event.seat].apply(event)
        self._unreported.append(event)

    def _emit(self, event: Event, complain: bool = True) -> None:
        deliver_to(self.states, event)
        self._unreported.append(event)
        if self.on_complaint and complain and isinstance(event, events.Dropped):
            self.on_complaint(Complaint(event.seat, event.day, event.text))
