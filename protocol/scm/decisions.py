"""The step from a decision to one day's messages.

The original server drops a bad item in silence. This holds such items back, and says why.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from protocol.journal import first_notices, notes_that_fit, plain_notes
from protocol.scm import events
from protocol.scm.factory import build, ship, stock_of
from protocol.scm.requests import indexed
from protocol.scm.rows import (
    Acceptance,
    Batch,
    Delivery,
    Offer,
    Order,
    Rfq,
    row_of,
    why_offer_ignored,
    why_rfq_ignored,
)
from protocol.scm.view import Inquiry, Quote, ScmDecision, ScmView
from protocol.strategy import as_number, no_decision, not_a_number, unreadable

Row = TypeVar("Row")
# The wire's integers have 32 bits.
MAX_WHOLE = 2**31 - 1


def messages_of(decision: object, view: ScmView, seat: int, last_id: int) -> list[events.Event]:
    """`Decided`, a `Dropped` for each bad item, and the messages, numbered after `last_id`."""
    try:
        if isinstance(decision, ScmDecision):
            return _read(decision, view, seat, last_id)
        text = no_decision(decision, "an ScmDecision")
    except (Exception, SystemExit) as error:
        text = unreadable(error)
    return [events.Decided(view.day, seat), events.Dropped(view.day, seat, text)]


def _read(decision: ScmDecision, view: ScmView, seat: int, last_id: int) -> list[events.Event]:
    checker = _Checker(view, seat, itertools.count(last_id + 1))
    sent = list(checker.messages(decision))
    notes, refused = plain_notes(decision.notes)
    notes, shortened = notes_that_fit(notes)
    notices = [*first_notices(checker.notices), *refused, *shortened]
    dropped = (events.Dropped(view.day, seat, text) for text in notices)
    return [events.Decided(view.day, seat, notes), *dropped, *sent]


class _Checker:
    def __init__(self, view: ScmView, seat: int, ids: Iterator[int]) -> None:
        self.notices: list[str] = []
        self._view, self._head, self._ids = view, (view.day, seat), ids
        self._rfqs = indexed(view.rfqs).by_id
        self._quotes: dict[float, Quote] = {quote.id: quote for quote in view.quotes}
        self._orders: dict[float, Order] = {order.id: order for order in view.orders}
        self._offered: set[int] = set()
        self._taken: set[tuple[str, int]] = set()
        self._asked: dict[tuple[str, int], int] = defaultdict(int)

    def messages(self, decision: ScmDecision) -> Iterator[events.Sent]:
        for supplier, orders in _grouped(
            self._each("Purchase", decision.purchases, self._purchase)
        ):
            yield events.SentOrders(*self._head, supplier, orders)
        for supplier, rfqs in _grouped(self._each("Inquiry", decision.inquiries, self._inquiry)):
            yield events.SentRfqs(*self._head, supplier, rfqs, self._view.day)
        if offers := self._offers(decision.offers):
            yield events.SentOffers(*self._head, tuple(offers))
        stock = stock_of(self._view.stock)
        shipped, unshipped = ship(
            stock, self._each("Delivery", decision.deliveries, self._delivery)
        )
        batches = [b for b in self._each("Batch", decision.production, _batch) if b.quantity]
        built, unbuilt = build(stock, batches, self._view.rules.factory_cycles)
        self.notices += unshipped + unbuilt
        if shipped:
            yield events.SentDeliveries(*self._head, tuple(shipped))
        if built:
            yield events.SentProduction(*self._head, tuple(built))

    def _each(self, kind: str, items: Any, convert: Callable[[Any], Row]) -> list[Row]:
        if not isinstance(items, Iterable):
            self.notices.append(f"{kind} list dropped: {items!r:.60} is not a list.")
            return []
        rows = []
        for item in items:
            try:
                rows.append(convert(item))
            except (ValueError, TypeError) as error:
                self.notices.append(f"{kind} {item!r:.120} dropped: {error}.")
        return rows

    def _offers(self, given: Any) -> list[Offer]:
        """Most of a game's items are offers, so those that are plainly valid take a short way."""
        if type(given) is not dict:
            return self._each(
                "Offer", given.items() if isinstance(given, Mapping) else given, self._offer
            )
        offers, rfqs, ids = [], self._rfqs, self._ids
        for number, price in given.items():
            if (
                type(price) in (int, float)
                and (rfq := rfqs.get(number))
                and 0 <= price <= rfq.reserve
            ):
                offers.append(row_of(Offer, (next(ids), rfq.id, int(price), rfq.due, rfq.quantity)))
            else:
                offers += self._each("Offer", [(number, price)], self._offer)
        return offers

    def _offer(self, item: Any) -> Offer:
        number, price = item
        rfq = self._rfqs.get(number := _whole("id", number))
        terms = (rfq.due, rfq.quantity) if rfq else (0, 0)
        offer = Offer(next(self._ids), number, _money("price", price), *terms)
        if why := why_offer_ignored(offer, rfq):
            raise ValueError(why)
        if number in self._offered:
            raise ValueError("that RFQ has an offer already")
        self._offered.add(number)
        return offer

    def _inquiry(self, item: Any) -> tuple[str, Rfq]:
        supplier, part, quantity, due, reserve = item if type(item) is Inquiry else Inquiry(*item)
        if not (
            type(part) is type(quantity) is type(due) is type(reserve) is int
            and 0 <= part | quantity | due | reserve <= MAX_WHOLE
        ):
            part, quantity = _whole("component", part), _whole("quantity", quantity)
            due = _whole("due day", due)
            reserve = _money("reserve price", reserve)
        rfq, view = row_of(Rfq, (next(self._ids), part, quantity, due, 0, reserve)), self._view
        if why := why_rfq_ignored(rfq, supplier, view.day, self._asked[supplier, part], view.rules):
            raise ValueError(why)
        self._asked[supplier, part] += 1
        return supplier, rfq

    def _purchase(self, number: Any) -> tuple[str, Acceptance]:
        if (quote := self._quotes.get(_number("id", number))) is None:
            raise ValueError("no quote of today has that id")
        if (quote.supplier, quote.rfq) in self._taken:
            raise ValueError("a quote for that inquiry is taken already")
        self._taken.add((quote.supplier, quote.rfq))
        return quote.supplier, row_of(Acceptance, (next(self._ids), quote.id))

    def _delivery(self, number: Any) -> Delivery:
        if (order := self._orders.pop(_number("id", number), None)) is None:
            raise ValueError("no open order has that id, so the PCs would be lost")
        if self._view.day + 1 >= order.due + self._view.rules.penalty_days:
            raise ValueError("the order is cancelled tomorrow, so the PCs would be lost")
        return row_of(Delivery, order[:3])


def _batch(item: Any) -> Batch:
    product, quantity = item
    return row_of(Batch, (_whole("product", product), _whole("quantity", quantity)))


def _number(name: str, value: object) -> float:
    if type(value) is int:
        return value
    if (number := as_number(value)) is None:
        raise ValueError(f"its {name} is {not_a_number(value)}")
    return number


def _money(name: str, value: object) -> int:
    """Prices are whole dollars, so cents are cut off."""
    if (number := _number(name, value)) != number:
        raise ValueError(f"its {name} is not a number")
    if not 0 <= number <= MAX_WHOLE:
        raise ValueError(f"its {name} is negative or over {MAX_WHOLE:,}")
    return int(number)


def _whole(name: str, value: object) -> int:
    if type(value) is int and 0 <= value <= MAX_WHOLE:
        return value
    if (whole := _money(name, value)) != as_number(value):
        raise ValueError(f"its {name} is not a whole number")
    return whole


def _grouped(rows: list[tuple[str, Row]]) -> list[tuple[str, tuple[Row, ...]]]:
    groups = defaultdict(list)
    for supplier, row in rows:
        groups[supplier].append(row)
    return [(supplier, tuple(group)) for supplier, group in groups.items()]
