"""The viewer's routes. Those under /data are for its own pages, and may change."""

import asyncio
import contextlib
import gzip
from collections.abc import Awaitable, Callable
from functools import cache
from pathlib import Path
from urllib.parse import quote

from aiohttp import web
from aiohttp.typedefs import Handler

from local_server.viewer.live_games import LiveGames
from local_server.viewer.lobby import Lobby
from local_server.viewer.page import LOBBY, game_page, pack, page
from local_server.viewer.past_games import PastGame
from local_server.viewer.spectators import Spectators, refusal
from protocol.errors import TacError

REPLAYS_KEPT = 32
DOWNLOAD_PIECE_BYTES = 1 << 18
NO_SUCH_GAME = "No game that has ended has a file of that name."
HTML, JSON = "text/html", "application/json"

# All that the replay of a recorded game shows, as packed JSON. It raises TacError.
ReplayData = Callable[[Path], Awaitable[bytes]]


class Site:
    def __init__(
        self, spectators: Spectators, lobby: Lobby, live_games: LiveGames, replay_data: ReplayData
    ) -> None:
        self._spectators, self._lobby, self._live_games = spectators, lobby, live_games
        self._replay_data = replay_data
        self._replays: dict[PastGame, bytes] = {}  # oldest first
        self._opening = asyncio.Lock()
        for entry in (LOBBY, *map(game_page, live_games.titles)):  # now, and not during a game
            _packed_page(entry)

    def routes(self) -> list[web.RouteDef]:
        game = f"{{game:{'|'.join(self._live_games.titles)}}}/{{id:[0-9]{{1,9}}}}"
        file = "{file:[^/]+}"  # aiohttp's own pattern leaves out braces
        handlers: dict[str, Handler] = {
            "/": lambda request: self._page(request, LOBBY),
            f"/live/{game}": lambda r: self._page(r, game_page(r.match_info["game"])),
            f"/replay/{file}": self._of_past_game(self._replay),
            f"/files/{file}": self._of_past_game(self._download),
            "/data/lobby": lambda request: self._spectators.feed(request, self._lobby.messages()),
            f"/data/live/{game}": self._live,
            "/data/past/{page:[0-9]{1,5}}": self._past,
            f"/data/about/{file}": self._of_past_game(self._about),
            f"/data/replay/{file}": self._of_past_game(self._send_replay_data),
        }
        routes = [self._spectators.get(path, handler) for path, handler in handlers.items()]
        # Or the agents' route, which takes any path but only by POST, would make it a 405.
        return [*routes, web.get("/{rest:.+}", _no_such_page)]

    def _of_past_game(
        self, answer: Callable[[web.Request, PastGame], Awaitable[web.StreamResponse]]
    ) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            game = await self._lobby.find(request.match_info["file"])
            return await answer(request, game) if game else refusal(404, NO_SUCH_GAME)

        return handle

    async def _page(self, request: web.Request, entry: Path) -> web.StreamResponse:
        return await self._spectators.send(request, _packed_page(entry), HTML)

    async def _replay(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        return await self._page(request, game_page(game.header.game))

    async def _live(self, request: web.Request) -> web.StreamResponse:
        key = request.match_info["game"], int(request.match_info["id"])
        return await self._spectators.feed(request, self._live_games.messages(key))

    async def _past(self, request: web.Request) -> web.StreamResponse:
        games = await self._lobby.past(int(request.match_info["page"]))
        return await self._spectators.send(request, pack(games), JSON)

    async def _about(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        return await self._spectators.send(request, pack(await self._lobby.about(game)), JSON)

    async def _send_replay_data(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        try:
            data = self._replays.get(game) or await self._open_replay(game)
        except TacError as error:  # the server's folders are nobody else's business
            return refusal(422, str(error).replace(str(game.path), game.path.name))
        return await self._spectators.send(request, data, JSON)

    async def _open_replay(self, game: PastGame) -> bytes:
        async with self._opening:  # one at a time, and once for all who ask together
            if game not in self._replays:
                self._replays[game] = await self._replay_data(game.path)
            for old in list(self._replays)[:-REPLAYS_KEPT]:
                del self._replays[old]
            return self._replays[game]

    async def _download(self, request: web.Request, game: PastGame) -> web.StreamResponse:
        name = game.path.name.removesuffix(".gz" if self._lobby.hides_seed_of(game) else "")
        headers = {
            "Content-Type": "application/octet-stream",
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}",
        }
        async with contextlib.aclosing(self._lobby.download(game, DOWNLOAD_PIECE_BYTES)) as pieces:
            return await self._spectators.stream(request, pieces, headers)


async def _no_such_page(request: web.Request) -> web.StreamResponse:
    raise web.HTTPNotFound(text="There is no such page. The lobby is at /.\n")


def one_page(spectators: Spectators, html: bytes) -> list[web.RouteDef]:
    packed = gzip.compress(html, compresslevel=1)
    return [spectators.get("/", lambda request: spectators.send(request, packed, HTML))]


@cache
def _packed_page(entry: Path) -> bytes:
    return gzip.compress(page(entry), compresslevel=6)
