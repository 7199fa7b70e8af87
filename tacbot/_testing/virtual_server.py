"""One game on our server, on the virtual clock, with a faulty link in front of it."""

import asyncio
import contextlib
import random
from collections.abc import AsyncIterator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import structlog

from agent.live.link import Login
from local_server.hosting.live_game import Hosting, LiveGame
from local_server.network.listening import serving
from protocol.strategy import Strategy
from tacbot._agents.names import find
from tacbot._games.game import Game
from tacbot._testing.faulty_link import HOST, FaultyLink

WAIT_SECONDS = 4.0


@dataclass
class VirtualServer:
    link: FaultyLink
    login: Login  # through the link. The first to log in gets seat 0.
    finished: asyncio.Queue[LiveGame[Any]]


@contextlib.asynccontextmanager
async def virtual_server(
    game: Game, rules: Any, field: Sequence[str], seed: int, out: Path, latency: float
) -> AsyncIterator[VirtualServer]:
    def fill(seed: int, seat: int, nth: int) -> tuple[str, Strategy[Any, Any]]:
        name = field[nth % len(field)]
        return name, find(game, name).make(seed, seat, game.load_history(None))

    finished: asyncio.Queue[LiveGame[Any]] = asyncio.Queue()
    hosting = Hosting(
        rules=rules, out=out, seed=seed, fill=fill, on_result=finished.put_nowait, wait=WAIT_SECONDS
    )
    async with serving(HOST) as server:
        server.ready.set()
        port = await server.listen(0, game.front_end(hosting))
        link = FaultyLink(port, random.Random(f"link {seed}"), latency)
        yield VirtualServer(link, Login(HOST, await link.listen(), "me", "secret"), finished)


@contextlib.contextmanager
def no_logs() -> Iterator[None]:
    """Thousands of lost connections are the point here, and no news."""

    def drop(*_: object) -> Any:
        raise structlog.DropEvent

    before = structlog.get_config()["processors"]
    structlog.configure(processors=[drop])
    try:
        yield
    finally:
        structlog.configure(processors=before)
