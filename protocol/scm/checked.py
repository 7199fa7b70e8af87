"""A decision's inquiries and offers once they are checked.

They are most of a game's rows, so they become messages only for a wire or a journal.
"""

from collections.abc import Sequence
from typing import NamedTuple

from protocol.scm import events
from protocol.scm.rows import Offer, Rfq, row_of
from protocol.scm.view import Inquiry


class Inquiries(NamedTuple):
    day: int
    seat: int
    supplier: str
    by_id: dict[int, Inquiry]

    def message(self) -> events.SentRfqs:
        rfqs = [
            row_of(Rfq, (number, part, quantity, due, 0, reserve))
            for number, (_, part, quantity, due, reserve) in self.by_id.items()
        ]
        return events.SentRfqs(self.day, self.seat, self.supplier, tuple(rfqs), self.day)


class Offers(NamedTuple):
    day: int
    seat: int
    ids: Sequence[int]
    rfqs: Sequence[Rfq]
    prices: Sequence[int]

    def message(self) -> events.SentOffers:
        offers = [
            row_of(Offer, (number, rfq[0], price, rfq[3], rfq[2]))
            for number, rfq, price in zip(self.ids, self.rfqs, self.prices, strict=True)
        ]
        return events.SentOffers(self.day, self.seat, tuple(offers))


Checked = events.Event | Inquiries | Offers
