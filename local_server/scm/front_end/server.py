"""The SCM server's end of a connection: logins and seats, and what a seat sends."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING

from local_server.hosting.accounts import MAX_NAME_LENGTH
from local_server.hosting.archive import OriginalLog
from local_server.hosting.live_game import Hosting, Kind, LiveGame, User
from local_server.hosting.schedule import Schedule
from local_server.network.connections import Caller
from local_server.network.listening import READ_BYTES, Server
from local_server.network.rate_limit import RateLimit
from local_server.scm.engine.engine import ScmEngine
from local_server.scm.front_end.mornings import Connection, Mornings
from local_server.scm.public_rows import public_rows
from protocol.errors import ProtocolError
from protocol.scm import events, log_writer
from protocol.scm.wire import envelope
from protocol.scm.wire.envelope import ADMIN, Admin, AdminError, Message, admin, params_of
from protocol.scm.wire.messages import read_sent
from protocol.scm.wire.setup import GAME_KEY, RESUME_KEY
from protocol.scm.wire.transport import HEADER, Frames, Long, Node, Reader

if TYPE_CHECKING:
    from aiohttp.web import RouteDef

ASK_AGAIN_SECONDS = 10
# The largest real frame is 10 kB, and a login is under 300 bytes.
MAX_FRAME_BYTES, MAX_STRANGER_FRAME_BYTES = 256 << 10, 4 << 10
MAX_MESSAGES = 100  # in a frame. AgentWare sends one.
# A user's allowance: some 45 kB of messages in the journal a day, after twice as much at once.
# The busiest real agent sent 19 messages in a day, which come to a sixth of that.
UNITS_A_DAY = 10_000
INTRODUCTION_UNITS = 500  # a login in mid-game is sent all that a game starts with


class ScmServer:
    def __init__(self, hosting: Hosting, server: Server) -> None:
        self._ready, self._door, self._post = server.ready, server.door, Mornings()
        kind = Kind[ScmEngine](
            "scm",
            partial(ScmEngine, rules=hosting.rules),
            pace=1 / hosting.rules.seconds_per_day,
            scores=lambda engine: engine.bank.balances,
            original_log=OriginalLog(log_writer.SUFFIX, log_writer.write_log, events.Event),
            public_rows=public_rows,
            on_events=self._post.broadcast,
        )
        self._schedule = Schedule(kind, hosting, server.tasks)
        # Rules with more demand call for more offers.
        a_day = UNITS_A_DAY * max(sum(high for _, high in hosting.rules.demand.values()) / 320, 1)
        allowance = partial(RateLimit, a_day * max(hosting.speed * kind.pace, 1 / 15), 2 * a_day)
        self._allowances: dict[User, RateLimit] = defaultdict(allowance)

    def routes(self) -> list[RouteDef]:
        return []

    async def converse(
        self, caller: Caller, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        if await reader.readexactly(4) != HEADER[:4]:
            raise ProtocolError("it does not speak the SCM protocol")
        await reader.readexactly(len(HEADER) - 4)
        connection, frames, decoder = Connection(caller), Frames(MAX_STRANGER_FRAME_BYTES), Reader()
        while caller.is_open and (data := await reader.read(READ_BYTES)):
            self._allowance(connection).spend(1)  # or a byte at a time would cost nothing
            for frame in frames.feed(data):
                await self._take(connection, decoder, frame)
                if connection.user:
                    frames.limit = MAX_FRAME_BYTES
            await self._allowance(connection).wait()

    def _allowance(self, connection: Connection) -> RateLimit:
        return self._allowances[connection.user] if connection.user else connection.caller.allowance

    async def _take(self, connection: Connection, decoder: Reader, frame: bytes) -> None:
        await self._allowance(connection).wait()
        if not connection.caller.is_open:
            return
        journaled = 0
        try:
            nodes = decoder.read(frame)
            if len(nodes) > MAX_MESSAGES:
                raise ProtocolError(f"a frame has more than {MAX_MESSAGES} messages")
            for node in nodes:
                if connection.caller.is_open:
                    journaled += await self._handle(connection, envelope.open_envelope(node))
        except ProtocolError as error:
            journaled += self._drop(connection.user, error)
        self._allowance(connection).spend_on(len(frame), journaled=journaled)

    def _seat_of(self, user: User | None) -> tuple[LiveGame[ScmEngine], int] | None:
        game = self._schedule.current(user) if user else None
        return (game, game.users.index(user)) if user and game and not game.over else None

    def _drop(self, user: User | None, error: ProtocolError) -> int:
        if (seated := self._seat_of(user)) is None:
            return 0
        game, seat = seated
        game.engine.drop(seat, f"Message dropped: {error}.")
        return game.publish()

    async def _handle(self, connection: Connection, message: Message) -> int:
        """Gives the bytes that it adds to the journal."""
        content, user = message.content, connection.user
        if user and content.name == "ping":
            if envelope.whole(content, "flags", 0) & envelope.PING:
                pong = Node("ping", {"flags": envelope.PONG})
                connection.send(message.receiver, message.sender, pong)
        elif user is None or message.receiver == ADMIN:
            await self._administer(connection, message)
        elif seated := self._seat_of(user):
            game, seat = seated
            if message.sender != envelope.manufacturer(seat):
                raise ProtocolError(f"its sender is not {envelope.manufacturer(seat)}")
            game.engine.receive(read_sent(message.receiver, content, game.engine.day, seat))
            return game.publish()
        return 0

    async def _administer(self, connection: Connection, message: Message) -> None:
        content, user = message.content, connection.user
        kind = envelope.whole(content, "type", 0) if content.name == "adminContent" else None
        reply = partial(
            connection.send, ADMIN, user.name if user else message.sender[:MAX_NAME_LENGTH]
        )
        if kind == Admin.QUIT:
            reply(admin(kind))
            connection.caller.see_out()
        elif kind == Admin.LOG_IN and user is None:
            await self._log_in(connection, params_of(content))
        elif user is None:
            reply(admin(Admin.LOG_IN, error=AdminError.NOT_LOGGED_IN))
        elif kind == Admin.TIME:
            reply(admin(kind, {"time": Long(self._schedule.time_for(user) * 1000)}))
        elif kind == Admin.NEXT_GAME:
            game = self._schedule.next_game(user)
            later = self._schedule.time_for(user) + ASK_AGAIN_SECONDS
            reply(admin(kind, _announce(game) if game else {"nextTime": Long(later * 1000)}))
        elif kind == Admin.JOIN:
            reply(await self._join(user, params_of(content)))
        elif kind is None:
            why = f"{content.name} not supported"
            reply(
                admin(
                    Admin.ERROR, {"name": content.name}, error=AdminError.NOT_SUPPORTED, reason=why
                )
            )
        else:
            reply(admin(kind, error=AdminError.NOT_SUPPORTED))

    async def _join(self, user: User, params: Node) -> Node:
        wanted = envelope.text(params, "type", envelope.GAME_TYPE)
        if wanted != envelope.GAME_TYPE:
            return admin(Admin.JOIN, error=AdminError.NO_GAME, reason=wanted[:MAX_NAME_LENGTH])
        await self._ready.wait()
        if game := await self._schedule.join(user):
            return admin(Admin.JOIN, _announce(game))
        return admin(Admin.JOIN, error=AdminError.NO_GAME, reason="the server is full")

    async def _log_in(self, connection: Connection, params: Node) -> None:
        given, password = (envelope.text(params, key, "") for key in ("name", "password"))
        if (name := await self._door.log_in(connection.caller, given, password)) is None:
            why = "wrong name or password"
            refusal = admin(Admin.LOG_IN, error=AdminError.NOT_LOGGED_IN, reason=why)
            connection.send(ADMIN, given[:MAX_NAME_LENGTH], refusal)
            return
        user = self._schedule.user(name)
        await self._allowances[user].wait()
        if not connection.caller.is_open:
            return
        self._allowances[user].spend(INTRODUCTION_UNITS)
        game = self._schedule.current(user)  # first, since it can send a morning
        self._post.connect(user, connection)
        welcome = admin(Admin.LOG_IN, {"server.version": envelope.SERVER_VERSION})
        connection.send(ADMIN, given, welcome)
        if game and not game.over:
            self._post.rejoin(game, user, resume=bool(envelope.whole(params, RESUME_KEY, 0)))
        elif game and envelope.whole(params, GAME_KEY, -1) == game.id:
            self._post.repeat_ending(game, user)


def _announce(game: LiveGame[ScmEngine]) -> dict[str, int | str]:
    start = Long(game.start * 1000)
    return {
        "type": envelope.GAME_TYPE,
        "simulation": game.id,
        "startTime": start,
        "role": "PCManufacturer",
    }
