"""The step from a decision to one day's messages.

The original server drops a bad item in silence. This holds such items back, and says why.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import itemgetter, le
from typing import Any, TypeVar

from protocol.journal import first_notices, notes_that_fit, plain_notes
from protocol.scm import events
from protocol.scm.catalog import LINES
from protocol.scm.checked import Checked, Inquiries, Offers
from protocol.scm.factory import build, ship, stock_of
from protocol.scm.requests import indexed
from protocol.scm.rows import (
    MAX_RFQ_UNITS,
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
_reserve = itemgetter(5)


def messages_of(decision: object, view: ScmView, seat: int, last_id: int) -> list[events.Event]:
    """`Decided`, a `Dropped` for each bad item, and the messages, numbered after `last_id`."""
    items = checked(decision, view, seat, last_id)
    return [item.message() if isinstance(item, Inquiries | Offers) else item for item in items]


def checked(decision: object, view: ScmView, seat: int, last_id: int) -> list[Checked]:
    """The same, with the inquiries and offers left as they are."""
    try:
        if isinstance(decision, ScmDecision):
            return _read(decision, view, seat, last_id)
        text = no_decision(decision, "an ScmDecision")
    except (Exception, SystemExit) as error:
        text = unreadable(error)
    return [events.Decided(view.day, seat), events.Dropped(view.day, seat, text)]


def _read(decision: ScmDecision, view: ScmView, seat: int, last_id: int) -> list[Checked]:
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
        self._room = dict.fromkeys(LINES, view.rules.rfq_limit)  # for more inquiries

    def messages(self, decision: ScmDecision) -> Iterator[Checked]:
        orders = defaultdict(list)
        for supplier, order in self._each("Purchase", decision.purchases, self._purchase):
            orders[supplier].append(order)
        for supplier, rows in orders.items():
            yield events.SentOrders(*self._head, supplier, tuple(rows))
        for supplier, by_id in self._inquiries(decision.inquiries).items():
            yield row_of(Inquiries, (*self._head, supplier, by_id))
        if (offers := self._offers(decision.offers)).ids:
            yield offers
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

    def _listed(self, kind: str, items: Any) -> Iterable[Any]:
        if isinstance(items, (list, Iterable)):
            return items
        self.notices.append(f"{kind} list dropped: {items!r:.60} is not a list.")
        return ()

    def _each(self, kind: str, items: Any, convert: Callable[[Any], Row]) -> list[Row]:
        rows = []
        for item in self._listed(kind, items):
            try:
                rows.append(convert(item))
            except (ValueError, TypeError) as error:
                self.notices.append(f"{kind} {item!r:.120} dropped: {error}.")
        return rows

    def _offers(self, given: Any) -> Offers:
        """Most of a game's items are offers, so if all are plainly valid they take a short way."""
        if type(given) is dict:
            rfqs: list[Any] = list(map(self._rfqs.get, given))
            prices = given.values()
            if (
                all(rfqs)
                and {int, float}.issuperset(map(type, prices))
                and all(map(le, prices, map(_reserve, rfqs)))
                and min(prices, default=0) >= 0
            ):
                ids = list(itertools.islice(self._ids, len(rfqs)))
                return Offers(*self._head, ids, rfqs, list(map(int, prices)))
        pairs = given.items() if isinstance(given, Mapping) else given
        offers = self._each("Offer", pairs, self._offer)
        ids, rfqs = [offer.id for offer in offers], [self._rfqs[offer.rfq] for offer in offers]
        return Offers(*self._head, ids, rfqs, [offer.price for offer in offers])

    def _offer(self, item: Any) -> Offer:
        number, price = item
        rfq = self._rfqs.get(number := _whole("id", number))
        terms = (rfq.due, rfq.quantity) if rfq else (0, 0)
        offer = row_of(Offer, (next(self._ids), number, _money("price", price), *terms))
        if why := why_offer_ignored(offer, rfq):
            raise ValueError(why)
        if number in self._offered:
            raise ValueError("that RFQ has an offer already")
        self._offered.add(number)
        return offer

    def _inquiries(self, given: Any) -> dict[str, dict[int, Inquiry]]:
        """By supplier and id. Here too those that are plainly valid take a short way."""
        asked: dict[str, dict[int, Inquiry]] = defaultdict(dict)
        first, end, room, ids = self._view.day + 2, self._view.rules.days, self._room, self._ids
        for item in self._listed("Inquiry", given):
            if type(item) is Inquiry:
                supplier, part, quantity, due, reserve = item
                if (
                    type(part) is type(quantity) is type(due) is type(reserve) is int
                    and type(supplier) is str
                    and first <= due < end
                    and 0 <= quantity <= MAX_RFQ_UNITS
                    and 0 <= reserve <= MAX_WHOLE
                    and (left := room.get(line := (supplier, part)))
                ):
                    room[line], asked[supplier][next(ids)] = left - 1, item
                    continue
            for number, inquiry in self._each("Inquiry", [item], self._inquiry):
                asked[inquiry.supplier][number] = inquiry
        return asked

    def _inquiry(self, item: Any) -> tuple[int, Inquiry]:
        (supplier, part, quantity, due, reserve), view = Inquiry(*item), self._view
        part, quantity = _whole("component", part), _whole("quantity", quantity)
        due, reserve = _whole("due day", due), _money("reserve price", reserve)
        rfq = Rfq(next(self._ids), part, quantity, due, 0, reserve)
        earlier = view.rules.rfq_limit - self._room.get((supplier, part), 0)
        if why := why_rfq_ignored(rfq, supplier, view.day, earlier, view.rules):
            raise ValueError(why)
        self._room[supplier, part] -= 1
        return rfq.id, Inquiry(supplier, part, quantity, due, reserve)

    def _purchase(self, number: Any) -> tuple[str, Acceptance]:
        quote = self._quotes.get(number if type(number) is int else _number("id", number))
        if quote is None:
            raise ValueError("no quote of today has that id")
        if (key := (quote.supplier, quote.rfq)) in self._taken:
            raise ValueError("a quote for that inquiry is taken already")
        self._taken.add(key)
        return key[0], row_of(Acceptance, (next(self._ids), quote.id))

    def _delivery(self, number: Any) -> Delivery:
        order = self._orders.pop(number if type(number) is int else _number("id", number), None)
        if order is None:
            raise ValueError("no open order has that id, so the PCs would be lost")
        if self._view.day + 1 >= order.due + self._view.rules.penalty_days:
            raise ValueError("the order is cancelled tomorrow, so the PCs would be lost")
        return row_of(Delivery, order[:3])


def _batch(item: Any) -> Batch:
    product, quantity = item
    if type(product) is type(quantity) is int and 0 <= product | quantity <= MAX_WHOLE:
        return item if type(item) is Batch else row_of(Batch, (product, quantity))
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
