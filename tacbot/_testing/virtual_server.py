"""One game on our server, on the virtual clock, with a faulty link in front of it."""

import asyncio
import contextlib
import random
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from agent.live.link import Login
from local_server.hosting.live_game import AnyGame, HostedRules, Hosting
from local_server.network.listening import serving
from tacbot._agents.filling import filler
from tacbot._agents.seating import recipes_for
from tacbot._games.game import Game
from tacbot._testing.faulty_link import HOST, FaultyLink

WAIT_SECONDS = 4.0


@dataclass
class VirtualServer:
    link: FaultyLink
    login: Login  # through the link. The first to log in gets seat 0.
    finished: asyncio.Queue[AnyGame]


@contextlib.asynccontextmanager
async def virtual_server(
    game: Game, rules: HostedRules, field: Sequence[str], seed: int, out: Path, latency: float
) -> AsyncIterator[VirtualServer]:
    finished: asyncio.Queue[AnyGame] = asyncio.Queue()
    fill = filler(game, recipes_for(game, field), game.load_history(None))
    hosting = Hosting(game, rules, fill, out, seed, finished.put_nowait, wait=WAIT_SECONDS)
    async with serving(HOST) as server:
        server.ready.set()
        port = await server.listen(0, game.front_end(hosting))
        link = FaultyLink(port, random.Random(f"link {seed}"), latency)
        yield VirtualServer(link, Login(HOST, await link.listen(), "me", "secret"), finished)
