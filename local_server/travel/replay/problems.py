"""Says what is wrong with a recorded Travel game."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from protocol.errors import BadInput
from protocol.journal import Recording
from protocol.terminal import minutes
from protocol.travel import events
from protocol.travel.events import Event, Scored, seats_named
from protocol.travel.rules import Rules

# Flights move every period, so a server that is silent for this many has stopped.
SILENT_PERIODS = 3
# The original writes its scores a few seconds after the end.
LATE_SECONDS = 60
# The most that the original's wire can carry, and that the rules allow.
MAX_WHOLE, MAX_MONEY, MAX_CLIENTS = 2**31, 1e15, 16


def rules_of(recording: Recording[Event]) -> Rules:
    first = recording.events[0]
    assert isinstance(first, events.Started)
    return first.rules


def is_finished(recording: Recording[Event]) -> bool:
    return any(isinstance(event, events.Ended) for event in recording.events)


def is_dealt(recording: Recording[Event]) -> bool:
    dealt = {e.seat for e in recording.events if isinstance(e, events.Dealt) and e.clients}
    return bool(dealt) and dealt >= set(range(len(recording.header.seats)))


def check_dealt(recording: Recording[Event]) -> None:
    if not is_dealt(recording) or not isinstance(recording.events[0], events.Started):
        raise BadInput(f"{recording.path}: stops before the game has begun: no clients are dealt.")


def check_record(recording: Recording[Event]) -> None:
    """Raises BadInput for what no game could have written. It may be cut even during the deal."""
    seats, kinds = range(len(recording.header.seats)), [type(e) for e in recording.events]
    if kinds[:1] != [events.Started] or set(kinds) - {events.Started, events.Dealt}:
        check_dealt(recording)
    for index, event in enumerate(recording.events):
        if isinstance(event, events.Started) and index:
            problem = "a second game begins here"
        elif isinstance(event, events.Dealt) and len(event.clients) > MAX_CLIENTS:
            problem = f"a seat has {len(event.clients)} clients"
        elif not all(low <= number <= high for number, low, high in _ranges(event)):
            problem = "a time, price or quantity is out of range"
        elif absent := set(seats_named(event)).difference(seats):
            problem = f"the game has no seat {absent.pop()}"
        else:
            continue
        raise BadInput(f"{recording.path}, {recording.place(index)}: {problem}.")


def _ranges(event: Event) -> Iterator[tuple[float, float, float]]:
    """The event's numbers, each with the least and the most that it can be."""
    yield event.time, -MAX_WHOLE, MAX_WHOLE
    points: Iterable[tuple[int, float]] = ()
    match event:
        case events.Quoted() | events.Closed():
            points = (0, event.ask), (0, event.bid), (0, getattr(event, "last", None) or 0)
        case events.Placed() | events.Rejected():
            points = event.points
        case events.Filled() | events.Removed():
            points = event.left
        case events.Traded():
            yield event.quantity, 1, MAX_WHOLE
            yield event.price, 0, MAX_MONEY
        case events.Dealt():
            yield from ((count, 0, MAX_WHOLE) for count in event.tickets)
        case Scored():
            yield from ((part, -1e30, 1e30) for part in (event.utility, event.penalty))
    for quantity, price in points:
        yield quantity, -MAX_WHOLE, MAX_WHOLE
        yield price, 0, MAX_MONEY


def problems_of(recording: Recording[Event]) -> list[str]:
    rules, recorded, problems = rules_of(recording), recording.events, []
    times = [event.time for event in recorded if not isinstance(event, Scored)]
    jump = next((i for i, time in enumerate(times) if time > rules.length + LATE_SECONDS), 0)
    if recording.header.viewpoint == "server":
        problems += [
            f"The server stalled: nothing happens from {before:.0f} s to {after:.0f} s."
            for before, after in pairwise(times[: jump or None])
            if min(after, rules.length) - before > SILENT_PERIODS * rules.flight_period
        ]
    if jump:
        before, lost = times[jump - 1], f"{(times[jump] - times[jump - 1]) / 60:.0f} minutes"
        problems.append(
            f"The server was suspended: {before:.0f} s into the game its clock jumps {lost} ahead, "
            "and later times cannot be trusted."
            if before < rules.length
            else f"The game ended {lost} late."
        )
    closings = Counter(e.time for e in recorded if isinstance(e, events.Closed) and e.good.is_hotel)
    for time, count in (closings - Counter(map(float, rules.hotel_closings))).items():
        hotels = "1 hotel closes" if count == 1 else f"{count} hotels close at once"
        problems.append(f"{hotels} at {minutes(time)}, off the schedule.")
    scored, seats = (
        sum(isinstance(event, Scored) for event in recorded),
        len(recording.header.seats),
    )
    if not is_finished(recording):
        problems.append(
            f"The record is cut short at {minutes(min(max(times), rules.length))} of "
            f"{minutes(rules.length)}, so the scores are those of that moment."
        )
    elif scored < seats and (scored or recording.header.viewpoint == "server"):
        problems.append(
            f"The game is unscored: {seats - scored} of its {seats} score lines are missing, "
            "so the scores are computed from the trades alone."
        )
    return problems
