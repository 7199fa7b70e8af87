"""`tacbot bench faults`: the real client against the real server, through a faulty link.

A seed draws the game, the link's failures and the client's restarts, and always plays out alike.
"""

import asyncio
import contextlib
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from structlog.testing import capture_logs

from agent.live.recorder import PlayedGame, Recorder
from protocol.clock import monotonic, wall_time
from protocol.journal import stream_events
from protocol.log import log
from protocol.scm.rules import Rules as ScmRules
from protocol.strategy import Strategy
from protocol.terminal import command_line
from protocol.travel.rules import Rules as TravelRules
from tacbot._agents.names import find
from tacbot._games.game import Game
from tacbot._games.names import all_games
from tacbot._testing.audits import HOLDINGS, TWICE, Finding, Turn, audit_scm, audit_travel
from tacbot._testing.faulty_link import Failure, Outage
from tacbot._testing.virtual_loop import Deadlock, run_virtually, take
from tacbot._testing.virtual_server import WAIT_SECONDS, VirtualServer, virtual_server

HUNG, CRASHED = "hung", "crashed"
# One seed in so many plays the standard game, and the others a short one.
STANDARD_EVERY = 100
# A client that has no result this long after its game's end has hung.
GRACE_SECONDS = 300.0
# Restarts fall in this first share of a game. One that is too late joins the next game instead,
# as it should, so a client that is not back by then gets a sound link until it is.
RESTART_SHARE = 0.6


@dataclass(frozen=True)
class Script:
    standard: Any
    short: Any
    seconds: Callable[[Any], float]
    players: tuple[str, ...]
    field: tuple[str, ...]
    mean_bytes: tuple[int, int]  # between two faults: to the client, and from it
    audit: Callable[..., Any]


SCRIPTS = {
    "travel": Script(
        TravelRules(),
        TravelRules(length=80, hotel_period=20, agents=3, clients=4, rooms=4),
        lambda rules: rules.length,
        players=("scalper", "walverine", "earlybird", "dummy"),
        field=("scalper", "dummy"),
        mean_bytes=(60_000, 15_000),
        audit=audit_travel,
    ),
    "scm": Script(
        ScmRules(),
        ScmRules(days=14, agents=2, high_demand=(5, 20), mid_demand=(5, 20), low_demand=(5, 20)),
        lambda rules: rules.days * rules.seconds_per_day,
        players=("dummy",),
        field=("dummy",),
        mean_bytes=(12_000, 2_500),
        audit=audit_scm,
    ),
}


@dataclass
class Outcome:
    findings: list[Finding] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0  # on the virtual clock
    events: list[Any] = field(default_factory=list)  # the client's


def run(games: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    """Plays that many games of each kind."""
    counts = {name: Counter(dict.fromkeys((HOLDINGS, TWICE, HUNG, CRASHED), 0)) for name in SCRIPTS}
    failures, simulated = [], 0.0
    for game in all_games():
        game.warm_up()
    began = time.process_time()
    for each in range(seed, seed + games):
        for game in all_games():
            outcome = trial(game, each)
            simulated += outcome.seconds
            counts[game.name].update([*outcome.counts.elements(), *dict(outcome.findings)])
            for kind, details in outcome.findings[:1]:
                failures.append({"game": game.name, "seed": each, "check": kind, "what": details})
                again = command_line("bench", "faults", "--seed", each, "--size", 1)
                log.error(f"{game.title}, seed {each}: {details}. Repeat it with: {again}")
        step()
    spent = time.process_time() - began
    return {
        "baseline": "real time",
        "games": games * len(SCRIPTS),
        "failed": len(failures),
        "failures": failures,
        "speedup": simulated / spent,
        "cpu_seconds": spent,
        **{name: dict(count) for name, count in counts.items()},
    }


def trial(game: Game, seed: int) -> Outcome:
    outcome = Outcome()
    log.ready()  # or setting it up would end the capture
    with tempfile.TemporaryDirectory() as folder, capture_logs():
        try:
            run_virtually(_Trial(game, seed, Path(folder), outcome).run())
        except (TimeoutError, Deadlock):
            outcome.findings.append((HUNG, "the client never finished its game"))
        except Exception as error:
            outcome.findings.append((CRASHED, repr(error)))
    return outcome


class _Trial:
    def __init__(self, game: Game, seed: int, folder: Path, outcome: Outcome) -> None:
        self._game, self._seed, self._folder, self._outcome = game, seed, folder, outcome
        self._script, self._rng = SCRIPTS[game.name], random.Random(seed)
        standard = seed % STANDARD_EVERY == STANDARD_EVERY - 1
        self._rules = self._script.standard if standard else self._script.short
        self._length = self._script.seconds(self._rules)
        self._recipe = find(game, self._rng.choice(self._script.players))
        self._strategy: Strategy[Any, Any]
        self._turns: list[Turn] = []
        self._playing = False

    async def run(self) -> None:
        findings, latency = self._outcome.findings, self._rng.choice((0.001, 0.01, 0.05))
        asyncio.get_running_loop().set_exception_handler(
            lambda _, facts: findings.append((CRASHED, repr(facts.get("exception", facts))))
        )
        field, served = self._script.field, self._folder / "server"
        async with (
            asyncio.timeout(2 * self._length + GRACE_SECONDS),
            virtual_server(self._game, self._rules, field, self._seed, served, latency) as server,
        ):
            played = await self._play_with_restarts(server)
            game = await server.finished.get()
        self._outcome.seconds, self._outcome.events = monotonic(), played.events
        self._outcome.counts += server.link.failures
        assert game.journal is not None
        truth = list(stream_events(game.journal.path, self._game.events))
        findings += self._script.audit(played.events, self._turns, game, truth)
        await asyncio.sleep(GRACE_SECONDS)
        if left := asyncio.all_tasks() - {asyncio.current_task()}:
            findings.append((HUNG, f"tasks are left running: {left}"))

    async def _play_with_restarts(self, server: VirtualServer) -> PlayedGame[Any, Any]:
        rng, last = self._rng, WAIT_SECONDS + RESTART_SHARE * self._length
        server.link.next_outage, server.link.outage = self._draw_outage, self._draw_outage()
        client = asyncio.create_task(self._play(server))
        try:
            for moment in sorted(rng.uniform(0, last) for _ in range(rng.randrange(3))):
                await asyncio.sleep(moment - monotonic())
                client.cancel()
                with contextlib.suppress(asyncio.CancelledError):
                    await client
                self._outcome.counts["restart"] += 1
                self._playing = False
                self._harm_journals()
                await asyncio.sleep(rng.uniform(0, 5))
                client = asyncio.create_task(self._play(server))
            await asyncio.sleep(last - monotonic())
            while not self._playing and not client.done():
                server.link.outage = None
                await asyncio.sleep(0.1)
            server.link.outage = server.link.outage or self._draw_outage()
            return await client
        finally:
            client.cancel()

    def _draw_outage(self) -> Outage:
        rng, upstream = self._rng, self._rng.random() < 0.5
        failure = rng.choice([Failure.CUT, Failure.CUT, *Failure])
        return Outage(
            failure, upstream, int(rng.expovariate(1 / self._script.mean_bytes[upstream]))
        )

    def _harm_journals(self) -> None:
        """A client may come back on another computer, or after its disk filled up."""
        fate = self._rng.choice(("kept", "kept", "torn", "lost"))
        for path in sorted(self._folder.glob("*.jsonl")):
            if fate == "lost":
                path.unlink()
            elif fate == "torn":
                path.write_bytes(path.read_bytes()[: -self._rng.randrange(1, 2000)])

    async def _play(self, server: VirtualServer) -> PlayedGame[Any, Any]:
        self._strategy = self._recipe.make(self._seed, 0, self._game.load_history(None))
        async with self._game.client(server.login, Recorder(self._folder, screen=self)) as client:
            return await client.play(self)

    def decide(self, view: Any) -> Any:
        self._turns.append(Turn(wall_time(), view, self._strategy.decide(view)))
        take(self._rng.expovariate(1.0))
        return self._turns[-1].decision

    def note(self, event: Any) -> None:
        self._playing = True

    def show(self, view: Any) -> None:
        pass
