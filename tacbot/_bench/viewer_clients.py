"""The clients of `tacbot bench viewer`. Each role runs in a worker, and tells what it sees."""

import asyncio
import io
import random
import runpy
import socket
import sys
from typing import Any

import aiohttp

from protocol.clock import wall_time
from protocol.travel.goods import FLIGHTS
from tacbot._bench.server_clients import AGENTS, HOST, Seen, logged_in
from tacbot._workers.worker_main import tell

SPECTATORS, SEATS = 100, 8
PROBE_SECONDS = 0.02
UPGRADE = (
    "Upgrade: websocket\r\nConnection: Upgrade\r\n"
    f"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {'A' * 22}==\r\n"
)


async def players(port: int, period: int, seed: int) -> None:
    """The agents of one game. One also asks for a quote 50 times a second."""
    table, seen = [await logged_in(port, name) for name in AGENTS[:SEATS]], Seen()
    await asyncio.gather(*(agent.join(seen) for agent in table))
    probe = await logged_in(port, AGENTS[0])
    probe.game, probe.start, probe.first = table[0].game, table[0].start, table[0].first
    tell((probe.game, probe.start))

    async def ask_often() -> None:
        await probe.until(PROBE_SECONDS)
        while wall_time() < probe.start + 9 * period - 10 * PROBE_SECONDS:
            await probe.quotes(FLIGHTS[:1])
            await asyncio.sleep(PROBE_SECONDS)

    games = (agent.play(period, random.Random(f"{seed} {n}")) for n, agent in enumerate(table))
    await asyncio.gather(*games, table[1].watch_hotels(period), ask_often())
    waits = [wait for _, wait in probe.seen.replies]
    tell({"waits": waits, "closings": seen.closings})


async def spectators(port: int, period: int, game: int, past_game: str) -> None:
    """They arrive in the game's first seconds. One stalls, and one also opens a past game."""
    feed = f"/data/live/travel/{game}"

    async def fetch(path: str) -> None:
        async with session.get(path) as response:
            await response.read()

    async def watch(place: int) -> int:
        """The hotel closings that it was shown, if it stayed to the end."""
        await asyncio.sleep(place / SPECTATORS * period)
        await fetch(feed.removeprefix("/data"))
        async with session.ws_connect(feed) as messages:
            told: list[Any] = [message.json() async for message in messages]
        rows = (row for message in told for row in message.get("rows", ()))
        return sum(row[0] == "close" for row in rows) * bool(told[-1].get("ending"))

    with _stalled(port, feed, UPGRADE), _stalled(port, f"/files/{past_game}", ""):
        async with aiohttp.ClientSession(
            f"http://{HOST}:{port}", connector=aiohttp.TCPConnector(limit=0), raise_for_status=True
        ) as session:
            opening = asyncio.create_task(fetch(f"/data/replay/{past_game}"))
            closings = await asyncio.gather(*map(watch, range(SPECTATORS - 1)))
            await opening
    tell(closings)


def _stalled(port: int, path: str, headers: str) -> socket.socket:
    """It asks, and never reads."""
    line = socket.socket()
    line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    line.connect((HOST, port))
    line.sendall(f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\n{headers}\r\n".encode())
    return line


def command(*arguments: str) -> None:
    """Runs `tacbot`, and tells what it prints."""

    class Printed(io.StringIO):
        def write(self, text: str) -> int:
            tell(text)
            return len(text)

    sys.argv, sys.stdout = ["tacbot", *arguments], Printed()
    runpy.run_module("tacbot", run_name="__main__")
