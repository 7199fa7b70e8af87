"""A recorded Travel game as the viewer shows it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import to_builtins
from msgspec.structs import replace

from local_server.replay.page_data import MAX_NOTICES, shown_notes
from local_server.travel.engine.score_parts import account_parts
from local_server.travel.public_rows import public_rows
from local_server.travel.replay.decisions import decisions
from local_server.travel.replay.hindsight import Realised, Trips
from local_server.travel.replay.problems import rules_of
from optimizers.travel.score import score
from protocol.journal import Recording, first_notices
from protocol.travel.bids import describe, explain
from protocol.travel.events import Dealt, Decided, Event, Notice, Rejected, Traded, seats_named
from protocol.travel.state import Ledger

# A seat is scored afresh at most once in each of this many parts of a game.
SCORINGS = 540


def market_and_seats(
    recording: Recording[Event], ledger: Ledger, at: Realised, best: list[Trips] | None
) -> dict[str, object]:
    """Only a game that has ended has `best` trips."""
    length = ledger.rules.length
    events = list(_in_order(recording.events, length))
    sides = [(e, *side) for e in events if isinstance(e, Traded) for side in e.sides]
    standings = _standings(events, len(ledger.accounts), length)
    return {
        "end": length if best else max(event.time for event in events),
        "market": public_rows(events),
        "seats": [
            {
                "clients": to_builtins(account.clients),
                "tickets": at.dealt[seat],
                "trades": [[t.time, t.good, n, t.price] for t, party, n in sides if party == seat],
                "standings": standings[seat],
                "decisions": _decisions(recording, events, seat),
                "best": best and to_builtins(best[seat]),
            }
            for seat, account in enumerate(ledger.accounts)
        ],
    }


def _in_order(events: Sequence[Event], length: int) -> Iterator[Event]:
    """A suspended server's times go back and forth, and past the end."""
    latest = 0.0
    for event in events:
        if isinstance(event, Decided):  # it has the time of its view, which may be earlier
            yield replace(event, time=min(max(event.time, 0), length))
        else:
            latest = min(max(latest, event.time), length)
            yield event if event.time == latest else replace(event, time=latest)


def _standings(events: Sequence[Event], seats: int, length: int) -> list[list[object]]:
    """By seat: what it would have scored, had the game ended at each of its trades."""
    changes = [(n, event) for n, event in enumerate(events) if isinstance(event, Dealt | Traded)]
    last_of_its_part = {
        (seat, -(-event.time * SCORINGS // length)): (n, seat)
        for n, event in changes
        for seat in seats_named(event)
    }
    due, ledger = set(last_of_its_part.values()), Ledger(seats)
    found: list[list[object]] = [[] for _ in range(seats)]
    ledger.apply(events[0])
    for n, event in changes:
        ledger.apply(event)
        for seat in (seat for seat in set(seats_named(event)) if (n, seat) in due):
            account, scored = ledger.accounts[seat], score(seat, ledger.view(seat, event.time))
            pairs = zip(account.clients, scored.trips, strict=True)
            worth = [client.utility(trip, ledger.rules) for client, trip in pairs]
            parts = account_parts(account, scored)
            found[seat].append(to_builtins(scored) | parts | {"worth": worth})
    return found


def _decisions(
    recording: Recording[Event], events: Sequence[Event], seat: int
) -> list[dict[str, Any]]:
    length = rules_of(recording).length
    own = [e for e in events if isinstance(e, Decided | Notice | Rejected) and e.seat == seat]
    notes = [event.notes for event in own if isinstance(event, Decided) and event.time < length]
    made = decisions(recording, seat)
    found: list[dict[str, Any]] = [
        {"time": max(time, 0), "notes": shown_notes(noted), "bids": to_builtins(bids)}
        for (_, time, bids), noted in zip(made, notes or [{}] * len(made), strict=True)
    ]
    found.sort(key=lambda decision: decision["time"])
    times, notices = [decision["time"] for decision in found], [list[str]() for _ in found]
    for event in own if found else ():
        if not isinstance(event, Decided):
            notices[max(bisect_right(times, event.time) - 1, 0)].append(_in_words(event))
    return [
        one | {"notices": first_notices(told, MAX_NOTICES)}
        for one, told in zip(found, notices, strict=True)
    ]


def _in_words(event: Notice | Rejected) -> str:
    if isinstance(event, Notice):
        return event.text
    why = "" if event.reason is None else f": {explain(event.reason)}"
    return f"The bid for {event.good} ({describe(event.points):.200}) was rejected{why}."
