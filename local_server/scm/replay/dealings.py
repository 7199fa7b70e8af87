"""Every seat's trades in a recorded SCM game. A message names only the id of the one it answers."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from local_server.scm.replay.tables import Rows, Tables, firsts, key_of, latest
from optimizers.kernels.compiled import Ints
from protocol.journal import MAX_SEATS
from protocol.scm import events
from protocol.scm.catalog import COMPONENTS


class Deals(NamedTuple):
    """Of one kind, as columns."""

    seat: Ints
    day: Ints
    item: Ints  # a product or a component
    units: Ints
    price: Ints

    def only(self, chosen: Ints | NDArray[np.bool]) -> "Deals":
        return Deals(*(column[chosen] for column in self))


class Dealings:
    def __init__(self, seats: int, tables: Tables) -> None:
        self.seats, self._tables = seats, tables
        asked = tables.rows(events.SentRfqs, "rfqs", 6)
        _, parts, units, *_ = asked.fields
        self.inquiries = Deals(asked.seat, asked.day, parts, units, np.zeros_like(units))
        self.purchases = self._purchases(asked)
        requests = tables.rows(events.Requested, "rfqs", 6)
        kept = firsts(key_of(requests.day, requests.fields[0]))
        self.rfqs = Rows(*(column[..., kept] for column in requests))
        # The valid offers. `offered` and `sold` have each one's row in `rfqs`.
        sent = tables.rows(events.SentOffers, "offers", 5)
        valid, self.offered = self._valid(sent)
        _, _, price, _, units = sent.fields[:, valid]
        products = self.rfqs.fields[1, self.offered]
        self.offers = Deals(sent.seat[valid], sent.day[valid], products, units, price)
        orders = tables.rows(events.Awarded, "orders", 2)
        answers = _key(orders.day - 1, orders.seat, orders.fields[1])
        offers = _key(sent.day, sent.seat, sent.fields[0])[valid]
        found, won = latest(offers, sent.place[valid], answers, orders.place)
        new = firsts(key_of(orders.seat, orders.fields[0])[found])
        self.sales, self.sold = self.offers.only(won[new]), self.offered[won[new]]
        self._orders = orders.fields[0, found[new]]

    def filled(self) -> NDArray[np.bool]:
        """Whether each sale was paid for, or shipped if the record lacks the bank's entries."""
        paid, shipped = ([set[int]() for _ in range(self.seats)] for _ in range(2))
        for booked in self._tables.events(events.Booked):
            if booked.account == "revenue":
                paid[booked.seat].update(map(itemgetter(0), booked.entries))
        for sent in self._tables.events(events.SentDeliveries):
            if not paid[sent.seat]:
                shipped[sent.seat].update(map(itemgetter(0), sent.deliveries))
        sales = zip(self.sales.seat.tolist(), self._orders.tolist(), strict=True)
        return np.array([order in (paid[seat] or shipped[seat]) for seat, order in sales], bool)

    def received(self) -> Deals:
        rows = self._tables.rows(events.Delivered, "deliveries", 3)
        _, parts, units = rows.fields
        return Deals(rows.seat, rows.day, parts, units, np.zeros_like(units))

    def _valid(self, sent: Rows) -> tuple[Ints, Ints]:
        """The offers that `why_offer_ignored` lets by, each id once, and their RFQs' rows."""
        rfqs = key_of(self.rfqs.day, self.rfqs.fields[0])
        found, rows = latest(rfqs, self.rfqs.place, key_of(sent.day, sent.fields[1]), sent.place)
        _, _, price, due, units = sent.fields[:, found]
        _, _, wanted, deadline, _, reserve = self.rfqs.fields[:, rows]
        valid = (units == wanted) & (due == deadline) & (price >= 0) & (price <= reserve)
        found, rows = found[valid], rows[valid]
        new = firsts(_key(sent.day, sent.seat, sent.fields[0])[found])
        return found[new], rows[new]

    def _purchases(self, asked: Rows) -> Deals:
        quotes = self._tables.rows(events.Offered, "offers", 5)
        orders = self._tables.rows(events.SentOrders, "orders", 2)

        def keys(rows: Rows, field: int) -> Ints:
            return _key(rows.supplier, rows.seat, rows.fields[field])

        order, quote = latest(keys(quotes, 0), quotes.place, keys(orders, 1), orders.place)
        found, rfq = latest(
            keys(asked, 0), asked.place, keys(quotes, 1)[quote], orders.place[order]
        )
        taken = firsts(rfq)  # of two offers for one RFQ, only one can be taken
        order, (_, _, price, _, units) = order[found[taken]], quotes.fields[:, quote[found[taken]]]
        parts = asked.fields[1, rfq[taken]]
        bought = Deals(orders.seat[order], orders.day[order], parts, units, price)
        return bought.only(np.isin(parts, list(COMPONENTS), kind="table") & (units != 0))


def _key(group: Ints, seat: Ints, ids: Ints) -> Ints:
    return key_of(group * MAX_SEATS + seat, ids)
