"""`tacbot bench lobby`: how long the lobby takes with many past games, against its time with 50.

Each game has a journal, a log and its scores, as a server leaves them. The browser's figures need
Playwright and Chromium.
"""

from __future__ import annotations

import asyncio
import gzip
import os
import random
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

import aiohttp
import msgspec

from local_server.hosting.database import transaction
from local_server.hosting.score_file import LAYOUT, Competition, ScoreFile
from protocol.journal import Header
from protocol.travel.rules import Rules
from tacbot._api.play import play
from tacbot._api.serve import serve
from tacbot._games.names import game_named
from tacbot._testing.browser import NoBrowser, chromium
from tacbot._workers.background import Background

if TYPE_CHECKING:
    from playwright.sync_api import Page

GAME = game_named("travel")
FEW, TRIES, STUDENTS, GAMES_A_COMPETITION = 50, 9, 30, 50
# The first soon finds a page of games. The others look through every game for the oldest.
SEARCHES = "player=student7", "player=early", "number=1", "competition=Week 0"

Times = Iterator[tuple[str, float]]


def run(games: int, seed: int, step: Callable[[float], None]) -> dict[str, object]:
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        journal = play(agents="idle*8", rules=Rules(length=90, hotel_period=10), out=root).journal
        assert journal
        addresses, starts = [], []
        for name, count in (("few", FEW), ("many", games)):
            _fill(root / name, count, journal.read_bytes().partition(b"\n")[2], random.Random(seed))
            began = time.perf_counter()
            server = serve(port=0, scm_port=0, web_port=0, out=root / name)
            starts.append(time.perf_counter() - began)
            addresses.append(f"http://{stack.enter_context(server).addresses['web']}/")
            os.utime(root / name, (0, 0))  # as when no game has ended for a few seconds
        step(games / 2)
        report: dict[str, object] = {"games": [FEW, games], "seconds_to_start": starts}
        found = _in_turn(addresses, lambda url: iter(Background(_on_the_wire(url)).result()))
        try:
            page = stack.enter_context(chromium()).new_page()
            found |= _in_turn(addresses, lambda url: _in_a_browser(page, url))
        except NoBrowser as why:
            report["browser"] = f"not measured: {why}"
    ratios = {name: many / few for name, (few, many) in found.items()}
    return report | {"median_ms": found, "ratios": ratios, "worst_ratio": max(ratios.values())}


def _fill(folder: Path, count: int, events: bytes, dice: random.Random) -> None:
    names, file = [f"student{n}" for n in range(STUDENTS)], ScoreFile(folder)
    for week in range(-(-count // GAMES_A_COMPETITION)):
        file.schedule(Competition(f"Week {week}", GAME.name, 1, week, dict.fromkeys(names, 0)))
        file.cancel(f"Week {week}")
    with transaction(file.path, LAYOUT, write=True) as database:
        for number in range(1, count + 1):
            seats = (*dice.sample(names, 7), "early" if number == 1 else "dummy")
            header = Header(game=GAME.name, seats=seats, id=number, started=1e9 + 600 * number)
            stem = folder / f"{GAME.name}-game{number}-server"
            Path(f"{stem}.jsonl").write_bytes(msgspec.json.encode(header) + b"\n" + events)
            Path(f"{stem}{GAME.log_suffix}").write_bytes(gzip.compress(b""))
            competition = f"Week {(number - 1) // GAMES_A_COMPETITION}"
            database.execute(
                "INSERT INTO games (row, game, id, started, seconds_lost, competition) "
                "VALUES (?, ?, ?, ?, 0, ?)",
                [number, GAME.name, number, header.started, competition],
            )
            rows = [(number, n, name, dice.gauss(3000, 500)) for n, name in enumerate(seats)]
            database.executemany(
                "INSERT INTO seats (row, seat, agent, built_in, score) VALUES (?, ?, ?, 0, ?)", rows
            )


def _in_turn(addresses: list[str], measure: Callable[[str], Times]) -> dict[str, list[float]]:
    """The servers take turns, so that a change in the machine's load falls on both."""
    times: dict[str, list[list[float]]] = defaultdict(lambda: [[] for _ in addresses])
    for _ in range(TRIES):
        for place, address in enumerate(addresses):
            for name, seconds in measure(address):
                times[name][place].append(1000 * seconds)
    return {name: [median(own) for own in both] for name, both in times.items()}


async def _on_the_wire(address: str) -> list[tuple[str, float]]:
    times = []
    async with aiohttp.ClientSession(address) as session:
        await asyncio.sleep(0.3)  # with the other server's turn, longer than the lobby is kept
        began = time.perf_counter()
        async with session.get("/") as page, session.ws_connect("/data/lobby") as feed:
            assert await page.read() and (await feed.receive_json())["past"]["games"]
            times.append(("open", time.perf_counter() - began))
        for search in SEARCHES:
            await asyncio.sleep(0.02)
            began = time.perf_counter()
            async with session.get(f"/data/past/0?{search}") as reply:
                assert (await reply.json())["games"]
            times.append((search, time.perf_counter() - began))
    return times


def _in_a_browser(page: Page, address: str) -> Times:
    began = time.perf_counter()
    page.goto(address)
    page.wait_for_function("() => document.querySelector('.rows li')")
    yield "open in a browser", time.perf_counter() - began
    began = time.perf_counter()
    page.get_by_label("Player").fill("early")
    page.wait_for_function("() => document.querySelectorAll('.rows li').length === 1")
    yield "search in a browser", time.perf_counter() - began
