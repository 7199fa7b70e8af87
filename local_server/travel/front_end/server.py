"""The Travel server's end of a connection: logins and seats."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from local_server.hosting.live_game import Hooks, Hosting, LiveGame, User
from local_server.hosting.schedule import Schedule
from local_server.network.connections import Connection
from local_server.network.listening import READ_BYTES, Listeners
from local_server.network.rate_limit import RateLimit
from local_server.travel.engine.engine import Ids, TravelEngine
from local_server.travel.front_end.copies import Copies
from local_server.travel.front_end.seat_requests import SeatRequests
from local_server.travel.public_rows import public_rows
from protocol.travel.events import Event
from protocol.travel.log_writer import write_log
from protocol.travel.rules import Rules
from protocol.travel.view import at_wake
from protocol.travel.wire import LOG_SUFFIX, codec, replies, requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.framing import MAX_REQUEST_BYTES, Splitter, frame
from protocol.travel.wire.replies import GAME_TYPE, Fields, Status

if TYPE_CHECKING:
    from aiohttp.web import RouteDef

# A user's rate limit at real speed: some 280 quotes or 40 bids a second, after ten times as many at
# once. AgentWare sends two requests a second, and the busiest student's agent 580 bids a game.
RATE, BURST = 2000, 20_000

_SETUP = (requests.GetGameAuctionIDs, requests.GetGameConsts, requests.GetGameParams)
_ABOUT_AN_AUCTION = (requests.GetQuote, requests.SubmitBid, requests.WithdrawBid)
_ABOUT_A_BID = (requests.BidInfo, requests.RecoverStaticBidInfo)


@dataclass
class _Session:
    """A TCP connection, or one HTTP request."""

    connection: Connection
    user: User | None = None
    posted: bool = False
    leaving: bool = False
    journaled: int = 0  # bytes, by the last request


class TravelServer:
    def __init__(self, hosting: Hosting[Rules], server: Listeners) -> None:
        self._hosting, self._ready, self._connections = hosting, server.ready, server.connections
        new_engine = partial(TravelEngine, rules=hosting.rules, ids=Ids())
        hooks = Hooks[TravelEngine, Event](
            new_engine, public_rows, LOG_SUFFIX, write_log, at_wake=at_wake
        )
        self._schedule = Schedule(hooks, hosting, server)
        limit = partial(RateLimit, RATE * max(hosting.speed, 1), BURST)
        self._limits: dict[User, RateLimit] = defaultdict(limit)
        self._copies: dict[User, Copies] = defaultdict(Copies)
        self._askers: dict[User, Connection] = {}  # the connection that last asked for a game

    def routes(self) -> list[RouteDef]:
        from local_server.travel.front_end.http_transport import routes

        return routes(self._connections, self._answer_post)

    async def converse(
        self, connection: Connection, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        session, splitter, unsent = _Session(connection), Splitter(MAX_REQUEST_BYTES), bytearray()

        def send() -> None:
            if unsent and connection.is_open:
                writer.write(bytes(unsent))
            unsent.clear()

        async def pause() -> None:
            send()
            await writer.drain()  # a client that does not read is not listened to
            await self._limit(session).wait()

        while not session.leaving and (data := await reader.read(READ_BYTES)):
            self._limit(session).spend(1)  # or a byte at a time would cost nothing
            for text in splitter.feed(data):
                if self._limit(session).must_wait:
                    await pause()
                if not session.leaving:
                    reply = await self._reply(session, text)
                    if not unsent:  # replies go out together, unless a later request has to wait
                        asyncio.get_running_loop().call_soon(send)
                    unsent += reply
            await pause()

    async def _answer_post(self, connection: Connection, text: str, logged_in: bool) -> bytes:
        user = self._schedule.user(connection.name) if logged_in and connection.name else None
        session = _Session(connection, user, posted=True)
        await self._limit(session).wait()
        return await self._reply(session, text)

    def _limit(self, session: _Session) -> RateLimit:
        return self._limits[session.user] if session.user else session.connection.limit

    async def _reply(self, session: _Session, text: str) -> bytes:
        name, session.journaled = "", 0
        try:
            request = codec.decode_request(text)
            name = request.name
            answer = codec.encode_reply(name, await self._answer(session, request))
        except codec.Malformed as error:
            answer = codec.encode_error(error)
        except Refused as refusal:
            answer = codec.encode_reply(name or refusal.name, refusal.status)
        reply = frame(codec.with_ref(answer, text))
        self._limit(session).spend_on(len(text), len(reply), session.journaled)
        return reply

    async def _answer(self, session: _Session, request: requests.Request[Fields]) -> Fields:
        user = session.user
        if session.posted and user is None:
            raise Refused(Status.WRONG_NAME_OR_PASSWORD)
        match request:
            case requests.Auth():
                return await self._log_in(session, request)
            case requests.ServerTime():
                now = self._schedule.time_for(user)
                return replies.Time(int(now), round(now * 1000))
            case requests.Quit():
                session.leaving = True
                return replies.Done()
            case requests.CheckGame():
                return self._check(user, request.type or GAME_TYPE)
            case requests.NextGame():
                return await self._join(session, request)
        game = self._schedule.current(user) if user else None
        if isinstance(request, _SETUP) and (game is None or game.id != request.game_id):
            raise Refused(self._why_not(game, request.game_id))
        if user is None or game is None:
            return _without_a_game(request)
        reply = SeatRequests(game, game.users.index(user)).answer(request)
        session.journaled = game.publish()
        return reply

    async def _log_in(self, session: _Session, request: requests.Auth) -> replies.User:
        if session.posted and session.user:  # the path says who it is
            return replies.User(session.user.id)
        name = await self._connections.log_in(
            session.connection, request.user_name, request.user_pw
        )
        if name is None:
            raise Refused(Status.WRONG_NAME_OR_PASSWORD)
        user = session.user = self._schedule.user(name)
        if request.copy is None:
            return replies.User(user.id)
        return replies.User(
            user.id, rival=int(not self._copies[user].take_over(request.copy, session.connection))
        )

    def _why_not(self, current: LiveGame[TravelEngine, Event] | None, number: int) -> Status:
        if not self._schedule.has_started(number):
            return Status.GAME_NOT_STARTED
        return Status.GAME_OVER if current and number < current.id else Status.NOT_IN_THE_GAME

    def _check(self, user: User | None, kind: str) -> replies.NextGame:
        fits = GAME_TYPE.startswith(kind[:-1]) if kind.endswith("*") else kind == GAME_TYPE
        if game := self._schedule.next_game(user) if user and fits else None:
            return _announce(game)
        return replies.NextGame(-1, int(self._schedule.time_for(user)) + 60)

    async def _join(self, session: _Session, request: requests.NextGame) -> replies.NextGame:
        if request.type not in (None, GAME_TYPE):
            raise Refused(Status.UNKNOWN_GAME_TYPE)
        user, connection = session.user, session.connection
        if user is None:
            raise Refused(Status.INTERNAL_ERROR)
        await self._ready.wait()
        seated, other = self._schedule.next_game(user), self._askers.get(user, connection)
        if not session.posted:
            self._askers[user] = connection
            if seated and other is not connection and other.is_open:
                self._connections.warn(
                    connection, "two connections play under one name, and share a seat"
                )
        if self._hosting.speed != 1 and not request.any_speed and not seated:
            advice = "this agent may poll in real time, as AgentWare does, and then needs --speed 1"
            self._connections.warn(connection, advice)
        if (game := await self._schedule.join(user)) is None:
            self._connections.warn(connection, "the server has all the games that it takes")
            raise Refused(Status.INTERNAL_ERROR)
        return _announce(game)


def _announce(game: LiveGame[TravelEngine, Event]) -> replies.NextGame:
    return replies.NextGame(game.id, game.start, speed=game.clock.speed)


def _without_a_game(request: requests.Request[Fields]) -> Fields:
    if isinstance(request, requests.RecoverBidIDs):
        return replies.StandingBids([])
    if isinstance(request, _ABOUT_AN_AUCTION):
        raise Refused(Status.NO_SUCH_AUCTION)
    raise Refused(
        Status.NO_SUCH_BID if isinstance(request, _ABOUT_A_BID) else Status.NOT_IN_THE_GAME
    )
