"""One connection to an SCM server. It sorts what arrives into replies and game messages."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from typing import Any

import structlog

from agent import live
from agent.live import Login
from protocol.errors import ProtocolError, TacError
from protocol.scm.wire import envelope
from protocol.scm.wire.envelope import ADMIN, Admin, AdminError, Message
from protocol.scm.wire.transport import HEADER, Frames, Node, Reader, Writer

log = structlog.get_logger()

PORT = 6502


class Link:
    def __init__(self, login: Login, writer: asyncio.StreamWriter) -> None:
        self.login = login
        self._writer, self._encoder = writer, Writer()
        # None stands for the end of the connection.
        self._replies: asyncio.Queue[Message | None] = asyncio.Queue()
        self._inbox: asyncio.Queue[Message | None] = asyncio.Queue()
        self._lost = "the server closed it"
        writer.write(HEADER)

    @property
    def has_mail(self) -> bool:
        return not self._inbox.empty()

    def send(self, sender: str, receiver: str, content: Node) -> None:
        if not self._writer.is_closing():
            self._writer.write(self._encoder.frame([Message(sender, receiver, content).as_node()]))

    async def ask(self, kind: Admin, params: dict[str, Any] | None = None) -> Node:
        self.send(self.login.user, ADMIN, envelope.admin(kind, params))
        return (await self._next(self._replies, live.REPLY_SECONDS)).content

    async def receive(self, patience: float) -> Message:
        """The next game message, which must come within that many seconds."""
        return await self._next(self._inbox, patience)

    async def _next(self, queue: asyncio.Queue[Message | None], patience: float) -> Message:
        try:
            async with asyncio.timeout(patience):
                message = await queue.get()
        except TimeoutError:
            raise self.login.lost(f"it has been silent for {patience:.0f} seconds") from None
        if message is None:
            raise self.login.lost(self._lost)
        return message

    async def listen(self, reader: asyncio.StreamReader) -> None:
        frames, decoder = Frames(), Reader()
        try:
            while data := await reader.read(1 << 16):
                for frame in frames.feed(data):
                    for node in decoder.read(frame):
                        self._sort(envelope.open_envelope(node))
        except (OSError, ProtocolError) as error:
            self._lost = live.cause(error)
        self._replies.put_nowait(None)
        self._inbox.put_nowait(None)

    def _sort(self, message: Message) -> None:
        content = message.content
        if content.name == "ping":
            if envelope.whole(content, "flags", 0) & envelope.PING:
                self.send(message.receiver, message.sender, Node("ping", {"flags": envelope.PONG}))
        elif content.name == "alert":
            log.warning("the server says", text=envelope.text(content, "message", ""))
        else:
            (self._replies if content.name == "adminContent" else self._inbox).put_nowait(message)


@contextlib.asynccontextmanager
async def logged_in(login: Login) -> AsyncIterator[Link]:
    async with live.linked(login, Link) as link:
        await _authenticate(link, login)
        yield link


async def _authenticate(link: Link, login: Login) -> None:
    params = {
        "name": login.user,
        "password": login.password,
        "client.version": envelope.CLIENT_VERSION,
    }
    try:
        async with asyncio.timeout(live.LOGIN_SECONDS):
            error = envelope.whole(await link.ask(Admin.LOG_IN, params), "error", 0)
    except (TimeoutError, TacError):
        error = AdminError.NOT_SUPPORTED
    if error:
        raise (
            login.refused()
            if error == AdminError.NOT_LOGGED_IN
            else login.unanswered("TAC SCM", PORT)
        )
