"""The public side of a running game. It is written once, and spectators read at their own pace."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from protocol.clock import monotonic
from protocol.files import as_json

BEAT_SECONDS = 0.25
Event = TypeVar("Event")


class Broadcast(Generic[Event]):
    def __init__(self, public_rows: Callable[[Sequence[Event]], Sequence[object]]) -> None:
        """`public_rows` says what of some events every seat may know. Spectators get no more."""
        self._public_rows = public_rows
        self._waiting: list[Event] = []
        self._pieces: list[str] = []  # rows in JSON, without the list's brackets
        self._due = 0.0

    def add(self, events: Sequence[Event]) -> None:
        self._waiting += events
        if monotonic() >= self._due:
            batch, self._waiting, self._due = self._waiting, [], monotonic() + BEAT_SECONDS / 2
            if rows := self._public_rows(batch):
                self._pieces.append(as_json(rows)[1:-1])

    def since(self, place: int) -> tuple[str, int]:
        """The rows after a place as a JSON list, and the place after those. The first is 0."""
        self.add(())
        return f"[{','.join(self._pieces[place:])}]", len(self._pieces)
