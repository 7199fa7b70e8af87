"""One connection to a Travel server. Requests may overlap, and replies come in their order."""

import asyncio
import contextlib
from collections import deque
from collections.abc import AsyncIterator, Iterable
from typing import TypeVar, cast

import structlog

from agent import live
from agent.live import Login
from protocol.clock import monotonic
from protocol.errors import BadInput, ProtocolError, TacError
from protocol.travel.wire import requests
from protocol.travel.wire.codec import Refused, decode_reply, encode_request
from protocol.travel.wire.framing import MAX_REPLY_BYTES, Splitter, frame
from protocol.travel.wire.replies import Fields, Status

Reply = TypeVar("Reply", bound=Fields)

PORT = 6500
SLOW_SECONDS = 5.0
TICK_POLL_SECONDS = 0.02


class Link:
    def __init__(self, login: Login, writer: asyncio.StreamWriter) -> None:
        self.login = login
        self._writer = writer
        self._waiting: deque[asyncio.Future[str | None]] = deque()
        self._lost: str | None = None

    async def ask(self, request: requests.Request[Reply]) -> Reply:
        """Raises Refused for a status other than 0."""
        text = None
        if not self._lost:
            self._waiting.append(answer := asyncio.get_running_loop().create_future())
            self._writer.write(frame(encode_request(request)))
            reminder = asyncio.get_running_loop().call_later(SLOW_SECONDS, self._remark, answer)
            try:
                async with asyncio.timeout(live.REPLY_SECONDS):
                    text = await answer
            except TimeoutError:
                self._lost = f"it has been silent for {live.REPLY_SECONDS:.0f} seconds"
            finally:
                reminder.cancel()
        if text is None:
            raise self.login.lost(self._lost or "")
        return cast(Reply, decode_reply(request.name, text))

    def _remark(self, answer: asyncio.Future[str | None]) -> None:
        if self._waiting and self._waiting[0] is answer:  # once, and not for each request behind it
            structlog.get_logger().warning("the server is slow to answer; still waiting")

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
            self._lost = live.cause(error)
        for answer in self._waiting:
            if not answer.done():
                answer.set_result(None)

    async def clock_offset(self) -> float:
        """The server's time less `monotonic()`.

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
        raise TacError(f"The clock of {self.login.address} stands still.")

    async def _read_clock(self) -> tuple[float, float]:
        """The server's time, and our monotonic time halfway through asking."""
        asked = monotonic()
        reply = await self.ask(requests.ServerTime())
        told = reply.time if reply.time_ms is None else reply.time_ms / 1000
        return told, (asked + monotonic()) / 2


@contextlib.asynccontextmanager
async def logged_in(login: Login) -> AsyncIterator[Link]:
    if "<" in login.user + login.password:
        raise BadInput('The protocol cannot carry a name or a password with "<" in it.')
    async with live.linked(login, Link) as link:
        await _authenticate(link, login)
        yield link


async def _authenticate(link: Link, login: Login) -> None:
    try:
        async with asyncio.timeout(live.LOGIN_SECONDS):
            await link.ask(requests.Auth(login.user, login.password))
    except (TimeoutError, TacError) as error:
        refused = isinstance(error, Refused) and error.status == Status.WRONG_NAME_OR_PASSWORD
        raise login.refused() if refused else login.unanswered("TAC Travel", PORT) from None
