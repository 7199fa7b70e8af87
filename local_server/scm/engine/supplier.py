"""A supplier: two lines, the day's RFQs and offers, and its opinion of each agent."""

import math
from collections import defaultdict
from dataclasses import dataclass
from operator import itemgetter

from local_server.scm.engine.context import Context
from local_server.scm.engine.line import Job, Line
from local_server.scm.engine.quoting import answer
from local_server.scm.engine.requests import UNANSWERED, Row, serving_order
from protocol.scm.catalog import BASE_PRICES, CPU_SUPPLIERS, SUPPLIERS
from protocol.scm.checked import Inquiries
from protocol.scm.events import Delivered, Offered, SentOrders, SentRfqs
from protocol.scm.rows import Delivery, Offer, Order, row_of, why_rfq_ignored
from protocol.scm.view import Inquiry

# An agent counts as having been offered at least one in so many of the units that it asked for.
LEAST_OFFERED = 5
_finish = itemgetter(1)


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
        self._rfqs: dict[int, list[tuple[int, Inquiry]]] = {}  # today's, by seat, with their ids
        self._answers: list[Answer] = []  # those that can change a reputation
        self._on_offer: dict[int, dict[int, Answer]] = {}  # by seat and offer id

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
        valid, counts = list[tuple[int, Inquiry]](), defaultdict[int, int](int)
        self._rfqs[seat] = valid
        for rfq in bundle.rfqs:
            number, part, quantity, due, _, reserve = rfq
            if why := why_rfq_ignored(rfq, self.name, day, counts[part], context.rules):
                context.drop(seat, f"RFQ {number} to {self.name} dropped: {why}.")
            else:
                counts[part] += 1
                valid.append((number, Inquiry(self.name, part, quantity, due, reserve)))

    def receive_inquiries(self, inquiries: Inquiries) -> None:
        if inquiries.seat in self._rfqs:
            self.receive_rfqs(inquiries.message())
        else:
            self._acquaintance.setdefault(inquiries.seat, len(self._acquaintance))
            self._rfqs[inquiries.seat] = list(inquiries.by_id.items())

    def receive_orders(self, bundle: SentOrders) -> None:
        context, seat = self._context, bundle.seat
        on_offer = self._on_offer.get(seat, {})
        for number, offer_id in bundle.orders:
            if (made := on_offer.get(offer_id)) is None or made.taken:
                why = "its RFQ has an order already" if made else "no offer of today has that id"
                context.drop(seat, f"Order {number} to {self.name} dropped: {why}.")
                continue
            made.taken = made.offers[-1] if made.offers[-1][0] == offer_id else made.offers[0]
            _, _, price, due, quantity = made.taken
            if quantity:
                order = row_of(Order, (number, made.component, quantity, price, due, 0, self.name))
                self.lines[made.component].take(row_of(Job, (seat, order)))
                context.statistics.note_order(made.component, quantity, price)
                deposit = context.rules.deposit_on(quantity * price)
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
        context, notices, arrivals = self._context, defaultdict(list), []
        for (seat, (number, part, quantity, price, _, _, _)), units in shares:
            owed = units * price - context.rules.deposit_on(quantity * price)
            context.bank.book(seat, "components", -owed if owed > 0 else 0, number)
            context.statistics.delivered[part] += units
            notices[seat].append(line := row_of(Delivery, (number, part, units)))
            arrivals.append((seat, line))
        for seat, lines in notices.items():
            context.tell(Delivered(context.day, seat, self.name, tuple(lines)))
        return arrivals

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
        context, answered, ids = self._context, dict[int, list[Offer]](), list[int]()
        day, waiting = context.day, {component: list[Row]() for component in self.lines}
        for seat in sorted(self._rfqs, key=self._acquaintance.__getitem__):
            reputation, answered[seat], self._on_offer[seat] = self.reputation(seat), [], {}
            for number, (_, part, quantity, due, reserve) in self._rfqs[seat]:
                share = reserve / BASE_PRICES[part] if reserve > 0 else math.inf
                row = reputation, due - day, share, quantity, seat, len(ids)
                waiting[part].append(row + UNANSWERED)
                ids.append(number)
        self._rfqs = {}
        for component, rows in waiting.items():
            latest = day + max(map(_finish, rows), default=0)
            work = self.lines[component].plan(day, latest)
            if rows:
                requests = serving_order(rows, context.world.quirks)
                answer(requests, work, BASE_PRICES[component], context.rules, context.world.quirks)
                self._issue(component, requests.tolist(), ids, answered)
        for seat, offers in answered.items():
            if offers:
                context.tell(Offered(day, seat, self.name, tuple(offers)))

    def _issue(
        self, component: int, rows: list[Row], ids: list[int], answered: dict[int, list[Offer]]
    ) -> None:
        day, issue, name = self._context.day, self._context.world.issue, self.name
        for _, finish, _, quantity, seat, place, price, partial, complete, _, _ in rows:
            terms = [(price, day + finish, partial)]
            if complete:
                terms.append((price, day - 1 + complete, quantity))
            if offers := issue(day, seat, name, ids[place], terms):
                made = Answer(seat, component, quantity, offers)
                answered[seat] += offers
                self._on_offer[seat][offers[0][0]] = made
                if len(offers) > 1:
                    self._on_offer[seat][offers[1].id], made.asked = made, offers[1].quantity
                if quantity or len(offers) > 1 or offers[0].quantity:
                    self._answers.append(made)
