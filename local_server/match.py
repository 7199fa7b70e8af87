"""The simulated driver: virtual time, which jumps to whatever happens next."""

from collections.abc import Iterator, Sequence
from typing import Protocol, TypeVar

from protocol.chance import stream
from protocol.strategy import Strategy

View = TypeVar("View")
Event = TypeVar("Event")


class Engine(Protocol[View, Event]):
    @property
    def next_tick(self) -> float | None: ...

    def advance(self, time: float) -> None: ...

    def view(self, seat: int) -> View: ...

    def carry_out(self, seat: int, seen: View, decision: object) -> float: ...

    def take_events(self) -> list[Event]: ...


def simulate(
    engine: Engine[View, Event], strategies: Sequence[Strategy[View, object]], seed: int
) -> Iterator[list[Event]]:
    """Play a whole game, giving its events an instant at a time."""
    # Wakes between ticks draw apart, so that one strategy's timing cannot reorder later ticks.
    at_ticks, between = stream(seed, "turns"), stream(seed, "turns", 1)
    wakes = [0.0] * len(strategies)
    while engine.next_tick is not None:
        time = min(engine.next_tick, *wakes)
        turns = at_ticks if time in (0, engine.next_tick) else between
        engine.advance(time)
        if engine.next_tick is not None:
            # A fresh order at each instant, so that no seat has an edge.
            for seat in turns.permutation(len(strategies)).tolist():
                if wakes[seat] <= time:
                    view = engine.view(seat)
                    wakes[seat] = engine.carry_out(seat, view, strategies[seat].decide(view))
        yield engine.take_events()
