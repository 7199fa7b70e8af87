"""One connection to a Travel server. Requests may overlap, and replies come in their order."""

import asyncio
import contextlib
import os
import time
from collections import deque
from collections.abc import AsyncIterator, Iterable
from typing import TypeVar, cast

from protocol.errors import BadInput, TacError
from protocol.travel.wire import requests
from protocol.travel.wire.codec import Refused, decode_reply, encode_request
from protocol.travel.wire.framing import MAX_REPLY_BYTES, ProtocolError, Splitter, frame
from protocol.travel.wire.replies import Fields, Status

Reply = TypeVar("Reply", bound=Fields)

# A web server may accept the connection and then wait for ever, so login gets little time.
LOGIN_SECONDS = 10.0
# Longer than a server's first compilation, which it finishes before it seats anyone.
REPLY_SECONDS = 300.0
TICK_POLL_SECONDS = 0.02


class Link:
    def __init__(self, address: str, writer: asyncio.StreamWriter) -> None:
        self._address = address
        self._writer = writer
        self._waiting: deque[asyncio.Future[str | None]] = deque()
        self._lost: str | None = None

    async def ask(self, request: requests.Request[Reply]) -> Reply:
        """Raises Refused for a status other than 0."""
        text = None
        if not self._lost:
            self._waiting.append(answer := asyncio.get_running_loop().create_future())
            self._writer.write(frame(encode_request(request)))
            try:
                async with asyncio.timeout(REPLY_SECONDS):
                    text = await answer
            except TimeoutError:
                self._lost = f"it has been silent for {REPLY_SECONDS:.0f} seconds"
        if text is None:
            raise TacError(f"The connection to {self._address} is lost: {self._lost}.")
        return cast(Reply, decode_reply(request.name, text))

    async def ask_all(self, batch: Iterable[requests.Request[Reply]]) -> list[Reply]:
        """Many requests in one round trip."""
        return await asyncio.gather(*map(self.ask, batch))

    async def listen(self, reader: asyncio.StreamReader) -> None:
        splitter = Splitter(MAX_REPLY_BYTES)
        try:
            while data := await reader.read(1 << 16):
                for text in splitter.feed(data):
                    if not self._waiting:
                        raise ProtocolError("the server sent a message that nobody asked for")
                    if not (answer := self._waiting.popleft()).done():
                        answer.set_result(text)
            self._lost = "the server closed it"
        except (OSError, ProtocolError) as error:
            self._lost = _cause(error)
        for answer in self._waiting:
            if not answer.done():
                answer.set_result(None)

    async def clock_offset(self) -> float:
        """The server's time less `time.monotonic()`.

        The original server tells whole seconds only, so this waits for the second to change.
        """
        first, before = await self._read_clock()
        if first % 1:  # ours tells milliseconds, and the median of five shrugs off a slow reply
            readings = [(first, before), *[await self._read_clock() for _ in range(4)]]
            return sorted(told - moment for told, moment in readings)[2]
        for _ in range(round(2 / TICK_POLL_SECONDS)):
            await asyncio.sleep(TICK_POLL_SECONDS)
            told, moment = await self._read_clock()
            if told != first:
                return told - (moment if told % 1 else (before + moment) / 2)
            before = moment
        raise TacError(f"The clock of {self._address} stands still.")

    async def _read_clock(self) -> tuple[float, float]:
        """The server's time, and our monotonic time halfway through asking."""
        asked = time.monotonic()
        reply = await self.ask(requests.ServerTime())
        told = reply.time if reply.time_ms is None else reply.time_ms / 1000
        return told, (asked + time.monotonic()) / 2


@contextlib.asynccontextmanager
async def logged_in(host: str, port: int, user: str, password: str) -> AsyncIterator[Link]:
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    for what, value in (("name", user), ("password", password)):
        if not value.strip() or "<" in value or not value.isprintable():
            raise BadInput(f'The {what} is empty, or has "<" or a control character in it.')
    try:
        async with asyncio.timeout(LOGIN_SECONDS):
            reader, writer = await asyncio.open_connection(host, port)
    except (OSError, UnicodeError) as error:
        raise TacError(f"Cannot reach {address}: {_cause(error)}.") from None
    link = Link(address, writer)
    listener = asyncio.create_task(link.listen(reader))
    try:
        await _authenticate(link, address, requests.Auth(user, password))
        yield link
    finally:
        listener.cancel()
        writer.close()


async def _authenticate(link: Link, address: str, auth: requests.Auth) -> None:
    try:
        async with asyncio.timeout(LOGIN_SECONDS):
            await link.ask(auth)
    except (TimeoutError, TacError) as error:
        if isinstance(error, Refused) and error.status == Status.WRONG_NAME_OR_PASSWORD:
            raise BadInput(
                f'{address} refused "{auth.user_name}": wrong name or password.'
            ) from None
        # The reply is not quoted, since a server that echoes would show the password.
        raise TacError(
            f"{address} does not answer a login as a TAC Travel server does. "
            "Agents usually connect to port 6500, not to the web port."
        ) from None


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer"
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return (getattr(error, "strerror", None) or str(error)).lower()
