"""What the live clients of all games share: reaching a server, and the record of a game."""

import asyncio
import contextlib
import os
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

import structlog

from protocol.errors import BadInput, TacError
from protocol.journal import Header, Journal

SEAT = 0  # a client's journal knows of no seat but its own
# A web server may accept the connection and then wait for ever, so login gets little time.
LOGIN_SECONDS = 10.0
# Longer than a server's first compilation, which it finishes before it seats anyone.
REPLY_SECONDS = 300.0


@dataclass(frozen=True)
class Login:
    host: str
    port: int
    user: str
    password: str = field(repr=False)

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def refused(self) -> BadInput:
        return BadInput(f'{self.address} refused "{self.user}": wrong name or password.')

    def unanswered(self, game: str, usual_port: int) -> TacError:
        """It quotes no reply, since a server that echoes would show the password."""
        return TacError(
            f"{self.address} does not answer a login as a {game} server does. "
            f"Its agents usually connect to port {usual_port}. Is --game right?"
        )

    def lost(self, why: str) -> TacError:
        return TacError(f"The connection to {self.address} is lost: {why}.")


class Listener(Protocol):
    async def listen(self, reader: asyncio.StreamReader) -> None: ...


Link = TypeVar("Link", bound=Listener)


class Screen(Protocol):
    """Whatever shows a game to the user as it is played."""

    def note(self, event: Any) -> None: ...

    def show(self, view: Any) -> None: ...


@dataclass
class PlayedGame:
    """A game as it is journalled."""

    id: int
    journal: Journal
    screen: Screen | None
    events: list[Any] = field(default_factory=list)
    rejected: int = 0
    missed_deadlines: int = 0

    def record(self, event: object) -> None:
        self.journal.write([event])
        self.events.append(event)
        if self.screen:
            self.screen.note(event)

    def show(self, view: object) -> None:
        if self.screen:
            self.screen.show(view)


@dataclass(frozen=True)
class Scribe:
    """Where a client's games go."""

    out: Path
    screen: Screen | None = None

    @contextlib.contextmanager
    def game(
        self, kind: str, number: int, start: float, user: str, seed: int | None
    ) -> Iterator[PlayedGame]:
        """`seed` is the strategy's."""
        header = Header(
            game=kind, seed=seed, seats=(user,), viewpoint=SEAT, id=number, started=start
        )
        with Journal(self.out, f"{kind}-game{number}-{user}", header) as journal:
            structlog.get_logger().info(
                "game started", game=number, seed=seed, journal=str(journal.path)
            )
            yield PlayedGame(number, journal, self.screen)


@contextlib.asynccontextmanager
async def linked(
    login: Login, new_link: Callable[[Login, asyncio.StreamWriter], Link]
) -> AsyncIterator[Link]:
    """A link to the server, listening for the length of the block."""
    for what, value in (("name", login.user), ("password", login.password)):
        if not value.strip() or not value.isprintable() or len(value) > 1000:
            raise BadInput(f"The {what} is empty, too long, or has a control character in it.")
    try:
        async with asyncio.timeout(LOGIN_SECONDS):
            reader, writer = await asyncio.open_connection(login.host, login.port)
    except (OSError, UnicodeError) as error:
        raise TacError(f"Cannot reach {login.address}: {cause(error)}.") from None
    link = new_link(login, writer)
    listener = asyncio.create_task(link.listen(reader))
    try:
        yield link
    finally:
        listener.cancel()
        writer.close()


def cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer"
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return (getattr(error, "strerror", None) or str(error)).lower()
