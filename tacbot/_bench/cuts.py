"""`tacbot bench cuts`: what a connection that is cut every game-minute costs roxybot."""

import asyncio
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from structlog.testing import capture_logs

from agent.live.recorder import Recorder
from protocol.clock import monotonic
from protocol.log import log
from protocol.travel.rules import STANDARD
from tacbot._agents.names import find
from tacbot._games.travel import GAME
from tacbot._testing.faulty_link import Failure, FaultyLink, Outage
from tacbot._testing.virtual_loop import run_virtually
from tacbot._testing.virtual_server import WAIT_SECONDS, virtual_server

FIELD = ("dummy", "scalper", "dummy", "walverine", "dummy", "earlybird", "dummy")
LINKS = {"sound": None, "cut": Failure.CUT, "half_open": Failure.HALF_OPEN}
LATENCY = 0.01
# About what the client sends in one download and upload, so that a cut can fall anywhere in them.
BURST_BYTES = 6000


def run(games: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    GAME.warm_up()
    played: dict[str, list[tuple[float, int, int]]] = {name: [] for name in LINKS}
    began = time.process_time()
    for each in range(seed, seed + games):
        for name, fault in LINKS.items():
            log.ready()  # or setting it up would end the capture
            with tempfile.TemporaryDirectory() as folder, capture_logs():
                played[name].append(run_virtually(_play(each, fault, Path(folder))))
        step()
    sound = [score for score, _, _ in played["sound"]]
    report: dict[str, Any] = {
        "baseline": "real time",
        "games": games,
        "speedup": games * len(LINKS) * STANDARD.length / (time.process_time() - began),
    }
    for name, rows in played.items():
        scores, faults, missed = zip(*rows, strict=True)
        report[name] = {"mean_score": fmean(scores), "faults": sum(faults), "missed": sum(missed)}
        if LINKS[name]:
            changes = [100 * (a - b) / fmean(sound) for a, b in zip(scores, sound, strict=True)]
            report[name]["change_percent"] = fmean(changes)
            report[name]["standard_error"] = stdev(changes) / games**0.5 if games > 1 else None
    return report


async def _play(seed: int, fault: Failure | None, out: Path) -> tuple[float, int, int]:
    """The score by the server's count, the faults that struck, and the deadlines missed."""
    strategy = find(GAME, "roxybot").make(seed, 0, GAME.load_history(None))
    async with (
        virtual_server(GAME, STANDARD, FIELD, seed, out, LATENCY) as server,
        GAME.client(server.login, Recorder(out)) as client,
    ):
        playing = asyncio.create_task(client.play(strategy))
        if fault:
            await _strike_each_minute(server.link, fault, random.Random(seed))
        missed, game = (await playing).missed_deadlines, await server.finished.get()
    return game.engine.scores[0].score, server.link.failures.total(), missed


async def _strike_each_minute(link: FaultyLink, fault: Failure, rng: random.Random) -> None:
    for minute in range(0, STANDARD.length, 60):
        await asyncio.sleep(WAIT_SECONDS + minute + rng.uniform(0, 55) - monotonic())
        link.outage = Outage(fault, upstream=True, after=rng.randrange(BURST_BYTES))
