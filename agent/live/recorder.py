"""What the live clients of all games share: the record of a game."""

import contextlib
import glob
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from protocol.clock import monotonic, wall_time
from protocol.errors import BadInput, TacError
from protocol.files import read_file, safe_stem
from protocol.journal import Event, Header, Journal, read_header, read_journal
from protocol.log import log
from protocol.strategy import View_contra

SEAT = 0  # a client's journal knows of no seat but its own

View = TypeVar("View")


class VoidGame(TacError):
    """The server no longer has the game that was being played."""

    def __init__(self, number: int) -> None:
        super().__init__(f"Game {number} is void: the server has lost it, as it does on a restart.")


class Screen(Protocol[View_contra]):
    """Whatever shows a game to the user as it is played."""

    def note(self, event: object) -> None: ...

    def show(self, view: View_contra) -> None: ...


@dataclass
class PlayedGame(Generic[View, Event]):
    """A game as it is journalled."""

    id: int
    journal: Journal
    screen: Screen[View] | None
    events: list[Event] = field(default_factory=list)
    rejected: int = 0
    missed_deadlines: int = 0

    def record(self, *events: Event) -> None:
        self.journal.write(events)
        self.events += events
        if self.screen:
            for event in events:
                self.screen.note(event)

    def show(self, view: View) -> None:
        if self.screen:
            with contextlib.suppress(OSError):  # standard error may be a file on a full disk
                self.screen.show(view)


@dataclass(frozen=True)
class Recorder(Generic[View, Event]):
    """Where a client's games go."""

    out: Path
    screen: Screen[View] | None = None
    # These are called on the client's own loop, so they must not wait.
    on_journal: Callable[[Path], None] = lambda _: None  # as each game starts
    on_trouble: Callable[[str | None], None] = lambda _: None  # with the link; None when it is up

    @contextlib.contextmanager
    def game(self, header: Header) -> Iterator[PlayedGame[View, Event]]:
        assert header.id is not None
        with Journal(self.out, _stem(header), header) as journal:
            log.info("game started", game=header.id, seed=header.seed, journal=str(journal.path))
            self.on_journal(journal.path)
            yield PlayedGame(header.id, journal, self.screen)

    def earlier(self, header: Header, events: object) -> list[Event]:
        """What this user recorded of the same game before a restart. `events` is their union."""
        longest: list[Event] = []
        for path in sorted(self.out.glob(f"{glob.escape(safe_stem(_stem(header)))}*.jsonl")):
            with contextlib.suppress(BadInput):  # the server tells enough to play without it
                found = read_header(file := read_file(path))
                if found and _identity(found) == _identity(header):
                    longest = max(longest, read_journal(file, found, events).events, key=len)
        return longest


def own_header(kind: str, number: int, start: float, user: str, seed: int | None) -> Header:
    """`seed` is the strategy's."""
    return Header(game=kind, seed=seed, seats=(user,), viewpoint=SEAT, id=number, started=start)


def log_clock(offset: float) -> None:
    """`offset` is the server's time less `monotonic()`."""
    ahead = round(monotonic() + offset - wall_time(), 2) + 0.0  # never minus zero
    log.info("following the server's clock", seconds_ahead_of_ours=ahead)


def _stem(header: Header) -> str:
    return f"{header.game}-game{header.id}-{header.seats[0]}"


def _identity(header: Header) -> tuple[object, ...]:
    return header.game, header.id, header.started, header.seats, header.viewpoint
