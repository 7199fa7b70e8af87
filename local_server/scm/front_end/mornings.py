"""What the SCM server sends unasked: the start of a game, and each morning."""

from collections import Counter, deque
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from local_server.hosting.live_game import LiveGame, User
from local_server.network.connections import Connection
from local_server.scm.engine.engine import ScmEngine
from protocol.scm import events
from protocol.scm.wire import envelope, setup
from protocol.scm.wire.envelope import ADMIN, COORDINATOR, Message
from protocol.scm.wire.messages import write_told
from protocol.scm.wire.transport import Node, Writer

MAX_UNREAD_BYTES = 2 << 20  # as on the original server

Game = LiveGame[ScmEngine, events.Event]


class Session:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.user: User | None = None
        self._encoder = Writer()

    def send(self, sender: str, receiver: str, content: Node) -> None:
        connection = self.connection
        if connection.is_open and connection.transport.get_write_buffer_size() > MAX_UNREAD_BYTES:
            connection.abort()
        if connection.is_open:
            message = Message(sender, receiver, content).as_node()
            connection.transport.write(self._encoder.frame([message]))


@dataclass
class _Day:
    day: int = 0
    told: list[tuple[int | None, str, Node]] = field(default_factory=list)  # to None for all
    sent: Counter[int] = field(default_factory=Counter)  # messages, by seat


class Mornings:
    def __init__(self) -> None:
        self._sessions: dict[User, Session] = {}
        self._days: WeakKeyDictionary[Game, deque[_Day]] = WeakKeyDictionary()

    def connect(self, user: User, session: Session) -> None:
        """A name has one connection. The last is told so, and what it has sent is dropped."""
        if old := self._sessions.get(user):
            title, message = "Multiple connections", f"{user.name} has logged in again."
            old.send(ADMIN, user.name, Node("alert", {"title": title, "message": message}))
            old.connection.close()
        session.user, self._sessions[user] = user, session

    def broadcast(self, game: Game, happenings: list[events.Event]) -> None:
        days = self._days.setdefault(game, deque([_Day()], maxlen=2))  # yesterday and today
        seats = range(len(game.users))
        for event in happenings:
            if event.day > days[-1].day:
                days.append(_Day(event.day))
            seat = event.seat if isinstance(event, events.SeatHappening) else None
            if isinstance(event, events.Started):
                for one in seats:
                    self._introduce(game, one)
            elif isinstance(event, events.Sent):
                days[-1].sent[event.seat] += 1
            elif (seat is None or seat in seats) and (told := write_told(event)):
                days[-1].told.append((seat, *told))
                for one in seats if seat is None else [seat]:
                    self._tell(game, one, *told)

    def rejoin(self, game: Game, user: User, resume: bool) -> None:
        """Our client asks to `resume`, and is then told enough to play the day that has begun."""
        seat, engine = game.users.index(user), game.engine
        told = write_told(events.Rejoined(engine.day, seat, engine.open_orders(seat)))
        assert told is not None
        if resume:
            told[1].attributes[setup.LAST_ID_KEY] = engine.states[seat].last_id
            told[1].attributes[setup.SENT_KEY] = self._days[game][-1].sent[seat]
        self._introduce(game, seat, told[1])
        if resume:
            self._repeat(game, seat, self._days[game][-1])

    def repeat_ending(self, game: Game, user: User) -> None:
        """For a client that missed it. The last morning comes too, as the end shows no stock."""
        for day in self._days.get(game, ()):
            self._repeat(game, game.users.index(user), day)

    def _repeat(self, game: Game, seat: int, day: _Day) -> None:
        for receiver, sender, content in day.told:
            if receiver in (seat, None):
                self._tell(game, seat, sender, content)

    def _introduce(self, game: Game, seat: int, *open_orders: Node) -> None:
        started = events.Started(0, game.engine.rules, game.engine.world.rates)
        day_seconds, names = 1 / game.clock.speed, tuple(game.names)
        info = setup.StartInfo(
            game.id, game.start, day_seconds, started, names, envelope.factory(seat)
        )
        catalogs = setup.BILL_OF_MATERIALS, setup.COMPONENT_CATALOG
        for content in (setup.write_start_info(info), *open_orders, *catalogs):
            self._tell(game, seat, COORDINATOR, content)

    def _tell(self, game: Game, seat: int, sender: str, content: Node) -> None:
        if session := self._sessions.get(game.users[seat]):
            session.send(sender, envelope.manufacturer(seat), content)
