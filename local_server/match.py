"""A game that the caller steps. Its time is virtual, and jumps to whatever happens next."""

import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, Self, TypeVar

from protocol.chance import stream
from protocol.results import Overpayment, SeatResult
from protocol.strategy import Complaint, Strategy

View = TypeVar("View")
Event = TypeVar("Event")


class Engine(ABC, Generic[View, Event]):
    """One game's rules at work. It is told the time and the seats' decisions, and reports events.

    A `Match` drives it in a simulation, and the server drives it by the wall clock.
    """

    def __init__(self, seats: int) -> None:
        self.seats = seats
        self.on_complaint: Callable[[Complaint], None] | None = None
        self.reporting = True  # if nobody reads the events, those that are dear can be left out
        self._unreported: list[Event] = []

    @property
    @abstractmethod
    def next_tick(self) -> float | None:
        """When the game next does something by itself; None once it is over."""

    @abstractmethod
    def advance(self, time: float) -> None: ...

    @abstractmethod
    def view(self, seat: int) -> View: ...

    @abstractmethod
    def carry_out(self, seat: int, seen: View, decision: object) -> float:
        """Act on what a strategy decided when shown `seen`. Returns when to ask it again."""

    @abstractmethod
    def results(self, names: Sequence[str]) -> list[SeatResult]:
        """Of a game that is over."""

    @abstractmethod
    def parts(self, seat: int) -> dict[str, float]:
        """Where a final score came from. They add up to it."""

    def variates(self, seat: int) -> dict[str, float]:
        """Measures of the luck that a seat was dealt, each less its mean over all seeds."""
        return {}

    def reseed(self, seed: int) -> None:
        """Draw all chance that is still to come from another seed."""
        raise NotImplementedError

    def overpayments(self) -> list[Overpayment]:
        """Where one seat seems to have handed its score to another."""
        return []

    def take_events(self) -> list[Event]:
        """What has happened since the last call."""
        events, self._unreported = self._unreported, []
        return events


class Match(Generic[View, Event]):
    """Until it is `over`, it is the turn of `seat`, which sees `view` at `time`."""

    seat: int
    view: View

    def __init__(self, engine: Engine[View, Event], seed: int, first: Sequence[float] = ()) -> None:
        """`first` is when each seat has its first turn, if that is not at the start."""
        self.engine, self.time = engine, 0.0
        self._draw_turns(seed)
        self._wakes = list(first) or [0.0] * engine.seats
        self._due: list[int] = []  # the seats that are still to act at this instant
        self.next_turn()

    @property
    def over(self) -> bool:
        return self.engine.next_tick is None

    def step(self, decision: object) -> None:
        """Carry out the seat's decision, and go on to the next turn."""
        self.carry_out(decision)
        self.next_turn()

    def carry_out(self, decision: object) -> None:
        self._wakes[self.seat] = self.engine.carry_out(self.seat, self.view, decision)

    def wake_by(self, seat: int, time: float) -> None:
        self._wakes[seat] = min(self._wakes[seat], time)

    def copy(self, reseed: int | None = None) -> Self:
        twin: Self = pickle.loads(pickle.dumps(self))  # several times as fast as `deepcopy`
        if reseed is not None:
            twin.engine.reseed(reseed)
            twin._draw_turns(reseed)
        return twin

    def _draw_turns(self, seed: int) -> None:
        # Wakes between ticks draw apart, so that one strategy's timing cannot reorder later ticks.
        self._at_ticks, self._between = stream(seed, "turns"), stream(seed, "turns", 1)

    def next_turn(self) -> None:
        while not self._due and (tick := self.engine.next_tick) is not None:
            self.time = min(tick, *self._wakes)
            self.engine.advance(self.time)
            # A fresh order at each instant, so that no seat has an edge.
            chance = self._at_ticks if self.time in (0, tick) else self._between
            order = [] if self.over else chance.permutation(self.engine.seats).tolist()
            self._due = [seat for seat in order if self._wakes[seat] <= self.time]
        if self._due:
            self.seat = self._due.pop(0)
            self.view = self.engine.view(self.seat)

    def play(self, strategies: Sequence[Strategy[View, object]]) -> Iterator[list[Event]]:
        """Step to the end, with a strategy for each seat. Gives the events as they happen."""
        yield self.engine.take_events()
        while not self.over:
            self.step(strategies[self.seat].decide(self.view))
            yield self.engine.take_events()

    def finish(self, strategies: Sequence[Strategy[View, object]]) -> None:
        self.engine.reporting = False
        for _ in self.play(strategies):
            pass
