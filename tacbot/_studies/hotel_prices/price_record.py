"""One game's hotel prices: what could be known of them, and how they ended."""

from collections.abc import Sequence

from msgspec import Struct

from predictors.travel.flights import expected_minimum
from protocol.travel.clients import Client
from protocol.travel.events import Closed, Dealt, Event, Quoted, Started
from protocol.travel.goods import FLIGHTS, HOTELS
from protocol.travel.rules import Rules
from protocol.travel.state import Ledger

# An original log rounds its prices, and the same game's journal does not.
CENTS = 2


class Moment(Struct, frozen=True):
    asks: tuple[float, ...]  # [hotel]
    closed: tuple[bool, ...]
    fares: tuple[float, ...]  # [flight]
    minima: tuple[float, ...]  # the lowest fares to be expected, the present ones included


class PriceRecord(Struct, frozen=True):
    """It is a trial's argument, so a stored result belongs to a game and not to a file's name."""

    rules: Rules
    clients: tuple[tuple[Client, ...], ...]  # by seat; a seat's own journal has only one
    moments: tuple[Moment, ...]  # the start, and then each closing but the last
    prices: tuple[float, ...]  # [hotel]

    @property
    def world(self) -> tuple[float, ...]:
        """Games of one seed share their opening fares, whoever plays and whoever records them."""
        return self.moments[0].fares


def hotel_closings(events: Sequence[Event]) -> list[Closed]:
    return [event for event in events if isinstance(event, Closed) and event.good.is_hotel]


def record_of(events: Sequence[Event], rules: Rules) -> PriceRecord:
    """Every hotel must have closed, and every flight have been quoted from the start."""
    deals = {event.seat: event.clients for event in events if isinstance(event, Dealt)}
    quotes = [event for event in events if isinstance(event, Started | Quoted | Closed)]
    prices = {event.good: round(event.ask, CENTS) for event in hotel_closings(events)}
    times = sorted({0, *rules.hotel_closings})[:-1]
    return PriceRecord(
        rules,
        tuple(deals[seat] for seat in sorted(deals)),
        tuple(_moment(quotes, time + grace(rules)) for time in times),
        tuple(prices[hotel] for hotel in HOTELS),
    )


def grace(rules: Rules) -> float:
    """How late a live server's quotes may be, and still count for their own tick."""
    return min(rules.flight_period, rules.hotel_period) / 2


def _moment(quotes: Sequence[Event], time: float) -> Moment:
    ledger = Ledger(1)
    for event in (event for event in quotes if 0 <= event.time <= time):
        ledger.apply(event)
    view = ledger.view(0, time)
    fares = tuple(view.quotes[flight].ask for flight in FLIGHTS)
    later = (expected_minimum(view.history[flight], view.rules) for flight in FLIGHTS)
    return Moment(
        tuple(round(view.quotes[hotel].ask, CENTS) for hotel in HOTELS),
        tuple(view.quotes[hotel].closed for hotel in HOTELS),
        fares,
        tuple(round(min(pair), CENTS) for pair in zip(fares, later, strict=True)),
    )
