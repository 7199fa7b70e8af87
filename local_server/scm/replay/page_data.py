"""A recorded SCM game as the viewer shows it."""

from collections import Counter
from collections.abc import Iterable

from local_server.replay.page_data import MAX_NOTICES, shown_notes
from local_server.scm.public_rows import public_rows
from local_server.scm.replay.dealings import Day, Dealings
from protocol.journal import first_notices
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES
from protocol.scm.rows import Rfq


def market_and_seats(
    recorded: list[events.Event], dealings: Dealings, totals: list[Counter[events.Account]]
) -> dict[str, object]:
    return {
        "end": recorded[-1].day,
        "market": public_rows([e for e in recorded if not isinstance(e, events.SeatHappening)]),
        "seats": [
            {
                "accounts": accounts,
                "days": [_day(n, own.days, dealings.rfqs[n]) for n in sorted(own.days)],
            }
            for own, accounts in zip(dealings.seats, totals, strict=True)
        ],
    }


def _day(number: int, days: dict[int, Day], rfqs: dict[int, Rfq]) -> dict[str, object]:
    day, tomorrow = days[number], days.get(number + 1)
    offers = ((rfqs[o.rfq].product, o.quantity, o.price) for o in day.offers.values())
    return {
        "time": number,
        "balance": day.balance,
        "use": day.use,
        "stock": day.stock and {item: n for item, n in day.stock.items() if item in BASE_PRICES},
        "late": day.late,
        "offers": _by_item(offers),
        "settled": tomorrow is not None and tomorrow.stock is not None,  # its offers
        "won": _by_item((sale.rfq.product, sale.rfq.quantity, sale.price) for sale in day.won),
        "inquiries": _by_item((rfq.product, rfq.quantity, 0) for rfq in day.inquiries),
        "purchases": _by_item(day.purchases),
        "production": _by_item((*batch, 0) for batch in day.production),
        "shipments": day.shipments,
        "notes": shown_notes(day.notes or {}),
        "notices": first_notices(day.notices, MAX_NOTICES),
    }


def _by_item(rows: Iterable[tuple[int, int, int]]) -> dict[int, list[int]]:
    """For each product or component: how many rows, their units, and their value."""
    sums: dict[int, list[int]] = {}
    for item, units, price in rows:
        if row := sums.get(item):
            row[0] += 1
            row[1] += units
            row[2] += units * price
        elif item in BASE_PRICES:
            sums[item] = [1, units, units * price]
    return sums
