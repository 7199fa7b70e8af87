"""One game on the wall clock: the engine, its journal, and the strategies that fill empty seats."""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import structlog

from local_server.travel.engine import Ids, TravelEngine
from protocol.clock import GameClock
from protocol.journal import Header, Journal
from protocol.travel.events import Scored
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import TravelDecision, TravelStrategy

log = structlog.get_logger()


@dataclass(frozen=True, kw_only=True)
class Hosting:
    """How a server runs its games."""

    out: Path
    seed: int  # of the first game; each later one takes the next
    # Given a game's seed, an empty seat and how many were filled before it: a name and a strategy.
    fill: Callable[[int, int, int], tuple[str, TravelStrategy]]
    rules: Rules = STANDARD
    speed: float = 1.0
    wait: float = 10.0


@dataclass(frozen=True)
class User:
    id: int
    name: str


class LiveGame:
    def __init__(self, number: int, hosting: Hosting, ids: Ids) -> None:
        self.id = number
        self.seed = hosting.seed + number - 1
        self.users: list[User] = []
        self.names: list[str] = []
        self.engine = TravelEngine(self.seed, hosting.rules, ids)
        self.scores: list[Scored] = []
        # The wire counts whole seconds.
        self.start = math.ceil(time.time() + hosting.wait)
        self.clock = GameClock(time.monotonic() + self.start - time.time(), hosting.speed)
        self.journal: Journal | None = None
        self._hosting = hosting

    @property
    def started(self) -> bool:
        return self.journal is not None

    @property
    def over(self) -> bool:
        return self.engine.next_tick is None

    def wall_time(self, moment: float | None) -> int:
        """A game time as the wire states it: whole seconds since 1970, and 0 for none."""
        return 0 if moment is None else int(self.start + moment / self.clock.speed)

    def catch_up(self) -> None:
        """Bring the engine to the present, and journal what has happened."""
        if self.journal is None:
            return
        self.engine.advance(math.floor(self.clock.now() * 1000) / 1000)
        if events := self.engine.take_events():
            self.scores += [event for event in events if isinstance(event, Scored)]
            self.journal.write(events)

    async def run(self) -> None:
        await self.clock.sleep_until(0)
        empty = range(len(self.users), self.engine.rules.agents)
        fillers = [self._hosting.fill(self.seed, seat, nth) for nth, seat in enumerate(empty)]
        self.names = [user.name for user in self.users] + [name for name, _ in fillers]
        header = Header(
            game="travel", seed=self.seed, seats=tuple(self.names), id=self.id, started=self.start
        )
        with Journal(self._hosting.out, f"travel-game{self.id}-server", header) as self.journal:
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

    async def _play(self, seat: int, strategy: TravelStrategy, turn: asyncio.Lock) -> None:
        """Strategies think off the event loop, and in turn, so that clients get prompt replies."""
        wake = 0.0
        while wake < self.engine.rules.length:
            await self.clock.sleep_until(wake)
            async with turn:
                self.catch_up()
                view = self.engine.view(seat)
                try:
                    decision = await asyncio.to_thread(strategy.decide, view)
                except Exception:
                    log.exception("strategy failed", game=self.id, agent=self.names[seat])
                    decision = TravelDecision()
                self.catch_up()
                if self.over:
                    return
                wake = self.engine.carry_out(seat, view, decision)
                self.catch_up()
