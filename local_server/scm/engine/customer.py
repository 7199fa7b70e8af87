"""The customer: RFQs, awards to the lowest bidder, payments and penalties."""

from collections import defaultdict
from dataclasses import dataclass

from local_server.scm.engine.context import Context
from protocol.scm.events import Awarded, PriceReport, Requested, SentOffers
from protocol.scm.rows import Acceptance, Delivery, Offer, Order, PriceRange, Rfq, offer_fault


@dataclass(slots=True)
class Contract:
    seat: int
    order: Order
    awarded: int
    penalties: int = 0
    delivered: bool = False


class Customer:
    def __init__(self, scene: Context) -> None:
        self.contracts: dict[int, Contract] = {}  # until they are paid or cancelled
        self._scene = scene
        self._rfqs: dict[int, Rfq] = {}
        self._lowest: dict[int, list[tuple[int, Offer]]] = {}  # by RFQ
        self._ids: set[tuple[int, int]] = set()  # of today's offers, with their seats

    def receive_offers(self, bundle: SentOffers) -> None:
        for offer in bundle.offers:
            fault = offer_fault(offer, self._rfqs.get(offer.rfq))
            if not fault and (bundle.seat, offer.id) in self._ids:  # an order names only its offer
                fault = "another of today's offers has that id"
            if fault:
                self._scene.drop(bundle.seat, f"Offer {offer.id} dropped: {fault}.")
                continue
            self._ids.add((bundle.seat, offer.id))
            tied = self._lowest.get(offer.rfq)
            if tied is None or offer.price < tied[0][1].price:
                self._lowest[offer.rfq] = [(bundle.seat, offer)]
            # Repeating an offer must not improve its luck in a tie.
            elif offer.price == tied[0][1].price and all(seat != bundle.seat for seat, _ in tied):
                tied.append((bundle.seat, offer))

    def receive_delivery(self, seat: int, line: Delivery) -> None:
        """Refused PCs are lost."""
        contract, scene = self.contracts.get(line.order), self._scene
        if contract is None or contract.seat != seat or contract.delivered:
            fault = "the agent has no such open order"
        elif (contract.order.product, contract.order.quantity) != (line.product, line.quantity):
            fault = "its product or quantity is not the order's"
        elif contract.awarded == scene.day:
            fault = "the order was only awarded today"
        else:
            contract.delivered = True
            if scene.day >= contract.order.due:
                self._pay(contract)
            return
        scene.bank.note_refusal(seat, line.order)
        scene.drop(seat, f"Delivery for order {line.order} refused, and its PCs lost: {fault}.")

    def morning(self) -> None:
        scene = self._scene
        for contract in [c for c in self.contracts.values() if c.order.due <= scene.day]:
            if contract.delivered:
                self._pay(contract)
            elif contract.order.due < scene.day:
                self._fine(contract, 1)
        self._award()
        self._ids.clear()
        self._rfqs = {rfq.id: rfq for rfq in scene.world.customer_rfqs(scene.day)}
        scene.emit(Requested(scene.day, tuple(self._rfqs.values())))

    def close(self) -> None:
        rules = self._scene.rules
        for contract in list(self.contracts.values()):
            if contract.delivered:
                self._pay(contract)
            elif contract.awarded < rules.days - 1:  # the original spares the last day's orders
                self._fine(contract, rules.penalty_days - contract.penalties)

    def _pay(self, contract: Contract) -> None:
        order = self.contracts.pop(contract.order.id).order
        self._scene.bank.book(contract.seat, "revenue", order.quantity * order.price, order.id)

    def _fine(self, contract: Contract, days: int) -> None:
        order = contract.order
        self._scene.bank.book(contract.seat, "penalties", -days * order.penalty, order.id)
        contract.penalties += days
        if contract.penalties >= self._scene.rules.penalty_days:
            del self.contracts[order.id]

    def _award(self) -> None:
        scene, won, prices = self._scene, defaultdict(list), defaultdict(list)
        for rfq in self._rfqs.values():
            scene.statistics.requested[rfq.product] += rfq.quantity
            if tied := self._lowest.pop(rfq.id, None):
                winner, number = scene.world.award(scene.day, tied)
                seat, offer = tied[winner]
                order = Order(number, rfq.product, rfq.quantity, offer.price, rfq.due, rfq.penalty)
                self.contracts[number] = Contract(seat, order, scene.day)
                scene.statistics.note_order(order)
                won[seat].append(Acceptance(number, offer.id))
                prices[rfq.product].append(offer.price)
        for seat, orders in sorted(won.items()):
            scene.emit(Awarded(scene.day, seat, tuple(orders)))
        ranges = (PriceRange(product, min(paid), max(paid)) for product, paid in prices.items())
        scene.emit(PriceReport(scene.day, tuple(sorted(ranges))))
