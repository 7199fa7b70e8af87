"""The Travel server's end of a connection: logins and seats. The desk answers for a game."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING, Any

from local_server.hosting.archive import OriginalLog
from local_server.hosting.live_game import Hosting, Kind, LiveGame, User
from local_server.hosting.schedule import Schedule
from local_server.network.connections import Caller
from local_server.network.listening import READ_BYTES, Server
from local_server.network.rate_limit import RateLimit
from local_server.travel.engine.engine import Ids, TravelEngine
from local_server.travel.front_end.copies import Copies
from local_server.travel.front_end.seat_requests import SeatRequests
from local_server.travel.public_rows import public_rows
from protocol.travel import events, log_writer
from protocol.travel.wire import codec, replies, requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.framing import MAX_REQUEST_BYTES, Splitter, frame
from protocol.travel.wire.replies import GAME_TYPE, Fields, Status

if TYPE_CHECKING:
    from aiohttp.web import RouteDef

# A user's allowance at real speed: some 280 quotes or 40 bids a second, after ten times as many at
# once. AgentWare sends two requests a second, and the busiest student's agent 580 bids a game.
RATE, BURST = 2000, 20_000

_SETUP = (requests.GetGameAuctionIDs, requests.GetGameConsts, requests.GetGameParams)
_ABOUT_AN_AUCTION = (requests.GetQuote, requests.SubmitBid, requests.WithdrawBid)
_ABOUT_A_BID = (requests.BidInfo, requests.RecoverStaticBidInfo)


class _Session:
    """A TCP connection, or one HTTP request."""

    def __init__(self, caller: Caller, user: User | None = None, posted: bool = False) -> None:
        self.caller, self.user, self.posted = caller, user, posted
        self.leaving = False
        self.journaled = 0  # bytes, by the last request


class TravelServer:
    def __init__(self, hosting: Hosting, server: Server) -> None:
        self._hosting, self._ready, self._door = hosting, server.ready, server.door
        kind = Kind[TravelEngine](
            "travel",
            partial(TravelEngine, rules=hosting.rules, ids=Ids()),
            pace=1.0,
            scores=lambda engine: [scored.score for scored in engine.scores],
            original_log=OriginalLog(log_writer.SUFFIX, log_writer.write_log, events.Event),
            public_rows=public_rows,
        )
        self._schedule = Schedule(kind, hosting, server.tasks)
        allowance = partial(RateLimit, RATE * max(hosting.speed, 1), BURST)
        self._allowances: dict[User, RateLimit] = defaultdict(allowance)
        self._copies: dict[User, Copies] = defaultdict(Copies)
        self._askers: dict[User, Caller] = {}  # the connection that last asked for a game

    def routes(self) -> list[RouteDef]:
        from local_server.travel.front_end.http_transport import routes

        return routes(self, self._door)

    async def converse(
        self, caller: Caller, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        session, splitter, unsent = _Session(caller), Splitter(MAX_REQUEST_BYTES), bytearray()

        async def pause() -> None:
            writer.write(bytes(unsent))
            unsent.clear()
            await writer.drain()  # a client that does not read is not listened to
            await self._allowance(session).wait()

        while not session.leaving and (data := await reader.read(READ_BYTES)):
            self._allowance(session).spend(1)  # or a byte at a time would cost nothing
            for text in splitter.feed(data):
                if self._allowance(session).must_wait:
                    await pause()
                if not session.leaving:
                    unsent += await self._reply(session, text)
            await pause()

    async def answer_post(self, caller: Caller, text: str, logged_in: bool) -> bytes:
        user = self._schedule.user(caller.name) if logged_in and caller.name else None
        session = _Session(caller, user, posted=True)
        await self._allowance(session).wait()
        return await self._reply(session, text)

    def _allowance(self, session: _Session) -> RateLimit:
        return self._allowances[session.user] if session.user else session.caller.allowance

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
        self._allowance(session).spend_on(len(text), len(reply), session.journaled)
        return reply

    async def _answer(self, session: _Session, request: requests.Request[Any]) -> Fields:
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
        name = await self._door.log_in(session.caller, request.user_name, request.user_pw)
        if name is None:
            raise Refused(Status.WRONG_NAME_OR_PASSWORD)
        user = session.user = self._schedule.user(name)
        if request.copy is None:
            return replies.User(user.id)
        return replies.User(
            user.id, rival=int(not self._copies[user].take_over(request.copy, session.caller))
        )

    def _why_not(self, current: LiveGame[TravelEngine] | None, number: int) -> Status:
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
        user, caller = session.user, session.caller
        if user is None:
            raise Refused(Status.INTERNAL_ERROR)
        await self._ready.wait()
        seated, other = self._schedule.next_game(user), self._askers.get(user, caller)
        if not session.posted:
            self._askers[user] = caller
            if seated and other is not caller and other.is_open:
                self._door.warn(caller, "two connections play under one name, and share a seat")
        if self._hosting.speed != 1 and not request.any_speed and not seated:
            advice = "this agent may poll in real time, as AgentWare does, and then needs --speed 1"
            self._door.warn(caller, advice)
        if (game := await self._schedule.join(user)) is None:
            self._door.warn(caller, "the server has all the games that it takes")
            raise Refused(Status.INTERNAL_ERROR)
        return _announce(game)


def _announce(game: LiveGame[TravelEngine]) -> replies.NextGame:
    return replies.NextGame(game.id, game.start, speed=game.clock.speed)


def _without_a_game(request: requests.Request[Any]) -> Fields:
    if isinstance(request, requests.RecoverBidIDs):
        return replies.StandingBids([])
    if isinstance(request, _ABOUT_AN_AUCTION):
        raise Refused(Status.NO_SUCH_AUCTION)
    raise Refused(
        Status.NO_SUCH_BID if isinstance(request, _ABOUT_A_BID) else Status.NOT_IN_THE_GAME
    )
