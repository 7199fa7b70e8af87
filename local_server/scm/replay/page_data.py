"""A recorded SCM game as the viewer shows it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from local_server.replay.page_data import shown_notes, shown_notices
from local_server.scm.public_rows import public_rows
from local_server.scm.replay.dealings import Day
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES
from protocol.scm.rows import Rfq

if TYPE_CHECKING:
    from local_server.scm.replay.replay import ScmReplay


def market_and_seats(game: ScmReplay) -> dict[str, Any]:
    recorded, books = game.recording.events, game.books
    return {
        "end": recorded[-1].day,
        "market": public_rows([e for e in recorded if not isinstance(e, events.SeatHappening)]),
        "seats": [
            {
                "accounts": accounts,
                "days": [_day(n, day, books.rfqs[n]) for n, day in sorted(firm.days.items())],
            }
            for firm, accounts in zip(books.firms, game.accounts, strict=True)
        ],
    }


def _day(number: int, day: Day, rfqs: dict[int, Rfq]) -> dict[str, Any]:
    offers = ((rfqs[o.rfq].product, o.quantity, o.price) for o in day.offers.values())
    stock = day.factory.stock if day.factory else ()
    return {
        "time": number,
        "balance": day.balance,
        "use": day.factory and day.factory.utilization,
        "stock": {item: units for item, units in stock if item in BASE_PRICES},
        "late": day.late,
        "offers": _by_item(offers),
        "won": _by_item((sale.rfq.product, sale.rfq.quantity, sale.price) for sale in day.won),
        "inquiries": _by_item((rfq.product, rfq.quantity, 0) for rfq in day.inquiries),
        "purchases": _by_item(day.purchases),
        "production": _by_item((*batch, 0) for batch in day.production),
        "shipments": day.shipments,
        "notes": shown_notes(day.notes or {}),
        "notices": shown_notices(day.notices),
    }


def _by_item(papers: Iterable[tuple[int, int, int]]) -> dict[int, list[int]]:
    """For each product or component: how many papers, their units, and their value."""
    sums: dict[int, list[int]] = {}
    for item, units, price in papers:
        if row := sums.get(item):
            row[0] += 1
            row[1] += units
            row[2] += units * price
        elif item in BASE_PRICES:
            sums[item] = [1, units, units * price]
    return sums
