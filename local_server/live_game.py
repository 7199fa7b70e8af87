"""One game on the wall clock: the engine, its journal, and the strategies that fill empty seats."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import structlog

from local_server.simulation import Engine
from protocol.clock import GameClock, monotonic, wall_time
from protocol.journal import Header, Journal
from protocol.strategy import Strategy
from protocol.thinking import think

log = structlog.get_logger()

TURN_SECONDS = 0.5

GameEngine = TypeVar("GameEngine", bound=Engine[Any, Any])


@dataclass(frozen=True, kw_only=True)
class Hosting:
    """How a server runs its games of one kind."""

    rules: Any
    out: Path
    seed: int  # of the first game; each later one takes the next
    # Given a game's seed, an empty seat and how many were filled before it: a name and a strategy.
    fill: Callable[[int, int, int], tuple[str, Strategy[Any, Any]]]
    on_result: Callable[["LiveGame[Any]"], None]
    speed: float = 1.0
    wait: float = 10.0


@dataclass(frozen=True)
class User:
    id: int
    name: str


class LiveGame(Generic[GameEngine]):
    def __init__(
        self, kind: str, number: int, seed: int, engine: GameEngine, hosting: Hosting, pace: float
    ) -> None:
        """`pace` is how much game time passes in a second at speed 1."""
        self.kind, self.id, self.seed, self.engine = kind, number, seed, engine
        self.users: list[User] = []
        self.names: list[str] = []
        # The Travel wire counts whole seconds.
        self.start = math.ceil(wall_time() + hosting.wait)
        self.clock = GameClock(monotonic() + self.start - wall_time(), hosting.speed * pace)
        self.journal: Journal | None = None
        self.on_events: Callable[[list[Any]], None] = lambda _: None
        self._hosting = hosting

    @property
    def started(self) -> bool:
        return self.journal is not None

    @property
    def over(self) -> bool:
        return self.engine.next_tick is None

    def catch_up(self) -> None:
        """Bring the engine to the present, and pass on what has happened."""
        if self.journal is None:
            return
        self.engine.advance(math.floor(self.clock.now() * 1000) / 1000)
        if events := self.engine.take_events():
            self.on_events(events)
            self.journal.write(events)

    async def run(self) -> None:
        await self.clock.sleep_until(0)
        empty = range(len(self.users), self._hosting.rules.agents)
        fillers = [self._hosting.fill(self.seed, seat, nth) for nth, seat in enumerate(empty)]
        self.names = [user.name for user in self.users] + [name for name, _ in fillers]
        header = Header(
            game=self.kind, seed=self.seed, seats=tuple(self.names), id=self.id, started=self.start
        )
        with Journal(
            self._hosting.out, f"{self.kind}-game{self.id}-server", header
        ) as self.journal:
            log.info("game started", game=self.id, seed=self.seed, journal=str(self.journal.path))
            one_at_a_time = asyncio.Lock()
            players = [
                asyncio.create_task(self._play(seat, strategy, one_at_a_time))
                for seat, (_, strategy) in zip(empty, fillers, strict=True)
            ]
            try:
                while (tick := self.engine.next_tick) is not None:
                    self.catch_up()
                    await self.clock.sleep_until(tick)
            finally:
                for player in players:
                    player.cancel()
        self._hosting.on_result(self)

    async def _play(self, seat: int, strategy: Strategy[Any, Any], turn: asyncio.Lock) -> None:
        """Strategies think in turn, so that clients get prompt replies."""
        wake, warned = 0.0, False
        while wake < self._hosting.rules.length:
            await self.clock.sleep_until(wake)
            async with turn:
                self.catch_up()
                view = self.engine.view(seat)
                thinking = asyncio.ensure_future(think(strategy, view))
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
