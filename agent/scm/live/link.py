"""One connection to an SCM server. It sorts what arrives into replies and game messages."""

import asyncio
from collections import deque

from agent.live import link
from agent.live.link import PING_SECONDS, Displaced, Login
from protocol.errors import BadInput, ProtocolError
from protocol.log import log
from protocol.scm.wire import PORT, envelope
from protocol.scm.wire.envelope import ADMIN, Admin, AdminError, Message
from protocol.scm.wire.setup import GAME_KEY, RESUME_KEY
from protocol.scm.wire.transport import HEADER, Frames, Node, Reader, Writer

Params = dict[str, int | str]


class Link(link.Link):
    advice = (
        "does not answer a login as a TAC SCM server does. Is it the server's web port? "
        f"Agents usually connect to port {PORT}. For Travel add --game travel."
    )

    def __init__(self, login: Login, game: int | None = None) -> None:
        """`game` is the one being played, whose end our server tells again if we have missed it."""
        if login.http:
            raise BadInput("TAC SCM has no HTTP transport. Give the address as HOST:PORT.")
        super().__init__(login)
        self.inbox: deque[Message] = deque()
        self.woken = asyncio.Event()  # by a message, or by the end of the link
        self._game = game
        self._encoder, self._frames, self._decoder = Writer(), Frames(), Reader()
        self._asked: deque[tuple[Admin, asyncio.Future[Node | None]]] = deque()
        self._pinger: asyncio.TimerHandle | None = None

    async def open(self) -> None:
        await super().open()
        self._transmit(HEADER)

    async def authenticate(self) -> None:
        params: Params = {
            "name": self.login.user,
            "password": self.login.password,
            "client.version": envelope.CLIENT_VERSION,
            RESUME_KEY: 1,
        }
        if self._game is not None:
            params[GAME_KEY] = self._game
        error = envelope.whole(await self.ask(Admin.LOG_IN, params), "error", 0)
        if error == AdminError.NOT_LOGGED_IN:
            raise self.login.refused()
        if error:
            raise ProtocolError(f"the login was refused with error {error}")
        self._ping()

    def send(self, sender: str, receiver: str, content: Node) -> None:
        self._transmit(self._encoder.frame([Message(sender, receiver, content).as_node()]))

    async def ask(self, kind: Admin, params: Params | None = None) -> Node:
        if self.failure is None and (reply := await self._request(kind, params)) is not None:
            return reply
        assert self.failure
        raise self.failure

    async def receive(self) -> Message:
        """The next game message. What came before the link failed is still given."""
        while not self.inbox:
            await self.wait()
        return self.inbox.popleft()

    async def wait(self) -> None:
        """Until a message comes, or `woken` is set."""
        if self.failure:
            raise self.failure
        self.woken.clear()
        await self.woken.wait()

    def _request(self, kind: Admin, params: Params | None = None) -> asyncio.Future[Node | None]:
        if not self._asked:
            self._expect(True)
        self._asked.append((kind, asyncio.get_running_loop().create_future()))
        self.send(self.login.user, ADMIN, envelope.admin(kind, params))
        return self._asked[-1][1]

    def _ping(self) -> None:
        """Also while mornings arrive, since the link may be dead in the other direction."""
        if self.failure is None:
            if self._pinger and not self._asked:
                self._request(Admin.TIME)
            self._pinger = asyncio.get_running_loop().call_later(PING_SECONDS, self._ping)

    def _receive(self, data: bytes) -> None:
        for frame in self._frames.feed(data):
            for node in self._decoder.read(frame):
                self._sort(envelope.open_envelope(node))

    def _sort(self, message: Message) -> None:
        content = message.content
        if content.name == "ping":
            if envelope.whole(content, "flags", 0) & envelope.PING:
                self.send(message.receiver, message.sender, Node("ping", {"flags": envelope.PONG}))
        elif content.name == "alert":
            if envelope.text(content, "title", "").lower() == "multiple connections":
                self.fail(Displaced("another agent has logged in under this name"))
            else:
                log.warning("the server says", text=envelope.text(content, "message", ""))
        elif content.name == "adminContent":
            self._answer(content)
        else:
            self.inbox.append(message)
            self.woken.set()

    def _answer(self, reply: Node) -> None:
        """A reply names the type of its request, so their order does not matter."""
        kind = envelope.whole(reply, "type", 0)
        if asked := next((each for each in self._asked if each[0] == kind), None):
            self._asked.remove(asked)
            self._expect(bool(self._asked))
            if not asked[1].done():
                asked[1].set_result(reply)

    def _end(self) -> None:
        self.woken.set()
        while self._asked:
            if not (answer := self._asked.popleft()[1]).done():
                answer.set_result(None)
