"""Refuses a recorded SCM game that no server could have played."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from typing import Any, get_args

from protocol.errors import BadInput
from protocol.journal import Recording
from protocol.scm import events
from protocol.scm.catalog import PRODUCTS, SUPPLIERS
from protocol.scm.events import Event

# What the server says is never negative, but for money and where it repeats an agent's ids. An
# agent may send any 32 bits.
_ECHOES = (events.Offered, events.Delivered, events.Rejoined, events.Awarded)
_RANGES = dict.fromkeys((*get_args(events.Sent), *_ECHOES), (-(2**31), 2**31))
_RANGES |= dict.fromkeys((events.Booked, events.BankStatus, events.Scored), (-(2**63), 2**63))


def check_record(recording: Recording[Event], days: int) -> None:
    longest_gap = 1 if recording.header.viewpoint == "server" else days
    if not (seats := len(recording.header.seats)):
        raise BadInput(f"{recording.path}: the game has no seats.")
    kinds: dict[type, list[Event]] = defaultdict(list)
    for event in recording.events:
        kinds[type(event)].append(event)
    # A game has two million numbers, so each kind of event is first checked all at once.
    suspects = {kind for kind, alike in kinds.items() if _problem(alike, seats)}
    before = 0
    for index, event in enumerate(recording.events):
        problem = None
        if not before <= event.day <= (min(days, before + longest_gap) if index else 0):
            problem = f"day {event.day} is out of order"
        elif type(event) is events.Started and index:
            problem = "a second game begins here"
        elif type(event) in suspects:
            problem = _problem([event], seats)
        if problem:
            raise BadInput(f"{recording.path}, {recording.place(index)}: {problem}.")
        before = event.day


def _problem(alike: Sequence[Event], seats: int) -> str | None:
    """What is wrong with any of some events of one kind."""
    kind = type(alike[0])
    columns = {name: list(map(attrgetter(name), alike)) for name in kind.__struct_fields__}
    if absent := set(columns.get("seat", ())).difference(range(seats)):
        return f"the game has no seat {absent.pop()}"
    low, high = _RANGES.get(kind, (0, 2**31))
    numbers = [_numbers(column, kind) for column in columns.values()]
    offers = chain.from_iterable(columns["offers"]) if kind is events.Offered else ()
    negative = any(offer.price < 0 or offer.due < 0 or offer.quantity < 0 for offer in offers)
    if negative or any(min(n) < low or max(n) >= high for n in numbers if n):
        return "a number is out of range"
    if strangers := set(columns.get("supplier", ())) - SUPPLIERS.keys():
        return f"there is no supplier {strangers.pop()!r:.40}"
    rfqs = chain.from_iterable(columns["rfqs"]) if kind is events.Requested else ()
    if {rfq.product for rfq in rfqs} - PRODUCTS.keys():
        return "the customer asks for a product that does not exist"
    return None


def _numbers(column: list[Any], kind: type) -> list[int]:
    """The whole numbers in one field, which may hold rows."""
    while column and isinstance(column[0], tuple):
        column = list(chain.from_iterable(column))
    if kind in (events.MarketReport, events.Rejoined):  # their rows name suppliers
        return [value for value in column if isinstance(value, int)]
    return column if column and isinstance(column[0], int) else []
