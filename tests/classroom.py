"""A server wired as `tacbot serve` wires it, with accounts, standings and logs."""

import asyncio
import contextlib
import json
import re
from dataclasses import dataclass

import aiohttp
from yarl import URL

from local_server.hosting.accounts import Account, AccountFile, _scrypt
from local_server.hosting.live_game import Hosting
from local_server.hosting.passwords import Passwords
from local_server.hosting.score_file import Competition, ScoreFile
from local_server.network.listening import serving
from protocol.clock import wall_time
from protocol.travel.rules import Rules
from protocol.travel.wire.framing import frame
from tacbot._agents.filling import filler
from tacbot._agents.seating import recipes_for
from tacbot._api.serve import ServedGame
from tacbot._api.serve_viewer import new_live_games, viewer_routes
from tacbot._bench.server_clients import PASSWORD, bid, login
from tests.samples import game_of
from tests.sockets import HOST

BRIEF = Rules(length=90, hotel_period=10, agents=3)


def enrol(folder, names):
    """With a quick hash."""
    file = AccountFile(folder / "accounts.sqlite")
    file.store(Account(name, 2, b"salt", _scrypt(PASSWORD, b"salt", 2)) for name in names)
    return file


class Student:
    """A bare Travel connection."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    async def ask(self, text):
        """The reply's fields."""
        self.writer.write(frame(text))
        reply = (await self.reader.readuntil(b"\0")).decode()
        return dict(re.findall(r"<(\w+)>([^<]+)</", reply))

    async def log_in(self, name, password=PASSWORD):
        return (await self.ask(login(name, password)))["commandStatus"] == "0"

    async def next_game(self):
        game = await self.ask("<nextGame/>")
        return int(game["gameID"]), int(game["startTime"])

    @property
    def is_dropped(self):
        return self.reader.at_eof() or self.reader.exception() is not None


@dataclass
class Classroom:
    port: int
    running: object
    games: list
    pages: list

    async def open_viewer(self):
        """Gives the web port."""
        return await self.running.listen_web(0, self.pages)

    async def connect(self, name=None):
        student = Student(*await asyncio.open_connection(HOST, self.port))
        assert name is None or await student.log_in(name)
        return student


@contextlib.asynccontextmanager
async def classroom(folder, names="abc", rules=BRIEF, fill="idle", seed=None):
    game, games, live_games = game_of(rules), [], new_live_games()
    hosting = Hosting(
        game,
        rules,
        filler(game, recipes_for(game, [fill])),
        folder,
        seed,
        lambda played: games.append(ServedGame(played.id, played.result(), played.competition)),
        in_turn=bool(names),
        score_file=ScoreFile(folder),
        on_new_game=live_games.add,
    )
    logins = Passwords(enrol(folder, names)) if names else None
    async with asyncio.timeout(100_000), serving(HOST, logins) as running:
        running.ready.set()
        port = await running.listen(0, game.front_end(hosting))
        pages = await viewer_routes(
            running.connections, HOST, {game.name: port}, live_games, hosting
        )
        yield Classroom(port, running, games, pages)


class Spectator:
    def __init__(self, session, port):
        self.session, self.port = session, port

    async def get(self, path, **headers):
        address = URL(f"http://{HOST}:{self.port}{path}", encoded=True)
        async with self.session.get(address, headers=headers) as response:
            return await response.read() if response.ok else response.status

    def feed(self, path, **options):
        return self.session.ws_connect(f"http://{HOST}:{self.port}/data/{path}", **options)

    async def watch(self):
        async with self.feed("live/travel/1") as messages:
            return [message.json() async for message in messages]

    async def lobby(self):
        return await self.first("lobby")

    async def first(self, path):
        async with self.feed(path) as messages:
            return await messages.receive_json()

    async def search(self, query="", page=0):
        return json.loads(await self.get(f"/data/past/{page}?{query}"))["games"]

    async def bare(self, path, headers=""):
        """A request whose answer is not read."""
        reader, writer = await asyncio.open_connection(HOST, self.port, limit=64)
        writer.write(f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\n{headers}\r\n".encode())
        return reader, writer


@contextlib.asynccontextmanager
async def watched(folder, **options):
    async with (
        classroom(folder, **options) as room,
        aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0), timeout=aiohttp.ClientTimeout()
        ) as session,
    ):
        yield room, Spectator(session, await room.open_viewer())


async def keep_playing(room, name):
    """Buys one flight in each game, so that scores differ."""
    student = await room.connect(name)
    while True:
        number, start = await student.next_game()
        await asyncio.sleep(start + 1 - wall_time())
        await student.ask(bid(28 * number - 27, "1 900"))
        await asyncio.sleep(BRIEF.length)


async def hold_class(folder, names, seconds, absent=""):
    async with classroom(folder, names) as room:
        playing = [asyncio.create_task(keep_playing(room, n)) for n in names if n not in absent]
        await asyncio.sleep(seconds)
        for task in playing:
            task.cancel()
    return room.games


def enter(folder, name, agents, games=2, wait=70, clock=wall_time):
    """Schedules a competition."""
    start, played = clock() + wait, dict.fromkeys(agents, 0)
    ScoreFile(folder).schedule(Competition(name, "travel", games, start, played))
