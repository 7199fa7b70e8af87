"""The customer: RFQs, awards to the lowest bidder, payments and penalties."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

from local_server.scm.engine.context import Context
from protocol.scm.events import Awarded, PriceReport, Requested, SentOffers
from protocol.scm.rows import (
    Acceptance,
    Delivery,
    Order,
    PriceRange,
    Rfq,
    row_of,
    why_offer_ignored,
)

_id = itemgetter(0)


@dataclass(slots=True)
class Contract:
    seat: int
    order: Order
    due: int
    awarded: int
    penalties: int = 0
    delivered: bool = False


class Customer:
    def __init__(self, context: Context) -> None:
        self.contracts: dict[int, Contract] = {}  # until they are paid or cancelled
        self._context = context
        self._rfqs: dict[int, Rfq] = {}
        # By RFQ: the least price so far, and the seats and ids of the offers that have it.
        self._least: dict[int, int] = {}
        self._tied: dict[int, list[tuple[int, int]]] = {}
        self._ids: dict[int, set[int]] = defaultdict(set)  # of today's offers, by seat

    def receive_bundle(self, bundle: SentOffers) -> None:
        seat, ids = bundle.seat, self._ids[bundle.seat]
        for offer in bundle.offers:
            why = why_offer_ignored(offer, self._rfqs.get(offer.rfq))
            if why or offer.id in ids:  # an order names only its offer
                why = why or "another of today's offers has that id"
                self._context.drop(seat, f"Offer {offer.id} dropped: {why}.")
            else:
                self.receive_offers(seat, [offer.id], [self._rfqs[offer.rfq]], [offer.price])

    def receive_offers(
        self, seat: int, ids: Sequence[int], rfqs: Sequence[Rfq], prices: Sequence[int]
    ) -> None:
        """Valid ones."""
        least, tied = self._least, self._tied
        self._ids[seat].update(ids)
        for number, rfq, price in zip(ids, map(_id, rfqs), prices, strict=True):
            if price <= least[rfq]:
                if price < least[rfq]:
                    least[rfq], tied[rfq] = price, [(seat, number)]
                elif seat not in map(_id, tied[rfq]):  # repeating an offer must not help its luck
                    tied[rfq].append((seat, number))

    def receive_delivery(self, seat: int, line: Delivery) -> None:
        """Refused PCs are lost."""
        (number, product, quantity), context = line, self._context
        contract = self.contracts.get(number)
        if contract is None or contract.seat != seat or contract.delivered:
            why = "the agent has no such open order"
        elif contract.order.product != product or contract.order.quantity != quantity:
            why = "its product or quantity is not the order's"
        elif contract.awarded == context.day:
            why = "the order was only awarded today"
        else:
            contract.delivered = True
            if context.day >= contract.due:
                self._pay(contract)
            return
        context.bank.note_refusal(seat, line.order)
        context.drop(seat, f"Delivery for order {line.order} refused, and its PCs lost: {why}.")

    def morning(self) -> None:
        context, today = self._context, self._context.day
        for contract in [c for c in self.contracts.values() if c.due <= today]:
            if contract.delivered:
                self._pay(contract)
            elif contract.due < today:
                self._fine(contract, 1)
        self._award()
        self._ids.clear()
        rfqs = context.world.customer_rfqs(today)
        self._rfqs = dict(zip(map(_id, rfqs), rfqs, strict=True))
        self._least, self._tied = dict.fromkeys(self._rfqs, sys.maxsize), {}
        context.emit(Requested(context.day, tuple(self._rfqs.values())))

    def close(self) -> None:
        rules = self._context.rules
        for contract in list(self.contracts.values()):
            if contract.delivered:
                self._pay(contract)
            elif contract.awarded < rules.days - 1:  # the original spares the last day's orders
                self._fine(contract, rules.penalty_days - contract.penalties)

    def _pay(self, contract: Contract) -> None:
        number, _, quantity, price, _, _, _ = contract.order
        del self.contracts[number]
        self._context.bank.book(contract.seat, "revenue", quantity * price, number)

    def _fine(self, contract: Contract, days: int) -> None:
        order = contract.order
        self._context.bank.book(contract.seat, "penalties", -days * order.penalty, order.id)
        contract.penalties += days
        if contract.penalties >= self._context.rules.penalty_days:
            del self.contracts[order.id]

    def _award(self) -> None:
        context, won, prices = self._context, defaultdict(list), defaultdict(list)
        day, award, statistics = context.day, context.world.award, context.statistics
        for rfq, product, quantity, due, penalty, _ in self._rfqs.values():
            statistics.requested[product] += quantity
            if tied := self._tied.get(rfq):
                (winner, number), price = award(day, tied), self._least[rfq]
                seat, offer = tied[winner]
                order = row_of(Order, (number, product, quantity, price, due, penalty, ""))
                self.contracts[number] = Contract(seat, order, due, day)
                statistics.note_order(product, quantity, price)
                won[seat].append(row_of(Acceptance, (number, offer)))
                prices[product].append(price)
        for seat, orders in sorted(won.items()):
            context.tell(Awarded(day, seat, tuple(orders)))
        ranges = [row_of(PriceRange, (n, min(paid), max(paid))) for n, paid in prices.items()]
        context.emit(PriceReport(day, tuple(sorted(ranges))))
