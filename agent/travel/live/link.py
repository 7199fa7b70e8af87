"""One connection to a Travel server. Requests may overlap, and each gets one reply."""

import asyncio
import itertools
import re
import secrets
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar, cast

from agent.live import link
from agent.live.link import Displaced, Login
from protocol.errors import BadInput, ProtocolError
from protocol.travel.wire import PORT, requests
from protocol.travel.wire.codec import Malformed, Refused, decode_reply, encode_request
from protocol.travel.wire.framing import MAX_REPLY_BYTES, Splitter, frame
from protocol.travel.wire.replies import Fields, Status

Reply = TypeVar("Reply", bound=Fields)

# A question that meets an error of the server's own is put this often before the link is blamed.
TRIES = 5
_NAME = re.compile(r"<(\w+)")
_REF = re.compile(r"<ref>([0-9]{1,10})</ref>")


@dataclass
class Carryover:
    """What one running client takes from each link to the next."""

    copy: str | None = field(default_factory=lambda: secrets.token_hex(8))
    one_at_a_time: bool = False  # set once replies have come out of order


class _Question(NamedTuple):
    name: str
    text: str
    answer: asyncio.Future[str | None]


def is_server_error(error: ProtocolError) -> bool:
    """Whether a refusal says nothing about the request, which may even have been carried out."""
    return isinstance(error, Malformed) or (
        isinstance(error, Refused) and error.status == Status.INTERNAL_ERROR
    )


class Link(link.Link):
    advice = (
        "does not answer a login as a TAC Travel server does. Is it the server's web port? "
        f"Agents usually connect to port {PORT}. For the HTTP transport, put http:// before the "
        "address, and for SCM add --game scm."
    )

    def __init__(self, login: Login, carryover: Carryover) -> None:
        if "<" in login.user + login.password:
            raise BadInput('The protocol cannot carry a name or a password with "<" in it.')
        super().__init__(login)
        self.fenced = False  # the server drops whatever our earlier links still have on the way
        self._carryover, self._refs = carryover, itertools.count(1)
        self._splitter = Splitter(MAX_REPLY_BYTES)
        self._unsent: deque[tuple[int, _Question]] = deque()
        self._sent: dict[int, _Question] = {}  # by ref, oldest first

    async def authenticate(self) -> None:
        login = self.login
        try:
            user = await self.ask(requests.Auth(login.user, login.password, self._carryover.copy))
        except Refused as refusal:
            if refusal.status == Status.WRONG_NAME_OR_PASSWORD:
                raise login.refused() from None
            raise
        if user.rival:
            raise Displaced("another agent has logged in under this name")
        self.fenced = user.rival is not None

    async def ask(self, request: requests.Request[Reply]) -> Reply:
        """Raises LinkLost, Refused for a status other than 0, or another ProtocolError."""
        return await self._reply(request, self._request(request))

    async def ask_all(self, batch: Iterable[requests.Request[Reply]]) -> list[Reply]:
        """Many requests in one round trip."""
        asked = [(request, self._request(request)) for request in batch]
        return [await self._reply(*each) for each in asked]

    async def _reply(
        self, request: requests.Request[Reply], answer: asyncio.Future[str | None]
    ) -> Reply:
        tries = 1 if isinstance(request, requests.SubmitBid | requests.WithdrawBid) else TRIES
        while (text := await answer) is not None:
            try:
                return cast(Reply, decode_reply(request.name, text))
            except ProtocolError as error:
                if not is_server_error(error) or not (tries := tries - 1):
                    raise
            answer = self._request(request)
        assert self.failure
        raise self.failure.with_traceback(None)

    def _request(self, request: requests.Request[Fields]) -> asyncio.Future[str | None]:
        answer: asyncio.Future[str | None] = asyncio.get_running_loop().create_future()
        if self.failure:
            answer.set_result(None)
            return answer
        # Our server echoes the ref. The original ignores it, and its order is all there is.
        ref, (body, _, end) = next(self._refs), encode_request(request).rpartition("<")
        self._unsent.append((ref, _Question(request.name, f"{body}<ref>{ref}</ref><{end}", answer)))
        self._send_more()
        return answer

    def _send_more(self) -> None:
        while self._unsent and not (self._sent and self._carryover.one_at_a_time):
            if not self._sent:
                self._expect(True)
            ref, question = self._unsent.popleft()
            self._sent[ref] = question
            self._transmit(frame(question.text))

    def _receive(self, data: bytes) -> None:
        for text in self._splitter.feed(data):
            self._take(text)

    def _take(self, text: str) -> None:
        if echoed := _REF.search(text):
            ref, text = int(echoed[1]), text.replace(echoed[0], "")
        else:
            ref = next(iter(self._sent), 0)
        if ref not in self._sent:
            raise ProtocolError("the server sent a message that nobody asked for")
        question, name = self._sent[ref], _NAME.search(text)
        if name and name[1] not in (question.name, "tacerror"):
            self._carryover.one_at_a_time |= any(name[1] == q.name for q in self._sent.values())
            raise ProtocolError("a reply came out of order")
        del self._sent[ref]
        if not question.answer.done():
            question.answer.set_result(text)
        self._expect(bool(self._sent))
        self._send_more()

    def _end(self) -> None:
        for _, question in (*self._sent.items(), *self._unsent):
            if not question.answer.done():
                question.answer.set_result(None)
        self._sent, self._unsent = {}, deque()
