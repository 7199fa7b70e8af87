"""A server wired as `tacbot serve` wires it, with accounts, standings and logs."""

import asyncio
import contextlib
import re
from dataclasses import dataclass

from local_server.hosting.accounts import Account, AccountFile, _scrypt
from local_server.hosting.live_game import Hosting
from local_server.hosting.passwords import Passwords
from local_server.hosting.score_file import ScoreFile
from local_server.network.listening import serving
from protocol.travel.rules import Rules
from protocol.travel.wire.framing import frame
from tacbot._agents.filling import filler
from tacbot._agents.seating import recipes_for
from tacbot._api.serve import ServedGame
from tacbot._api.serve_viewer import new_live_games, viewer_routes
from tacbot._bench.server_clients import PASSWORD, login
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
        pages = viewer_routes(running.connections, HOST, live_games, hosting)
        yield Classroom(port, running, games, pages)
