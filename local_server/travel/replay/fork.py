"""A recorded Travel game played again, so that one seat can act otherwise."""

from collections import deque
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from local_server.travel.engine.engine import Ids, TravelEngine
from local_server.travel.replay.problems import check_dealt, rules_of
from local_server.travel.replay.rerun import Guesses, repeat, verify
from protocol.chance import serial_numbers
from protocol.journal import Recording
from protocol.travel.events import AuctionEvent, Dealt, Decided, Event, Notice, Quoted
from protocol.travel.state import Ledger
from protocol.travel.view import TravelView


class RecordedTravel(TravelEngine):
    """Fares, closings and bids are the record's, but for those of `seat` from `at` on."""

    def __init__(self, recording: Recording[Event], seat: int, at: float) -> None:
        rules = replace(rules_of(recording), agents=len(recording.header.seats))
        self._guesses = verify(recording, rules)[1] if recording.original else Guesses()
        self._deals = [event for event in recording.events if isinstance(event, Dealt)]
        self._left = deque(
            event
            for event in _in_order(recording)
            if event.time < at or getattr(event, "seat", None) != seat
        )
        last_id = max(getattr(event, "id", 0) for event in recording.events)
        super().__init__(0, rules, Ids(bids=serial_numbers(last_id + 1)))

    def advance(self, time: float) -> None:
        while self._left and self._left[0].time <= time:
            event = self._left.popleft()
            if isinstance(event, Decided | Notice):
                self._emit(event)
            elif isinstance(event, AuctionEvent) and not self.auctions[event.good].closed:
                repeat(self.auctions[event.good], event, self._guesses)
        super().advance(time)

    def _deal(self) -> None:
        for deal in self._deals:
            self._emit(deal)

    def _tick(self, second: int) -> None:
        if second == self.rules.length:
            super()._tick(second)


def views_at(
    recording: Recording[Event], seat: int, times: Iterable[float]
) -> Iterator[TravelView]:
    """At each time, in order: after the fares and hotels have moved, and before the seat acts."""
    check_dealt(recording)
    ledger, left = Ledger(len(recording.header.seats)), deque(_in_order(recording))
    for time in times:
        while left and left[0].time <= time:
            event = left[0]
            acts = getattr(event, "seat", None) == seat and not isinstance(event, Dealt)
            if acts and event.time == time < ledger.rules.length:
                break
            ledger.apply(left.popleft())
        yield ledger.view(seat, time)


def _in_order(recording: Recording[Event]) -> Iterator[Event]:
    """With times that never go back, and all the opening fares at 0, where a server posts them."""
    quotes = [(n, e) for n, e in enumerate(recording.events) if isinstance(e, Quoted)]
    openings = {quote.good: n for n, quote in reversed(quotes) if quote.good.is_flight}
    opened, length, latest = max(openings.values(), default=0), rules_of(recording).length, 0.0
    whole = recording.header.viewpoint == "server"
    for place, event in enumerate(recording.events):
        if place > opened or not whole:
            latest = min(max(latest, event.time), length)
        yield event if event.time == latest else replace(event, time=latest)
