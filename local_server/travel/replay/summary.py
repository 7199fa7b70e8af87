"""A replayed Travel game as tables."""

from collections import Counter
from collections.abc import Iterable, Sequence

from rich.table import Table

from local_server.travel.engine.score_parts import account_parts
from protocol.journal import Recording
from protocol.terminal import minutes, table
from protocol.travel.clients import Client, Trip
from protocol.travel.events import Closed, Event, Rejected, Scored, Traded
from protocol.travel.goods import FLIGHTS, TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.state import Ledger


def summary(
    recording: Recording[Event], ledger: Ledger, scores: Sequence[Scored], seat: int
) -> list[Table]:
    events, names = recording.events, recording.header.seats
    trades: dict[Good, list[Traded]] = {good: [] for good in Good}
    for event in events:
        if isinstance(event, Traded):
            trades[event.good].append(event)
    pairs = zip(ledger.accounts[seat].clients, scores[seat].trips, strict=True)
    return [
        _hotels(events, len(names), trades),
        _flights(ledger, trades),
        _tickets(trades),
        _parts(events, names, map(account_parts, ledger.accounts, scores)),
        trips_table(f"Clients of seat {seat}, {names[seat]}", pairs, ledger.rules),
    ]


def _volume(trades: list[Traded]) -> tuple[int, str]:
    count = sum(trade.quantity for trade in trades)
    paid = sum(trade.quantity * trade.price for trade in trades)
    return count, f"{paid / count:.0f}" if count else "-"


def _hotels(events: list[Event], seats: int, trades: dict[Good, list[Traded]]) -> Table:
    rows = []
    for event in events:
        if isinstance(event, Closed) and event.good.is_hotel:
            won = {trade.buyer: trade.quantity for trade in trades[event.good]}
            rooms = (won.get(seat, "-") for seat in range(seats))
            by_seat = " ".join(f"{count:>2}" for count in rooms)
            rows.append((minutes(event.time), event.good, f"{event.ask:.2f}", by_seat))
    return table("Hotels, as they closed", (">Time", "Hotel", ">Price", "Rooms by seat"), rows)


def _flights(ledger: Ledger, trades: dict[Good, list[Traded]]) -> Table:
    history, rows = ledger.view(0, 0.0).history, []
    for flight in FLIGHTS:
        if asks := [round(quote.ask) for quote in history[flight]]:
            rows.append((flight, asks[0], min(asks), asks[-1], *_volume(trades[flight])))
    columns = ("Flight", ">Opening", ">Lowest", ">Last", ">Bought", ">Mean paid")
    return table("Flights", columns, rows)


def _tickets(trades: dict[Good, list[Traded]]) -> Table:
    rows = []
    for first in range(0, len(TICKETS), 4):
        volumes = [_volume(trades[ticket]) for ticket in TICKETS[first : first + 4]]
        cells = (f"{count} at {price}" if count else "-" for count, price in volumes)
        rows.append((str(TICKETS[first]).partition("_")[0], *cells))
    return table("Tickets traded", ("Event", ">Day 1", ">Day 2", ">Day 3", ">Day 4"), rows)


def _parts(events: list[Event], names: Sequence[str], seats: Iterable[dict[str, float]]) -> Table:
    rejected = Counter(e.seat for e in events if isinstance(e, Rejected))
    shown = "flight_cost", "hotel_cost", "ticket_profit", "rooms_unused", "clients_at_home"
    titles = (">" + key.capitalize().replace("_", "\n", 1).replace("_", " ") for key in shown)
    rows = [
        (seat, names[seat], *(round(parts[key]) for key in shown), rejected[seat])
        for seat, parts in enumerate(seats)
    ]
    return table("Accounts", (">Seat", "Agent", *titles, ">Bids\nrejected"), rows)


def trips_table(title: str, pairs: Iterable[tuple[Client, Trip | None]], rules: Rules) -> Table:
    def got(trip: Trip | None) -> tuple[str, str, str]:
        if trip is None:
            return "home", "", ""
        tickets = " ".join(str(good) for good in trip.goods if good.is_ticket)
        return f"{trip.arrival}-{trip.departure}", "good" if trip.good_hotel else "cheap", tickets

    rows = (
        (number, f"{client.arrival}-{client.departure}", *got(trip), client.utility(trip, rules))
        for number, (client, trip) in enumerate(pairs, 1)
    )
    return table(title, (">Client", "Wanted", "Got", "Hotel", "Tickets", ">Utility"), rows)
