"""The SCM server's end of a connection. Unlike Travel's, it sends each morning unasked."""

import asyncio
from functools import partial

import structlog

from local_server.live_game import Hosting, LiveGame, User
from local_server.schedule import Schedule
from local_server.scm.engine import ScmEngine
from protocol.clock import wall_time
from protocol.errors import ProtocolError
from protocol.scm import events
from protocol.scm.wire import envelope, setup
from protocol.scm.wire.envelope import ADMIN, Admin, AdminError, Message, admin, params_of
from protocol.scm.wire.messages import read_sent, write_told
from protocol.scm.wire.transport import HEADER, MAX_FRAME_BYTES, Frames, Long, Node, Reader, Writer

log = structlog.get_logger()

# A name is sent on to the other agents, so it must be small enough for their messages.
MAX_NAME_LENGTH = 100
ASK_AGAIN_SECONDS = 10


class _Connection:
    def __init__(self, writer: asyncio.StreamWriter) -> None:
        self.user: User | None = None
        self.writer = writer
        self._encoder = Writer()

    def send(self, sender: str, receiver: str, content: Node) -> None:
        if self.writer.transport.get_write_buffer_size() > MAX_FRAME_BYTES:  # it is not reading
            self.writer.transport.abort()
        if not self.writer.is_closing():
            self.writer.write(self._encoder.frame([Message(sender, receiver, content).as_node()]))


class ScmServer:
    def __init__(self, hosting: Hosting, tasks: asyncio.TaskGroup, ready: asyncio.Event) -> None:
        self._hosting, self._ready = hosting, ready
        self._schedule = Schedule(hosting, tasks, self._new_game)
        self._connections: dict[User, _Connection] = {}

    def _new_game(self, number: int, seed: int) -> LiveGame[ScmEngine]:
        rules = self._hosting.rules
        engine, pace = ScmEngine(seed, rules), 1 / rules.seconds_per_day
        game = LiveGame("scm", number, seed, engine, self._hosting, pace)
        game.on_events = partial(self._broadcast, game)
        return game

    async def converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if await reader.readexactly(4) != HEADER[:4]:
            raise ProtocolError("it does not speak the SCM protocol")
        await reader.readexactly(len(HEADER) - 4)
        connection, frames, decoder = _Connection(writer), Frames(), Reader()
        while not writer.is_closing() and (data := await reader.read(1 << 14)):
            for frame in frames.feed(data):
                try:
                    for node in decoder.read(frame):
                        await self._handle(connection, envelope.open_envelope(node))
                except ProtocolError as error:
                    self._drop(connection.user, f"Message dropped: {error}.")
            await asyncio.sleep(0)  # a busy client must not hold up the game's clock

    def _seat_of(self, user: User | None) -> tuple[LiveGame[ScmEngine], int] | None:
        game = self._schedule.current(user) if user else None
        return (game, game.users.index(user)) if user and game and not game.over else None

    def _drop(self, user: User | None, text: str) -> None:
        if seated := self._seat_of(user):
            seated[0].engine.drop(seated[1], text)
            seated[0].catch_up()

    async def _handle(self, connection: _Connection, message: Message) -> None:
        content, user = message.content, connection.user
        if connection.writer.is_closing():
            return
        if user and content.name == "ping":
            if envelope.whole(content, "flags", 0) & envelope.PING:
                connection.send(
                    message.receiver, message.sender, Node("ping", {"flags": envelope.PONG})
                )
        elif user is None or message.receiver == ADMIN:
            await self._administer(connection, message)
        elif seated := self._seat_of(user):
            game, seat = seated
            if message.sender != envelope.manufacturer(seat):
                raise ProtocolError(f"its sender is not {envelope.manufacturer(seat)}")
            game.engine.receive(read_sent(message.receiver, content, game.engine.day, seat))
            game.catch_up()

    async def _administer(self, connection: _Connection, message: Message) -> None:
        content, user = message.content, connection.user
        kind = envelope.whole(content, "type", 0) if content.name == "adminContent" else None
        reply = partial(
            connection.send, ADMIN, user.name if user else message.sender[:MAX_NAME_LENGTH]
        )
        if kind == Admin.QUIT:
            reply(admin(kind))
            connection.writer.close()
        elif kind == Admin.LOG_IN and user is None:
            self._log_in(connection, envelope.text(params_of(content), "name", ""))
        elif user is None:
            reply(admin(Admin.LOG_IN, error=AdminError.NOT_LOGGED_IN))
        elif kind == Admin.TIME:
            reply(admin(kind, {"time": Long(wall_time() * 1000)}))
        elif kind == Admin.NEXT_GAME:
            game, later = self._schedule.next_game(user), wall_time() + ASK_AGAIN_SECONDS
            reply(admin(kind, _announce(game) if game else {"nextTime": Long(later * 1000)}))
        elif kind == Admin.JOIN:
            wanted = envelope.text(params_of(content), "type", envelope.GAME_TYPE)
            if wanted != envelope.GAME_TYPE:
                reply(admin(kind, error=AdminError.NO_GAME, reason=wanted[:MAX_NAME_LENGTH]))
            else:
                await self._ready.wait()
                reply(admin(kind, _announce(self._schedule.join(user))))
        elif kind is None:
            why = f"{content.name} not supported"
            reply(
                admin(
                    Admin.ERROR, {"name": content.name}, error=AdminError.NOT_SUPPORTED, reason=why
                )
            )
        else:
            reply(admin(kind, error=AdminError.NOT_SUPPORTED))

    def _log_in(self, connection: _Connection, name: str) -> None:
        if not 0 < len(name) <= MAX_NAME_LENGTH:
            why = f"a name needs 1 to {MAX_NAME_LENGTH} characters"
            connection.send(
                ADMIN, "", admin(Admin.LOG_IN, error=AdminError.NOT_LOGGED_IN, reason=why)
            )
            return
        user = self._schedule.log_in(name)
        seated = self._seat_of(user)  # first, since it can send a morning
        if old := self._connections.get(user):
            words = {"title": "Multiple connections", "message": f"{name} has logged in again."}
            old.send(ADMIN, name, Node("alert", words))
            old.writer.close()
        connection.user, self._connections[user] = user, connection
        connection.send(
            ADMIN, name, admin(Admin.LOG_IN, {"server.version": envelope.SERVER_VERSION})
        )
        if seated:
            self._introduce(*seated, rejoining=True)

    def _introduce(self, game: LiveGame[ScmEngine], seat: int, rejoining: bool) -> None:
        engine = game.engine
        started = events.Started(0, engine.rules, engine.world.rates)
        info = setup.StartInfo(
            game.id,
            game.start,
            1 / game.clock.speed,
            started,
            tuple(game.names),
            envelope.factory(seat),
        )
        contents = [setup.write_start_info(info), setup.BILL_OF_MATERIALS, setup.COMPONENT_CATALOG]
        if rejoining and (
            told := write_told(events.Rejoined(engine.day, seat, engine.open_orders(seat)))
        ):
            contents.insert(1, told[1])
        for content in contents:
            self._tell(game, seat, envelope.COORDINATOR, content)

    def _broadcast(self, game: LiveGame[ScmEngine], happenings: list[events.Event]) -> None:
        for event in happenings:
            seats = [
                seat for seat in range(len(game.users)) if getattr(event, "seat", seat) == seat
            ]
            told = write_told(event) if seats else None
            for seat in seats:
                if isinstance(event, events.Started):
                    self._introduce(game, seat, rejoining=False)
                elif told:
                    self._tell(game, seat, *told)

    def _tell(self, game: LiveGame[ScmEngine], seat: int, sender: str, content: Node) -> None:
        if connection := self._connections.get(game.users[seat]):
            connection.send(sender, envelope.manufacturer(seat), content)


def _announce(game: LiveGame[ScmEngine]) -> dict[str, int | str]:
    start = Long(game.start * 1000)
    return {
        "type": envelope.GAME_TYPE,
        "simulation": game.id,
        "startTime": start,
        "role": "PCManufacturer",
    }
