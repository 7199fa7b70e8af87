"""A supplier: two lines, the day's RFQs and offers, and its opinion of each agent."""

import math
from collections import defaultdict
from dataclasses import dataclass

from local_server.scm.engine.context import Context
from local_server.scm.engine.line import Job, Line
from local_server.scm.engine.quoting import Request, answer, serving_order
from protocol.scm.catalog import COMPONENTS, CPU_SUPPLIERS, SUPPLIERS
from protocol.scm.events import Delivered, Offered, SentOrders, SentRfqs
from protocol.scm.rows import Delivery, Offer, Order, Rfq, row_of, why_rfq_ignored

# An agent counts as having been offered at least one in so many of the units that it asked for.
LEAST_OFFERED = 5


@dataclass(slots=True)
class Answer:
    seat: int
    component: int
    asked: int  # after the cuts that its reserve price forced
    offers: list[Offer]
    taken: Offer | None = None


class Supplier:
    def __init__(self, name: str, context: Context) -> None:
        self.name, self._context, rules = name, context, context.rules
        self.lines = {component: Line(rules) for component in SUPPLIERS[name]}
        self._ratio = rules.cpu_purchase_ratio if name in CPU_SUPPLIERS else rules.purchase_ratio
        self._purchased = [rules.reputation_endowment] * rules.agents
        self._offered = [rules.reputation_endowment] * rules.agents
        self._acquaintance: dict[int, int] = {}  # the order in which seats first wrote
        self._rfqs: dict[int, dict[int, list[Rfq]]] = {}  # today's, by seat and component
        self._answers: list[Answer] = []
        self._on_offer: dict[tuple[int, int], tuple[Answer, Offer]] = {}  # by seat and offer id

    def reputation(self, seat: int) -> float:
        return min(self._ratio, self._purchased[seat] / self._offered[seat]) / self._ratio

    def receive_rfqs(self, bundle: SentRfqs) -> None:
        context, seat, day = self._context, bundle.seat, self._context.day
        self._acquaintance.setdefault(seat, len(self._acquaintance))
        if bundle.valid not in (0, day):
            context.drop(seat, f"RFQs to {self.name} dropped: they were for day {bundle.valid}.")
            return
        if seat in self._rfqs:
            context.drop(seat, f"RFQs to {self.name} dropped: only a day's first bundle counts.")
            return
        valid: dict[int, list[Rfq]] = {component: [] for component in self.lines}
        self._rfqs[seat] = valid
        for rfq in bundle.rfqs:
            earlier = valid.get(rfq.product, [])
            if why := why_rfq_ignored(rfq, self.name, day, len(earlier), context.rules):
                context.drop(seat, f"RFQ {rfq.id} to {self.name} dropped: {why}.")
            else:
                earlier.append(rfq)

    def receive_orders(self, bundle: SentOrders) -> None:
        context, seat = self._context, bundle.seat
        for number, offer_id in bundle.orders:
            made, offer = self._on_offer.get((seat, offer_id), (None, None))
            if made is None or offer is None or made.taken:
                why = "its RFQ has an order already" if made else "no offer of today has that id"
                context.drop(seat, f"Order {number} to {self.name} dropped: {why}.")
                continue
            made.taken = offer
            if offer.quantity:
                terms = number, made.component, offer.quantity, offer.price, offer.due, 0, self.name
                self.lines[made.component].take(row_of(Job, (seat, order := row_of(Order, terms))))
                context.statistics.note_order(order)
                deposit = context.rules.deposit_on(order.quantity * order.price)
                context.bank.book(seat, "components", -deposit, number)

    def morning(self, capacities: dict[tuple[str, int], int]) -> list[tuple[int, Delivery]]:
        """Deliver, answer yesterday's RFQs and produce. Gives what arrives at each seat."""
        self._update_reputations()
        due = [job for line in self.lines.values() for job in line.deliver(self._context.day)]
        arrivals = self._hand_over([(job, job.order.quantity) for job in due])
        if self._context.day:
            self._answer_rfqs()
        for component, line in self.lines.items():
            line.produce(capacities[self.name, component])
            self._context.statistics.capacity[self.name, component] += line.capacity
        return arrivals

    def close(self) -> list[tuple[int, Delivery]]:
        return self._hand_over([share for line in self.lines.values() for share in line.hand_out()])

    def _hand_over(self, shares: list[tuple[Job, int]]) -> list[tuple[int, Delivery]]:
        context, notices = self._context, defaultdict(list)
        for job, units in shares:
            order = job.order
            owed = units * order.price - context.rules.deposit_on(order.quantity * order.price)
            context.bank.book(job.seat, "components", -max(owed, 0), order.id)
            context.statistics.delivered[order.product] += units
            notices[job.seat].append(row_of(Delivery, (order.id, order.product, units)))
        for seat, lines in notices.items():
            context.emit(Delivered(context.day, seat, self.name, tuple(lines)))
        return [(seat, line) for seat, lines in notices.items() for line in lines]

    def _update_reputations(self) -> None:
        for made in self._answers:
            counted = (made.taken or made.offers[0]).quantity
            if made.taken:
                self._purchased[made.seat] += counted
            if counted or made.asked:
                self._offered[made.seat] += max(counted, made.asked // LEAST_OFFERED)
        self._answers, self._on_offer = [], {}
        for seat in range(len(self._offered)):
            self._purchased[seat] += self._context.rules.reputation_recovery
            self._offered[seat] += self._context.rules.reputation_recovery

    def _answer_rfqs(self) -> None:
        seats = sorted(self._rfqs, key=self._acquaintance.__getitem__)
        answered: dict[int, list[Offer]] = {seat: [] for seat in seats}
        for component in self.lines:
            self._answer_line(component, answered)
        self._rfqs = {}
        for seat, offers in answered.items():
            if offers:
                self._context.emit(Offered(self._context.day, seat, self.name, tuple(offers)))

    def _answer_line(self, component: int, answered: dict[int, list[Offer]]) -> None:
        context, base_price = self._context, COMPONENTS[component].base_price
        day, world, senders, latest = context.day, context.world, {}, 0
        for seat in answered:
            if rfqs := self._rfqs[seat][component]:
                reputation = self.reputation(seat)
                for number, _, quantity, due, _, reserve in rfqs:
                    share = reserve / base_price if reserve > 0 else math.inf
                    senders[Request(reputation, due - day, share, quantity)] = seat, number
                    latest = due if due > latest else latest
        work = self.lines[component].plan(day, latest)
        if not senders:
            return
        queue = serving_order(list(senders), world.quirks)
        answer(queue, work, base_price, context.rules, world.quirks)
        for request in queue:
            seat, number = senders[request]
            terms = [(request.price, day + request.finish, request.partial)]
            if request.complete is not None:
                terms.append((request.price, work.sent + request.complete, request.quantity))
            if offers := world.issue(day, seat, self.name, number, terms):
                cut = offers[1].quantity if len(offers) > 1 else request.quantity
                self._answers.append(made := Answer(seat, component, cut, offers))
                answered[seat] += offers
                for offer in offers:
                    self._on_offer[seat, offer.id] = made, offer
