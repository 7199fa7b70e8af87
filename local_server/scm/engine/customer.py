"""The customer: RFQs, awards to the lowest bidder, payments and penalties."""

from collections import defaultdict
from dataclasses import dataclass

from local_server.scm.engine.context import Context
from protocol.scm.events import Awarded, PriceReport, Requested, SentOffers
from protocol.scm.rows import (
    Acceptance,
    Delivery,
    Offer,
    Order,
    PriceRange,
    Rfq,
    row_of,
    why_offer_ignored,
)


@dataclass(slots=True)
class Contract:
    seat: int
    order: Order
    awarded: int
    penalties: int = 0
    delivered: bool = False


class Customer:
    def __init__(self, context: Context) -> None:
        self.contracts: dict[int, Contract] = {}  # until they are paid or cancelled
        self._context = context
        self._rfqs: dict[int, Rfq] = {}
        self._lowest: dict[int, list[tuple[int, Offer]]] = {}  # by RFQ
        self._ids: dict[int, set[int]] = defaultdict(set)  # of today's offers, by seat

    def receive_offers(self, bundle: SentOffers, checked: bool) -> None:
        """Those of a strategy have been `checked` against the RFQs already."""
        seat, ids, lowest = bundle.seat, self._ids[bundle.seat], self._lowest
        for offer in bundle.offers:
            number, rfq, price, _, _ = offer
            why = None if checked else why_offer_ignored(offer, self._rfqs.get(rfq))
            if why or number in ids:  # an order names only its offer
                why = why or "another of today's offers has that id"
                self._context.drop(seat, f"Offer {number} dropped: {why}.")
                continue
            ids.add(number)
            tied = lowest.get(rfq)
            if tied is None or price < (least := tied[0][1].price):
                lowest[rfq] = [(seat, offer)]
            # Repeating an offer must not improve its luck in a tie.
            elif price == least and all(other != seat for other, _ in tied):
                tied.append((seat, offer))

    def receive_delivery(self, seat: int, line: Delivery) -> None:
        """Refused PCs are lost."""
        contract, context = self.contracts.get(line.order), self._context
        if contract is None or contract.seat != seat or contract.delivered:
            why = "the agent has no such open order"
        elif (contract.order.product, contract.order.quantity) != (line.product, line.quantity):
            why = "its product or quantity is not the order's"
        elif contract.awarded == context.day:
            why = "the order was only awarded today"
        else:
            contract.delivered = True
            if context.day >= contract.order.due:
                self._pay(contract)
            return
        context.bank.note_refusal(seat, line.order)
        context.drop(seat, f"Delivery for order {line.order} refused, and its PCs lost: {why}.")

    def morning(self) -> None:
        context, today = self._context, self._context.day
        for contract in [c for c in self.contracts.values() if c.order.due <= today]:
            if contract.delivered:
                self._pay(contract)
            elif contract.order.due < context.day:
                self._fine(contract, 1)
        self._award()
        self._ids.clear()
        self._rfqs = {rfq.id: rfq for rfq in context.world.customer_rfqs(today)}
        context.emit(Requested(context.day, tuple(self._rfqs.values())))

    def close(self) -> None:
        rules = self._context.rules
        for contract in list(self.contracts.values()):
            if contract.delivered:
                self._pay(contract)
            elif contract.awarded < rules.days - 1:  # the original spares the last day's orders
                self._fine(contract, rules.penalty_days - contract.penalties)

    def _pay(self, contract: Contract) -> None:
        order = self.contracts.pop(contract.order.id).order
        self._context.bank.book(contract.seat, "revenue", order.quantity * order.price, order.id)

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
            if tied := self._lowest.pop(rfq, None):
                winner, number = award(day, tied)
                seat, offer = tied[winner]
                order = row_of(Order, (number, product, quantity, offer.price, due, penalty, ""))
                self.contracts[number] = Contract(seat, order, day)
                statistics.note_order(order)
                won[seat].append(row_of(Acceptance, (number, offer.id)))
                prices[product].append(offer.price)
        for seat, orders in sorted(won.items()):
            context.emit(Awarded(context.day, seat, tuple(orders)))
        ranges = (PriceRange(product, min(paid), max(paid)) for product, paid in prices.items())
        context.emit(PriceReport(context.day, tuple(sorted(ranges))))
