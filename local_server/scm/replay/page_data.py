"""A recorded SCM game as the viewer shows it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from local_server.replay.page_data import MAX_NOTICES, shown_notes
from local_server.scm.public_rows import public_rows
from local_server.scm.replay.dealings import Dealings, Deals
from local_server.scm.replay.tables import Tables
from protocol.journal import first_notices
from protocol.scm import events
from protocol.scm.catalog import BASE_PRICES
from protocol.scm.rows import Batch
from protocol.scm.state import SeatState

_PUBLIC = events.Started, events.Requested, events.PriceReport, events.MarketReport
_FACTORY = events.Delivered, events.FactoryStatus, events.SentProduction
_MORNINGS = events.Opened, events.Ended
_ITEMS = np.array(sorted(BASE_PRICES))

Sums = dict[int, list[int]]  # by product or component: how many rows, their units, and their value


@dataclass
class _Day:
    """One seat's, apart from its trades."""

    balance: int | None = None
    use: float | None = None  # of the factory
    stock: dict[int, int] | None = None  # as the seat saw it that morning
    late: int = 0  # orders that were fined for the first time
    production: tuple[Batch, ...] = ()
    shipments: int = 0
    notes: dict[str, object] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def market_and_seats(
    tables: Tables, dealings: Dealings, totals: list[Counter[events.Account]]
) -> dict[str, object]:
    end = tables.recorded[-1].day
    trades = {
        "offers": _by_item(dealings.offers),
        "won": _by_item(dealings.sales),
        "inquiries": _by_item(dealings.inquiries),
        "purchases": _by_item(dealings.purchases),
    }
    seats = [
        {"accounts": totals[seat], "days": list(_rows(seat, days, trades))}
        for seat, days in enumerate(_days(tables, len(totals)))
    ]
    return {"end": end, "market": public_rows(tables.merged(_PUBLIC)), "seats": seats}


def _rows(
    seat: int, days: dict[int, _Day], trades: dict[str, dict[tuple[int, int], Sums]]
) -> Iterator[dict[str, object]]:
    for number, day in sorted(days.items()):
        made: Sums = {}
        for product, units in day.production:
            if product in BASE_PRICES:
                count, before, _ = made.get(product, (0, 0, 0))
                made[product] = [count + 1, before + units, 0]
        yield {
            "time": number,
            **vars(day),
            **{name: sums.get((seat, number), {}) for name, sums in trades.items()},
            "settled": number + 1 in days and days[number + 1].stock is not None,  # its offers
            "production": made,
            "notes": shown_notes(day.notes),
            "notices": first_notices(day.notices, MAX_NOTICES),
        }


def _days(tables: Tables, seats: int) -> list[dict[int, _Day]]:
    days: list[dict[int, _Day]] = [defaultdict(_Day) for _ in range(seats)]
    plants = [SeatState() for _ in range(seats)]  # they are told only what moves stock
    for plant in plants:
        plant.apply(tables.recorded[0])
    for event in tables.merged(_FACTORY + _MORNINGS):
        if isinstance(event, _MORNINGS):
            for own, plant in zip(days, plants, strict=True):
                stock = plant.all_stock().items()
                own[event.day].stock = {item: n for item, n in stock if n and item in BASE_PRICES}
        else:
            plants[event.seat].apply(event)
    fined = [set[int]() for _ in range(seats)]
    for status in tables.events(events.BankStatus):
        today, new = (
            days[status.seat][status.day],
            dict(status.penalties).keys() - fined[status.seat],
        )
        today.balance, today.late = status.balance, today.late + len(new)
        fined[status.seat] |= new
    for factory in tables.events(events.FactoryStatus):
        days[factory.seat][factory.day].use = factory.utilization
    for schedule in tables.events(events.SentProduction):
        days[schedule.seat][schedule.day].production = schedule.batches
    for sent in tables.events(events.SentDeliveries):
        days[sent.seat][sent.day].shipments = len(sent.deliveries)
    for decided in tables.events(events.Decided):
        days[decided.seat][decided.day].notes = decided.notes
    for dropped in tables.events(events.Dropped):
        days[dropped.seat][dropped.day].notices.append(dropped.text)
    return days


def _by_item(deals: Deals) -> dict[tuple[int, int], Sums]:
    """By seat and day."""
    seat, day, item, units, price = deals.only(np.isin(deals.item, _ITEMS, kind="table"))
    shape = seat.max(initial=0) + 1, day.max(initial=0) + 1, len(_ITEMS)
    cells = np.ravel_multi_index((seat, day, _ITEMS.searchsorted(item)), shape)
    sums = np.zeros((3, *shape), np.int64)
    for total, amounts in zip(sums, (np.ones_like(units), units, units * price), strict=True):
        np.add.at(total.reshape(-1), cells, amounts)
    used = sums[0] > 0
    pairs = zip(_ITEMS[used.nonzero()[2]].tolist(), sums[:, used].T.tolist(), strict=True)
    counts = used.sum(axis=2)
    by_day = zip(np.argwhere(counts).tolist(), counts[counts > 0].tolist(), strict=True)
    return {(seat, day): dict(islice(pairs, count)) for (seat, day), count in by_day}
