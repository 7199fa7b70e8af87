"""Who is logged in, which game each agent is in, and when games start."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import structlog

from local_server.travel.desk import Desk
from local_server.travel.engine import Ids
from local_server.travel.live_game import Hosting, LiveGame, User
from protocol.travel.wire import replies, requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.replies import GAME_TYPE, Fields, Status

log = structlog.get_logger()

_SETUP = (requests.GetGameAuctionIDs, requests.GetGameConsts, requests.GetGameParams)
_ABOUT_AN_AUCTION = (requests.GetQuote, requests.SubmitBid, requests.WithdrawBid)
_ABOUT_A_BID = (requests.BidInfo, requests.RecoverStaticBidInfo)


@dataclass
class Connection:
    user: User | None = None


class Lobby:
    """Each agent sees the game that it is in, so games can overlap without meeting."""

    def __init__(
        self, hosting: Hosting, tasks: asyncio.TaskGroup, on_result: Callable[[LiveGame], None]
    ) -> None:
        self._hosting, self._tasks, self._on_result = hosting, tasks, on_result
        self._ids = Ids()
        self._users: dict[str, User] = {}
        self._newest: LiveGame | None = None
        # A finished game can still be asked about until its agent's next one starts.
        self._current: dict[User, Desk] = {}
        self._coming: dict[User, LiveGame] = {}

    def answer(self, connection: Connection, request: requests.Request[Any]) -> Fields:
        """Raises Refused."""
        desk = self._desk(connection.user)
        match request:
            case requests.Auth():
                new = User(len(self._users), request.user_name)
                connection.user = self._users.setdefault(request.user_name, new)
                return replies.User(connection.user.id)
            case requests.ServerTime():
                now = time.time()
                return replies.Time(int(now), round(now * 1000))
            case requests.Quit():
                return replies.Done()
            case requests.CheckGame():
                return self._check(connection.user, request.type)
            case requests.NextGame():
                return self._join(connection.user, request)
        if isinstance(request, _SETUP) and (desk is None or desk.game.id != request.game_id):
            raise Refused(self._why_not(connection.user, request.game_id))
        if desk is None:
            return _without_a_game(request)
        reply = desk.answer(request)
        desk.game.catch_up()
        return reply

    def _desk(self, user: User | None) -> Desk | None:
        if user is None:
            return None
        if user in self._coming and self._coming[user].started:
            game = self._coming.pop(user)
            self._current[user] = Desk(game, game.users.index(user))
        if desk := self._current.get(user):
            desk.game.catch_up()
        return desk

    def _game_of(self, user: User) -> LiveGame | None:
        desk = self._current.get(user)
        return desk.game if desk and not desk.game.over else self._coming.get(user)

    def _why_not(self, user: User | None, number: int) -> Status:
        newest = self._newest
        if newest is None or number > newest.id - (not newest.started):
            return Status.GAME_NOT_STARTED
        if user in self._coming and self._coming[user].id == number:
            return Status.GAME_NOT_STARTED
        superseded = user in self._current and number < self._current[user].game.id
        return Status.GAME_OVER if superseded else Status.NOT_IN_THE_GAME

    def _check(self, user: User | None, kind: str | None) -> replies.NextGame:
        fits = kind in (None, GAME_TYPE) or (
            kind is not None and kind.endswith("*") and GAME_TYPE.startswith(kind[:-1])
        )
        game = self._game_of(user) if user and fits else None
        return _announce(game) if game else replies.NextGame(-1, int(time.time()) + 60)

    def _join(self, user: User | None, request: requests.NextGame) -> replies.NextGame:
        if request.type not in (None, GAME_TYPE):
            raise Refused(Status.UNKNOWN_GAME_TYPE)
        if user is None:
            raise Refused(Status.INTERNAL_ERROR)
        if game := self._game_of(user):
            return _announce(game)
        game = self._newest
        if game is None or game.started or len(game.users) == self._hosting.rules.agents:
            game = self._newest = LiveGame(game.id + 1 if game else 1, self._hosting, self._ids)
            self._tasks.create_task(self._run(game))
        game.users.append(user)
        self._coming[user] = game
        starts_in = round(game.start - time.time())
        log.info("agent joined", agent=user.name, game=game.id, starts_in=starts_in)
        if self._hosting.speed != 1 and not request.any_speed:
            log.warning(
                "this agent may poll in real time, as AgentWare does, and then needs --speed 1",
                agent=user.name,
            )
        return _announce(game)

    async def _run(self, game: LiveGame) -> None:
        await game.run()
        self._on_result(game)


def _announce(game: LiveGame) -> replies.NextGame:
    return replies.NextGame(game.id, game.start, speed=game.clock.speed)


def _without_a_game(request: requests.Request[Any]) -> Fields:
    if isinstance(request, requests.RecoverBidIDs):
        return replies.StandingBids([])
    if isinstance(request, _ABOUT_AN_AUCTION):
        raise Refused(Status.NO_SUCH_AUCTION)
    raise Refused(
        Status.NO_SUCH_BID if isinstance(request, _ABOUT_A_BID) else Status.NOT_IN_THE_GAME
    )
