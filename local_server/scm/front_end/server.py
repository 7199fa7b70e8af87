"""The SCM server's end of a connection: logins and seats, and what a seat sends."""

import asyncio
from collections import defaultdict
from functools import partial

from local_server.hosting.live_game import Hooks, Hosting, User
from local_server.hosting.schedule import Schedule
from local_server.network.connections import MAX_NAME_LENGTH, Connection
from local_server.network.listening import READ_BYTES, FrontEnd, Listeners
from local_server.network.rate_limit import RateLimit
from local_server.scm.engine.engine import ScmEngine
from local_server.scm.front_end.mornings import Game, Mornings, Session
from local_server.scm.public_rows import public_rows
from protocol.errors import ProtocolError
from protocol.scm.log_writer import write_log
from protocol.scm.rules import Rules
from protocol.scm.wire import LOG_SUFFIX, envelope
from protocol.scm.wire.envelope import ADMIN, Admin, AdminError, Message, admin, params_of
from protocol.scm.wire.messages import read_sent
from protocol.scm.wire.setup import GAME_KEY, RESUME_KEY
from protocol.scm.wire.transport import HEADER, Frames, Long, Node, Reader

ASK_AGAIN_SECONDS = 10
# The largest real frame is 10 kB, and a login is under 300 bytes.
MAX_FRAME_BYTES, MAX_ANONYMOUS_FRAME_BYTES = 256 << 10, 4 << 10
MAX_MESSAGES = 100  # in a frame. AgentWare sends one.
# A user's rate limit: some 45 kB of messages in the journal a day, after twice as much at once.
# The busiest real agent sent 19 messages in a day, which come to a sixth of that.
UNITS_A_DAY = 10_000
INTRODUCTION_UNITS = 500  # a login in mid-game is sent all that a game starts with


class ScmServer(FrontEnd):
    def __init__(self, hosting: Hosting[Rules], server: Listeners) -> None:
        self._ready, self._connections, self._mornings = (
            server.ready,
            server.connections,
            Mornings(),
        )
        new_engine = partial(ScmEngine, rules=hosting.rules)
        pace = 1 / hosting.rules.seconds_per_day
        hooks = Hooks(
            new_engine, public_rows, LOG_SUFFIX, write_log, pace, self._mornings.broadcast
        )
        self._schedule = Schedule(hooks, hosting, server)
        # Rules with more demand call for more offers.
        a_day = UNITS_A_DAY * max(sum(high for _, high in hosting.rules.demand.values()) / 320, 1)
        limit = partial(RateLimit, a_day * max(hosting.speed * pace, 1 / 15), 2 * a_day)
        self._limits: dict[User, RateLimit] = defaultdict(limit)

    async def converse(
        self, connection: Connection, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        if await reader.readexactly(4) != HEADER[:4]:
            raise ProtocolError("it does not speak the SCM protocol")
        await reader.readexactly(len(HEADER) - 4)
        session, frames, decoder = Session(connection), Frames(MAX_ANONYMOUS_FRAME_BYTES), Reader()
        while connection.is_open and (data := await reader.read(READ_BYTES)):
            self._limit(session).spend(1)  # or a byte at a time would cost nothing
            for frame in frames.feed(data):
                await self._take(session, decoder, frame)
                if session.user:
                    frames.limit = MAX_FRAME_BYTES
            await self._limit(session).wait()

    def _limit(self, session: Session) -> RateLimit:
        return self._limits[session.user] if session.user else session.connection.limit

    async def _take(self, session: Session, decoder: Reader, frame: bytes) -> None:
        await self._limit(session).wait()
        if not session.connection.is_open:
            return
        journaled = 0
        try:
            nodes = decoder.read(frame)
            if len(nodes) > MAX_MESSAGES:
                raise ProtocolError(f"a frame has more than {MAX_MESSAGES} messages")
            for node in nodes:
                if session.connection.is_open:
                    journaled += await self._handle(session, envelope.open_envelope(node))
        except ProtocolError as error:
            journaled += self._drop(session.user, error)
        self._limit(session).spend_on(len(frame), journaled=journaled)

    def _seat_of(self, user: User | None) -> tuple[Game, int] | None:
        game = self._schedule.current(user) if user else None
        return (game, game.users.index(user)) if user and game and not game.over else None

    def _drop(self, user: User | None, error: ProtocolError) -> int:
        if (seated := self._seat_of(user)) is None:
            return 0
        game, seat = seated
        game.engine.drop(seat, f"Message dropped: {error}.")
        return game.publish()

    async def _handle(self, session: Session, message: Message) -> int:
        """Gives the bytes that it adds to the journal."""
        content, user = message.content, session.user
        if user and content.name == "ping":
            if envelope.whole(content, "flags", 0) & envelope.PING:
                pong = Node("ping", {"flags": envelope.PONG})
                session.send(message.receiver, message.sender, pong)
        elif user is None or message.receiver == ADMIN:
            await self._administer(session, message)
        elif seated := self._seat_of(user):
            game, seat = seated
            if message.sender != envelope.manufacturer(seat):
                raise ProtocolError(f"its sender is not {envelope.manufacturer(seat)}")
            game.engine.receive(read_sent(message.receiver, content, game.engine.day, seat))
            return game.publish()
        return 0

    async def _administer(self, session: Session, message: Message) -> None:
        content, user = message.content, session.user
        kind = envelope.whole(content, "type", 0) if content.name == "adminContent" else None
        reply = partial(
            session.send, ADMIN, user.name if user else message.sender[:MAX_NAME_LENGTH]
        )
        if kind == Admin.QUIT:
            reply(admin(kind))
            session.connection.close()
        elif kind == Admin.LOG_IN and user is None:
            await self._log_in(session, params_of(content))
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
            about, why = {"name": content.name}, f"{content.name} not supported"
            reply(admin(Admin.ERROR, about, error=AdminError.NOT_SUPPORTED, reason=why))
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

    async def _log_in(self, session: Session, params: Node) -> None:
        given, password = (envelope.text(params, key, "") for key in ("name", "password"))
        if (name := await self._connections.log_in(session.connection, given, password)) is None:
            why = "wrong name or password"
            refusal = admin(Admin.LOG_IN, error=AdminError.NOT_LOGGED_IN, reason=why)
            session.send(ADMIN, given[:MAX_NAME_LENGTH], refusal)
            return
        user = self._schedule.user(name)
        await self._limits[user].wait()
        if not session.connection.is_open:
            return
        self._limits[user].spend(INTRODUCTION_UNITS)
        game = self._schedule.current(user)  # first, since it can send a morning
        self._mornings.connect(user, session)
        welcome = admin(Admin.LOG_IN, {"server.version": envelope.SERVER_VERSION})
        session.send(ADMIN, given, welcome)
        if game and not game.over:
            self._mornings.rejoin(game, user, resume=bool(envelope.whole(params, RESUME_KEY, 0)))
        elif game and envelope.whole(params, GAME_KEY, -1) == game.id:
            self._mornings.repeat_ending(game, user)


def _announce(game: Game) -> dict[str, int | str]:
    start = Long(game.start * 1000)
    return {
        "type": envelope.GAME_TYPE,
        "simulation": game.id,
        "startTime": start,
        "role": "PCManufacturer",
    }
