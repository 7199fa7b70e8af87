"""One connection to a server of any game. It ends once, and for a reason."""

import asyncio
import contextlib
import socket
import struct
import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, cast

from protocol.clock import monotonic
from protocol.errors import BadInput, ProtocolError, TacError
from protocol.network_errors import cause

# A link that owes a reply, and has given none for this long, is taken for dead.
SILENT_SECONDS = 5.0
# A link that has nothing to ask asks the time this often, or a dead one would go unnoticed.
PING_SECONDS = 3.0


class LinkLost(TacError):
    """A new connection may do better. The text is a clause: "the server closed it"."""


class Silent(LinkLost):
    pass


class Displaced(LinkLost):
    """Another agent has logged in under this name."""


@dataclass(frozen=True)
class Login:
    host: str
    port: int
    user: str
    password: str = field(repr=False)
    http: bool = False  # AgentWare's HTTP transport, and not TCP

    def __post_init__(self) -> None:
        for what, value in (("name", self.user), ("password", self.password)):
            if not value.strip() or not value.isprintable() or len(value) > 1000:
                raise BadInput(f"The {what} is empty, too long, or has a control character in it.")

    @property
    def address(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'http://' * self.http}{host}:{self.port}"

    def refused(self) -> BadInput:
        return BadInput(f'{self.address} refused "{self.user}": wrong name or password.')


class Link(asyncio.Protocol, ABC):
    advice: ClassVar[str]  # for a user whose login gets no proper answer

    def __init__(self, login: Login) -> None:
        self.login = login
        self.patience = SILENT_SECONDS
        self.failure: LinkLost | None = None
        self.broken = asyncio.Event()
        self._transport: asyncio.Transport | None = None
        self._owed_since = 0.0
        self._watchdog: asyncio.TimerHandle | None = None

    async def open(self) -> None:
        """Raises OSError if the server cannot be reached."""
        await dial(self.login, self)

    @abstractmethod
    async def authenticate(self) -> None:
        """Raises BadInput for a wrong password."""

    @abstractmethod
    def _receive(self, data: bytes) -> None: ...

    @abstractmethod
    def _end(self) -> None:
        """Wake whoever waits on the link."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        try:
            self._receive(data)
        except ProtocolError as error:
            self.fail(LinkLost(str(error)))

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        self.fail(LinkLost(cause(exc) if exc else "the server closed it"))

    def fail(self, failure: LinkLost) -> None:
        if self.failure is None:
            self.failure = failure
            self._expect(False)
            self.broken.set()
            self._end()
            if self._transport:
                _reset(self._transport)

    async def close(self) -> None:
        self.fail(LinkLost("it was closed"))

    def _transmit(self, data: bytes) -> None:
        if self._transport and not self._transport.is_closing():
            self._transport.write(data)

    def _expect(self, reply: bool) -> None:
        """Start the wait for a reply afresh, or end it."""
        self._owed_since = monotonic()
        if reply and self._watchdog is None:
            self._watch()
        elif not reply and self._watchdog:
            self._watchdog.cancel()
            self._watchdog = None

    def _watch(self) -> None:
        if (left := self._owed_since + self.patience - monotonic()) > 0:
            self._watchdog = asyncio.get_running_loop().call_later(left, self._watch)
        else:
            self.fail(Silent(f"it has been silent for {self.patience:.0f} seconds"))


def _reset(transport: asyncio.Transport) -> None:
    """After a mere close, the system would go on trying to deliver bids that we have given up."""
    if raw := transport.get_extra_info("socket"):
        at_once = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
        with contextlib.suppress(OSError):
            raw.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, at_once)
    transport.abort()


async def dial(login: Login, protocol: asyncio.Protocol) -> asyncio.Transport:
    """Tries each of the host's addresses. asyncio would merge their errors into one text."""
    loop, errors = asyncio.get_running_loop(), []
    found = await loop.getaddrinfo(login.host, login.port, type=socket.SOCK_STREAM)
    for host in [str(one[4][0]) for one in found] if len(found) > 1 else [login.host]:
        try:
            return (await loop.create_connection(lambda: protocol, host, login.port))[0]
        except OSError as error:
            errors.append(error)
    raise max(errors, key=lambda error: isinstance(error, ConnectionRefusedError))
