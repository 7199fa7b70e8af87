"""The viewer's routes. Those under /data are for its own pages, and may change."""

import asyncio
import contextlib
import gzip
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

from aiohttp import web
from aiohttp.typedefs import Handler

from local_server.hosting.score_file import Competition
from local_server.viewer.competitions import Competitions
from local_server.viewer.live_games import LiveGames
from local_server.viewer.lobby import Lobby
from local_server.viewer.page import LOBBY, STATIC, game_page, pack, page
from local_server.viewer.past_games import PastGame
from local_server.viewer.past_list import PastList
from local_server.viewer.spectators import Spectators, refusal
from protocol.errors import TacError

REPLAYS_KEPT = 32
MAX_DEPTH = 8  # of a wrong address from which the way back is known
DOWNLOAD_PIECE_BYTES = 1 << 18
COMPETITION, MISSING = STATIC / "competition.js", STATIC / "missing.js"
NO_SUCH_PAGE = "There is no such page."
NO_SUCH_GAME = "No game that has ended has a file of that name."
NO_SUCH_COMPETITION = "There is no competition of that name."
HTML, JSON = "text/html", "application/json"

# All that the replay of a recorded game shows, as packed JSON. It raises TacError.
ReplayData = Callable[[Path], Awaitable[bytes]]
Found = TypeVar("Found")
Answer = Callable[[web.Request, Found], Awaitable[web.StreamResponse]]


@dataclass
class Site:
    spectators: Spectators
    lobby: Lobby
    competitions: Competitions
    live_games: LiveGames
    past: PastList
    replay_data: ReplayData

    def __post_init__(self) -> None:
        self._replays: dict[PastGame, bytes] = {}  # oldest first
        self._opening = asyncio.Lock()
        for entry in (LOBBY, COMPETITION, *map(game_page, self.live_games.titles)):
            _packed_page(entry)  # now, and not during a game

    def routes(self) -> list[web.RouteDef]:
        game = f"{{game:{'|'.join(self.live_games.titles)}}}/{{id:[0-9]{{1,9}}}}"
        file = "{name:[^/]+}"  # aiohttp's own pattern leaves out braces
        handlers: dict[str, Handler] = {
            "/": lambda request: self._page(request, LOBBY),
            "/competition/{name:.+}": self._of_competition(lambda r, _: self._page(r, COMPETITION)),
            f"/live/{game}": lambda r: self._page(r, game_page(r.match_info["game"])),
            f"/replay/{file}": self._of_past_game(self._replay),
            f"/files/{file}": self._of_past_game(self._download),
            "/data/lobby": lambda request: self.spectators.feed(request, self.lobby.messages()),
            "/data/competition/{name:.+}": self._of_competition(self._competition),
            f"/data/live/{game}": self._live,
            "/data/past/{page:[0-9]{1,5}}": self._search,
            f"/data/about/{file}": self._of_past_game(self._about),
            f"/data/replay/{file}": self._of_past_game(self._send_replay_data),
        }
        routes = [self.spectators.get(path, handler) for path, handler in handlers.items()]
        # Or the agents' route, which takes any path but only by POST, would make it a 405.
        return [*routes, web.get("/{rest:.+}", self._no_such_page)]

    def _of_past_game(self, answer: Answer[PastGame]) -> Handler:
        return self._of(self.past.find, answer, NO_SUCH_GAME)

    def _of_competition(self, answer: Answer[Competition]) -> Handler:
        return self._of(self.competitions.find, answer, NO_SUCH_COMPETITION)

    def _of(
        self, find: Callable[[str], Awaitable[Found | None]], answer: Answer[Found], why_not: str
    ) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            found = await find(request.match_info["name"])
            return await (answer(request, found) if found else self._missing(request, why_not))

        return handle

    async def _no_such_page(self, request: web.Request) -> web.StreamResponse:
        if not _is_for_a_reader(request):
            raise web.HTTPNotFound(text=f"{NO_SUCH_PAGE} The lobby is at /.\n")
        return await self.spectators.admit(request, lambda r: self._missing(r, NO_SUCH_PAGE))

    async def _missing(self, request: web.Request, why: str) -> web.StreamResponse:
        if not _is_for_a_reader(request):
            return refusal(404, why)
        depth = min(request.rel_url.raw_path.count("/") - 1, MAX_DEPTH)
        return await self.spectators.send(request, _missing_page(why, depth), HTML, 404)

    async def _page(self, request: web.Request, entry: Path) -> web.StreamResponse:
        return await self.spectators.send(request, _packed_page(entry), HTML)

    async def _replay(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        return await self._page(request, game_page(game.header.game))

    async def _competition(self, request: web.Request, one: Competition) -> web.StreamResponse:
        return await self.spectators.feed(request, self.competitions.messages(one))

    async def _live(self, request: web.Request) -> web.StreamResponse:
        key = request.match_info["game"], int(request.match_info["id"])
        file = None if self.live_games.knows(key) else await self.past.file_of(key)
        return await self.spectators.feed(request, self.live_games.messages(key, file))

    async def _search(self, request: web.Request) -> web.StreamResponse:
        games = await self.past.page(int(request.match_info["page"]), request.query)
        return await self.spectators.send(request, pack(games), JSON)

    async def _about(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        return await self.spectators.send(request, pack(await self.past.about(game)), JSON)

    async def _send_replay_data(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        try:
            data = self._replays.get(game) or await self._open_replay(game)
        except TacError as error:  # the server's folders are nobody else's business
            return refusal(422, str(error).replace(str(game.path), game.path.name))
        return await self.spectators.send(request, data, JSON)

    async def _open_replay(self, game: PastGame) -> bytes:
        async with self._opening:  # one at a time, and once for all who ask together
            if game not in self._replays:
                self._replays[game] = await self.replay_data(game.path)
            for old in list(self._replays)[:-REPLAYS_KEPT]:
                del self._replays[old]
            return self._replays[game]

    async def _download(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        name = game.path.name.removesuffix(".gz" if self.past.hides_seed_of(game) else "")
        headers = {
            "Content-Type": "application/octet-stream",
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}",
        }
        async with contextlib.aclosing(self.past.download(game, DOWNLOAD_PIECE_BYTES)) as pieces:
            return await self.spectators.stream(request, pieces, headers)


def _is_for_a_reader(request: web.Request) -> bool:
    """A browser asks for a page so. A script or a program gets plain text."""
    return HTML in request.headers.get("Accept", "")


def one_page(spectators: Spectators, html: bytes) -> list[web.RouteDef]:
    packed = gzip.compress(html, compresslevel=1)
    return [spectators.get("/", lambda request: spectators.send(request, packed, HTML))]


@cache
def _packed_page(entry: Path) -> bytes:
    return gzip.compress(page(entry), compresslevel=6)


@cache
def _missing_page(why: str, depth: int) -> bytes:
    """Its link is relative, since a proxy may have put the site under a path of its own."""
    return gzip.compress(page(MISSING, pack({"why": why, "lobby": "../" * depth or "./"})), 1)
