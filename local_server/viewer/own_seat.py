"""The page of `connect --web`. It follows the client's journal, and asks nothing of the client."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from local_server.network.listening import serving
from local_server.network.origins import LOOPBACK
from local_server.viewer.disk_queue import DiskQueue
from local_server.viewer.feed import REFRESH_SECONDS, Feed
from local_server.viewer.page import game_page, page
from local_server.viewer.site import one_page
from local_server.viewer.spectators import Spectators
from protocol.errors import TacError
from protocol.files import as_json

# Once the client has stopped, the pages that are open get this long to fetch the last game's end.
FAREWELL_SECONDS = 5 * REFRESH_SECONDS


@dataclass(frozen=True)
class ClientState:
    user: str
    server: str
    connected: bool = False
    trouble: str | None = None  # the last that the link had
    breaks: int = 0  # how often it was lost
    journal: str | None = None  # of the running game, or the last
    stopped: bool = False


class OwnSeat:
    def __init__(self, state: ClientState, page_data: Callable[[Path], dict[str, object]]) -> None:
        """`page_data` raises TacError."""
        self.state, self._page_data = state, page_data
        self._feed, self._disk = Feed(self._parts), DiskQueue()
        self._read: tuple[str, int] | None = None  # a journal, and its size
        self._replay = as_json(None)
        self._readers = 0

    async def serve(self, game: str, port: int, listening: Callable[[str], None]) -> None:
        """On loopback, until the client has stopped."""
        async with serving(LOOPBACK) as server:
            spectators = Spectators(server.connections, LOOPBACK)
            news = spectators.get("/data/seat", lambda r: spectators.feed(r, self._messages()))
            routes = [*one_page(spectators, page(game_page(game))), news]
            listening(f"http://{LOOPBACK}:{await server.listen_web(port, routes)}/")
            while not self.state.stopped:  # noqa: ASYNC110, as another thread sets it
                await asyncio.sleep(0.05)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(FAREWELL_SECONDS):
                    while self._readers:  # noqa: ASYNC110
                        await asyncio.sleep(0.05)

    async def _messages(self) -> AsyncGenerator[str, None]:
        self._readers += 1
        try:
            async with contextlib.aclosing(self._feed.messages()) as messages:
                async for message in messages:
                    yield message
        finally:
            self._readers -= 1

    async def _parts(self) -> dict[str, str]:
        state = self.state  # first, so that a client that has stopped has written all
        if journal := state.journal:
            if state.stopped:
                await asyncio.to_thread(self._follow, journal)
            else:
                await self._disk.run(lambda: self._follow(journal))
        return {"replay": self._replay, "client": as_json(asdict(state))}

    def _follow(self, journal: str) -> None:
        with contextlib.suppress(TacError, OSError):  # it has not got as far as the deal
            if (size := (journal, Path(journal).stat().st_size)) != self._read:
                data = self._page_data(Path(journal))
                if not data["finished"]:  # that it is cut short is no problem
                    data |= {"running": True, "problems": []}
                self._read, self._replay = size, as_json(data | {"journal": journal})
