"""Refuses a recorded SCM game that no server could have played."""

from typing import get_args

from local_server.scm.replay.tables import Tables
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


def check_record(recording: Recording[Event], tables: Tables, days: int) -> None:
    longest_gap = 1 if recording.header.viewpoint == "server" else days
    if not (seats := len(recording.header.seats)):
        raise BadInput(f"{recording.path}: the game has no seats.")
    # Each kind of event is first checked all at once.
    suspects = {events.Started, *(kind for kind in tables.places if _problem(tables, kind, seats))}
    before = 0
    for index, event in enumerate(recording.events):
        if event.day == before and type(event) not in suspects:
            continue
        problem = None
        if not before <= event.day <= (min(days, before + longest_gap) if index else 0):
            problem = f"day {event.day} is out of order"
        elif type(event) is events.Started and index:
            problem = "a second game begins here"
        elif type(event) in suspects:
            problem = _problem(Tables([event]), type(event), seats)
        if problem:
            raise BadInput(f"{recording.path}, {recording.place(index)}: {problem}.")
        before = event.day


def _problem(tables: Tables, kind: type[Event], seats: int) -> str | None:
    """What is wrong with any of the events of one kind."""
    names = kind.__struct_fields__
    if "seat" in names and (absent := set(tables.column(kind, "seat")).difference(range(seats))):
        return f"the game has no seat {absent.pop()}"
    if not _in_range(tables, kind):
        return "a number is out of range"
    if "supplier" in names and (strangers := set(tables.column(kind, "supplier")) - {*SUPPLIERS}):
        return f"there is no supplier {strangers.pop()!r:.40}"
    if kind is events.Requested and {*tables.numbers(kind, "rfqs")[1::6].tolist()} - {*PRODUCTS}:
        return "the customer asks for a product that does not exist"
    return None


def _in_range(tables: Tables, kind: type[Event]) -> bool:
    low, high = _RANGES.get(kind, (0, 2**31))
    try:
        fields = [tables.numbers(kind, name) for name in kind.__struct_fields__]
    except OverflowError:
        return False
    if kind is events.Offered and (tables.numbers(kind, "offers").reshape(-1, 5)[:, 2:] < 0).any():
        return False  # its price, due day or quantity
    return all(low <= int(n.min(initial=0)) and int(n.max(initial=0)) < high for n in fields)
