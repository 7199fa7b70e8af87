"""The Travel server's end of a connection: logins and seats. The desk answers for a game."""

import asyncio
from dataclasses import dataclass
from typing import Any

import structlog

from local_server.live_game import Hosting, LiveGame, User
from local_server.schedule import Schedule
from local_server.travel.desk import Desk
from local_server.travel.engine import Ids, TravelEngine
from protocol.clock import wall_time
from protocol.travel.wire import codec, replies, requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.framing import MAX_REQUEST_BYTES, Splitter, frame
from protocol.travel.wire.replies import GAME_TYPE, Fields, Status

log = structlog.get_logger()

_SETUP = (requests.GetGameAuctionIDs, requests.GetGameConsts, requests.GetGameParams)
_ABOUT_AN_AUCTION = (requests.GetQuote, requests.SubmitBid, requests.WithdrawBid)
_ABOUT_A_BID = (requests.BidInfo, requests.RecoverStaticBidInfo)


@dataclass
class _Connection:
    user: User | None = None
    leaving: bool = False


class TravelServer:
    def __init__(self, hosting: Hosting, tasks: asyncio.TaskGroup, ready: asyncio.Event) -> None:
        self._hosting, self._ready, self._ids = hosting, ready, Ids()
        self._schedule = Schedule(hosting, tasks, self._new_game)
        self._askers: dict[User, _Connection] = {}  # the open connection that last asked for a game

    def _new_game(self, number: int, seed: int) -> LiveGame[TravelEngine]:
        engine = TravelEngine(seed, self._hosting.rules, self._ids)
        return LiveGame("travel", number, seed, engine, self._hosting, pace=1.0)

    async def converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connection, splitter = _Connection(), Splitter(MAX_REQUEST_BYTES)
        try:
            while not connection.leaving and (data := await reader.read(1 << 14)):
                texts = (text for text in splitter.feed(data) if not connection.leaving)
                writer.write(b"".join([frame(await self._reply(connection, t)) for t in texts]))
                await writer.drain()
                await asyncio.sleep(0)  # a busy client must not hold up the game's clock
        finally:
            self._askers = {user: c for user, c in self._askers.items() if c is not connection}

    async def _reply(self, connection: _Connection, text: str) -> str:
        try:
            request = codec.decode_request(text)
        except codec.Malformed as error:
            return codec.encode_error(error)
        except Refused as refusal:
            return codec.encode_reply(refusal.name, refusal.status)
        if isinstance(request, requests.NextGame):
            await self._ready.wait()
        try:
            return codec.encode_reply(request.name, self._answer(connection, request))
        except Refused as refusal:
            return codec.encode_reply(request.name, refusal.status)

    def _answer(self, connection: _Connection, request: requests.Request[Any]) -> Fields:
        user = connection.user
        match request:
            case requests.Auth():
                connection.user = self._schedule.log_in(request.user_name)
                return replies.User(connection.user.id)
            case requests.ServerTime():
                now = wall_time()
                return replies.Time(int(now), round(now * 1000))
            case requests.Quit():
                connection.leaving = True
                return replies.Done()
            case requests.CheckGame():
                return self._check(user, request.type or GAME_TYPE)
            case requests.NextGame():
                return self._join(connection, request)
        game = self._schedule.current(user) if user else None
        if isinstance(request, _SETUP) and (game is None or game.id != request.game_id):
            raise Refused(self._why_not(user, request.game_id))
        if user is None or game is None:
            return _without_a_game(request)
        reply = Desk(game, game.users.index(user)).answer(request)
        game.catch_up()
        return reply

    def _why_not(self, user: User | None, number: int) -> Status:
        newest = self._schedule.newest
        current, coming = (
            (self._schedule.current(user), self._schedule.next_game(user)) if user else (None, None)
        )
        if (
            newest is None
            or number > newest.id - (not newest.started)
            or (coming and coming.id == number)
        ):
            return Status.GAME_NOT_STARTED
        return Status.GAME_OVER if current and number < current.id else Status.NOT_IN_THE_GAME

    def _check(self, user: User | None, kind: str) -> replies.NextGame:
        fits = GAME_TYPE.startswith(kind[:-1]) if kind.endswith("*") else kind == GAME_TYPE
        game = self._schedule.next_game(user) if user and fits else None
        return _announce(game) if game else replies.NextGame(-1, int(wall_time()) + 60)

    def _join(self, connection: _Connection, request: requests.NextGame) -> replies.NextGame:
        if request.type not in (None, GAME_TYPE):
            raise Refused(Status.UNKNOWN_GAME_TYPE)
        if (user := connection.user) is None:
            raise Refused(Status.INTERNAL_ERROR)
        seated = self._schedule.next_game(user)
        if seated and self._askers.get(user, connection) is not connection:
            log.warning("two connections play under one name, and share a seat", agent=user.name)
        self._askers[user] = connection
        if self._hosting.speed != 1 and not request.any_speed and not seated:
            log.warning(
                "this agent may poll in real time, as AgentWare does, and then needs --speed 1",
                agent=user.name,
            )
        return _announce(self._schedule.join(user))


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
