"""One game on the wall clock: the engine, its journal, and the strategies that fill empty seats."""

import asyncio
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, Protocol, TypeAlias, TypeVar

from local_server.hosting.archive import keep, write_original_log
from local_server.hosting.broadcast import Broadcast, Event
from local_server.hosting.score_file import Finished, ScoreFile, SeatScore
from local_server.match import Engine
from protocol.clock import GameClock, monotonic, wall_time
from protocol.journal import Header, Journal, Suspended, stream_events
from protocol.log import log
from protocol.results import GameResult
from protocol.strategy import Strategy, dismiss_all
from protocol.thinking import think

TURN_SECONDS = 0.5
# A game looks at the clock this often, and takes a much longer gap for a suspension.
HEARTBEAT_SECONDS, SUSPENDED_SECONDS = 1.0, 3.0


class HostedGame(Protocol):
    name: ClassVar[str]
    events: ClassVar[Any]  # the union of a journal's lines


class HostedRules(Protocol):
    @property
    def agents(self) -> int: ...

    @property
    def length(self) -> int: ...


Rules = TypeVar("Rules", bound=HostedRules, covariant=True)
GameEngine = TypeVar("GameEngine", bound=Engine[Any, Any])
AnyGame: TypeAlias = "LiveGame[Any, Any]"
# Given a game's seed, an empty seat and how many were filled before it: a name and a strategy.
Fill = Callable[[int, int, int], tuple[str, Strategy[Any, object]]]


@dataclass(frozen=True)
class Hosting(Generic[Rules]):
    """How a server runs its games of one kind."""

    game: HostedGame
    rules: Rules
    fill: Fill
    out: Path
    # Of the first game, and each later one takes the next. With None each has a secret one.
    seed: int | None
    on_result: Callable[[AnyGame], object]
    speed: float = 1.0
    wait: float = 10.0
    in_turn: bool = False  # a new game waits for those that are running, so that their players meet
    score_file: ScoreFile | None = None  # with one, each game also gets an original server's log
    on_new_game: Callable[[AnyGame], None] = lambda _: None


@dataclass(frozen=True)
class Hooks(Generic[GameEngine, Event]):
    """What a front end adds to the running of its games."""

    new_engine: Callable[[int], GameEngine]  # from a seed
    public_rows: Callable[[Sequence[Event]], Sequence[object]]
    log_suffix: str
    write_log: Callable[[Header, Sequence[int], Iterable[Event]], Iterable[bytes]]
    pace: float = 1.0  # how much game time passes in a second at speed 1
    on_events: Callable[["LiveGame[GameEngine, Event]", list[Event]], None] = lambda *_: None
    # Given a view, the time at which its strategy asked to wake, and the speed: the view to show.
    at_wake: Callable[[Any, float, float], object] = lambda view, *_: view


@dataclass(frozen=True)
class User:
    id: int
    name: str


class LiveGame(Generic[GameEngine, Event]):
    def __init__(
        self,
        hooks: Hooks[GameEngine, Event],
        hosting: Hosting[HostedRules],
        number: int,
        seed: int,
        delay: float,
    ) -> None:
        """It starts `delay` seconds from now, or just after: the Travel wire counts whole ones."""
        self.id, self.seed, self.engine = number, seed, hooks.new_engine(seed)
        self.kind, self.length = hosting.game.name, hosting.rules.length
        self._hooks, self._hosting = hooks, hosting
        self.users: list[User] = []
        self.names: list[str] = []
        self.competition: str | None = None
        self.round: int | None = None  # of that competition, from 1
        self.start = math.ceil(wall_time() + delay)
        self.clock = GameClock(monotonic() + self.start - wall_time(), hosting.speed * hooks.pace)
        self.journal: Journal | None = None
        self.suspensions: list[Suspended] = []
        self.broadcast = Broadcast(hooks.public_rows)
        self.closed = False  # it is over, and its journal is complete
        self.archiving = False  # its scores and its log are being written
        self._void = False
        self._awake = 0.0, 0.0  # when it last ran, by the monotonic clock and the wall's

    @property
    def started(self) -> bool:
        return self.journal is not None

    @property
    def over(self) -> bool:
        return self._void or self.engine.next_tick is None

    @property
    def time_of_day(self) -> float:
        """As its agents are told it, which setting the computer's clock does not disturb."""
        return self.start + self.clock.now() / self.clock.speed

    @property
    def seconds_left(self) -> float:
        return max(self.length - self.clock.now(), 0) / self.clock.speed

    @property
    def seconds_lost(self) -> float:
        return sum(suspension.seconds for suspension in self.suspensions)

    def agent_id(self, seat: int) -> int:
        """A user's id. The server's own agents count down from -1."""
        return self.users[seat].id if seat < len(self.users) else len(self.users) - seat - 1

    def result(self) -> GameResult:
        """Of a game that was played to its end."""
        journal = self.journal.path if self.journal and self.journal.whole else None
        results = self.engine.results(self.names)
        return GameResult(self.kind, self.seed, journal, results, tuple(map(str, self.suspensions)))

    def catch_up(self) -> None:
        """Bring the engine to the present."""
        if self.journal is None or self._void:
            return
        if not self.over:
            self._notice_suspension(self.journal)
        self.engine.advance(math.floor(self.clock.now() * 1000) / 1000)
        self.publish()

    def publish(self) -> int:
        """Pass on what has happened. Gives the bytes that it adds to the journal."""
        if self.journal is None or not (events := self.engine.take_events()):
            return 0
        before = self.journal.size
        self.journal.write(events)
        self._hooks.on_events(self, events)
        self.broadcast.add(events)
        return self.journal.size - before

    def _notice_suspension(self, journal: Journal) -> None:
        """A computer's sleep moves only the wall clock, on some systems."""
        before, self._awake = self._awake, (monotonic(), wall_time())
        gap = max(now - then for now, then in zip(self._awake, before, strict=True))
        if gap > SUSPENDED_SECONDS:
            lost = Suspended(round(before[0] - self.clock.zero, 1), round(gap, 1))
            self.suspensions.append(lost)
            journal.write([lost])
            log.warning(str(lost), game=self.id)

    async def run(self) -> None:
        await self.clock.sleep_until(0)
        try:
            await self._play_out()
        except Exception:  # whatever an agent has found, the other games go on
            self._void = True
            log.exception("the game failed, and is void", game=self.id)
            return
        finally:
            self.closed = True
        self.archiving, archiving = True, asyncio.gather(*self._archive())
        try:
            self._hosting.on_result(self)
            await asyncio.shield(archiving)
        finally:  # it is finished even if the server is stopped now
            await archiving
            self.archiving = False

    async def _play_out(self) -> None:
        kind, hosting = self.kind, self._hosting
        empty = range(len(self.users), hosting.rules.agents)
        fillers = [hosting.fill(self.seed, seat, nth) for nth, seat in enumerate(empty)]
        self.names = [user.name for user in self.users] + [name for name, _ in fillers]
        header = Header(
            game=kind, seed=self.seed, seats=tuple(self.names), id=self.id, started=self.start
        )
        self._awake = self.clock.zero, wall_time()
        stem = f"{kind}-game{self.id}-server"
        with Journal(hosting.out, stem, header, private=True) as self.journal:
            # The seed would tell every seat's clients, so only the result gives it.
            log.info("game started", game=self.id, journal=str(self.journal.path))
            if scores := hosting.score_file:
                keep(f"Game {self.id}'s id", partial(scores.note_start, kind, self.id))
            one_at_a_time = asyncio.Lock()
            players = [
                asyncio.create_task(self._play(seat, strategy, one_at_a_time))
                for seat, (_, strategy) in zip(empty, fillers, strict=True)
            ]
            try:
                self.catch_up()
                while (tick := self.engine.next_tick) is not None:
                    beat = self.clock.now() + HEARTBEAT_SECONDS * self.clock.speed
                    await self.clock.sleep_until(min(tick, beat))
                    self.catch_up()
            finally:
                for player in players:
                    player.cancel()
                dismiss_all((strategy for _, strategy in fillers), wait=False)

    def _archive(self) -> Iterator[asyncio.Future[None]]:
        if (scores := self._hosting.score_file) is None:
            return
        game = Finished(self.kind, self.id, self.start, self.seconds_lost, self.competition)
        seats = enumerate(self.result().results)
        rows = [SeatScore(one.agent, seat >= len(self.users), one.score) for seat, one in seats]
        overpaid = self.engine.overpayments()
        for one in overpaid:
            log.warning(str(one.flagged(self.kind, self.id, self.names)))
        add = partial(scores.add, game, rows, overpaid)
        yield keep(f"Game {self.id}'s part in the standings", add)
        if (journal := self.journal) and journal.whole:
            agents = [self.agent_id(seat) for seat in range(len(self.names))]
            events = stream_events(journal.path, self._hosting.game.events)
            lines = self._hooks.write_log(journal.header, agents, events)  # made as it is written
            write = partial(write_original_log, journal.path, self._hooks.log_suffix, lines)
            yield keep(f"Game {self.id}'s original log", write, slow=True)

    async def _play(self, seat: int, strategy: Strategy[Any, object], turn: asyncio.Lock) -> None:
        """Strategies think in turn, so that clients get prompt replies."""
        wake, warned = 0.0, False
        while wake < self.length:
            await self.clock.sleep_until(wake)
            async with turn:
                self.catch_up()
                view = self._hooks.at_wake(self.engine.view(seat), wake, self.clock.speed)
                seconds = ((self.engine.next_tick or 0) - self.clock.now()) / self.clock.speed
                thinking = asyncio.ensure_future(think(strategy, view, seconds))
                await asyncio.wait([thinking], timeout=TURN_SECONDS)
            if not thinking.done() and not warned:
                warned = True
                log.warning("a strategy is slow, and others no longer wait", agent=self.names[seat])
            decision = await thinking
            self.catch_up()
            if self.over:
                return
            wake = self.engine.carry_out(seat, view, decision)
            self.catch_up()
