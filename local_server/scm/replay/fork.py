"""A recorded SCM game played again, so that one seat can act otherwise."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence

from local_server.scm.engine.engine import ScmEngine
from local_server.scm.engine.world import Terms
from local_server.scm.replay.rerun import Agreement, RecordedWorld
from protocol.chance import serial_numbers
from protocol.journal import Recording
from protocol.scm import events
from protocol.scm.events import Event
from protocol.scm.rows import Offer
from protocol.scm.state import SeatState
from protocol.scm.view import ScmView

# Above the ids of any real game, and within the wire's 32 bits.
FIRST_NEW_ID = 2 * 10**9


class _ForkedWorld(RecordedWorld):
    """After the fork suppliers answer afresh, under the ids that recorded orders will name."""

    def __init__(self, started: events.Started, quirks: bool, at: float) -> None:
        super().__init__(started, Agreement(), quirks)
        self._at, self._new_ids = at, serial_numbers(FIRST_NEW_ID)
        self._taken: set[tuple[int, str, int]] = set()

    def load(self, today: list[Event]) -> None:
        super().load(today)
        sent = (event for event in today if isinstance(event, events.SentOrders))
        self._taken = {(e.seat, e.supplier, order.offer) for e in sent for order in e.orders}

    def award(self, day: int, tied: Sequence[tuple[int, int]]) -> tuple[int, int]:
        winner, number = super().award(day, tied)
        return winner, number if number >= 0 else next(self._new_ids)

    def issue(
        self, day: int, seat: int, supplier: str, rfq: int, terms: list[Terms]
    ) -> list[Offer]:
        if day <= self._at:
            return super().issue(day, seat, supplier, rfq, terms)
        ids = [offer.id for offer in self.offers.pop((seat, supplier, rfq), ())]
        if len(terms) < len(ids):
            ids.sort(key=lambda number: (seat, supplier, number) not in self._taken)
        return [Offer(ids.pop(0) if ids else next(self._new_ids), rfq, *one) for one in terms]


class RecordedScm(ScmEngine):
    """Demand, capacities and messages are the record's, but for those of `seat` from `at` on."""

    def __init__(self, recording: Recording[Event], seat: int, at: float) -> None:
        started = recording.events[0]
        assert isinstance(started, events.Started)
        self._recorded = _ForkedWorld(started, recording.original, at)
        self._seat, self._at = seat, at
        self._days: dict[int, list[Event]] = defaultdict(list)
        for event in recording.events:
            self._days[event.day].append(event)
        super().__init__(0, started.rules, self._recorded)

    def advance(self, time: float) -> None:
        while (day := self.day + 1) <= min(time, self.rules.days):
            self._recorded.load(today := self._days.pop(day, []))
            super().advance(day)
            self._recorded.asked = asked = Counter[tuple[int, str, int]]()
            for event in today:
                if day >= self._at and getattr(event, "seat", None) == self._seat:
                    continue
                if isinstance(event, events.Sent):
                    self.receive(event)
                elif isinstance(event, events.Decided):
                    self._emit(event)
                if isinstance(event, events.SentRfqs):
                    asked.update((event.seat, event.supplier, rfq.id) for rfq in event.rfqs)


def views_at(recording: Recording[Event], seat: int, days: Iterable[float]) -> Iterator[ScmView]:
    """At the end of each day's morning, in order."""
    state, opened = SeatState(), -1
    left = deque(e for e in recording.events if getattr(e, "seat", seat) == seat)
    for day in days:
        while left and opened < int(day) and left[0].day <= day:
            state.apply(event := left.popleft())
            opened = event.day if isinstance(event, events.Opened | events.Ended) else opened
        yield state.view()
