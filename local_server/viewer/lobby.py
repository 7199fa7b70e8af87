"""What the lobby shows. It is worked out once for all who are looking, and not while none is."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from local_server.hosting.score_file import ScoreFile
from local_server.network.connections import Connections
from local_server.viewer.disk_queue import DiskQueue
from local_server.viewer.live_games import LiveGames
from local_server.viewer.past_games import PastGame, PastGames
from protocol.clock import monotonic
from protocol.errors import TacError
from protocol.files import as_json

REFRESH_SECONDS = 1.0
GAMES_A_PAGE = 12
LATEST_COMPETITIONS = 8


@dataclass(frozen=True)
class Records:
    """What a server keeps of the games that have ended."""

    past_games: PastGames
    score_file: ScoreFile
    # Of a competition or of all games. Each has at least `game` and `agent`.
    standings: Callable[[str | None], list[dict[str, Any]]]
    hide_seeds: bool  # each seed follows from the last, so a past game's would tell a running one's


class Lobby:
    def __init__(self, connections: Connections, live_games: LiveGames, records: Records) -> None:
        self._connections, self._live_games, self._records = connections, live_games, records
        self._parts: dict[str, str] = {}  # each in JSON
        self._due, self._refreshing = 0.0, asyncio.Lock()
        self._score_file_shown: int | None = None  # when it was written
        self._disk = DiskQueue()

    async def messages(self) -> AsyncGenerator[str, None]:
        """Each has the parts that have changed."""
        told: dict[str, str] = {}
        while True:
            async with self._refreshing:
                if monotonic() >= self._due:
                    await self._refresh()
            changed = {name: part for name, part in self._parts.items() if told.get(name) != part}
            if changed:
                told |= changed
                yield "{" + ",".join(f'"{name}":{part}' for name, part in changed.items()) + "}"
            await asyncio.sleep(REFRESH_SECONDS)

    async def past(self, number: int) -> dict[str, object]:
        """One page of past games, newest first. The first is 0."""

        def read() -> list[tuple[PastGame, list[str]]]:
            past_games, first = self._records.past_games, number * GAMES_A_PAGE
            known = (
                g for g in past_games.newest_first() if g.header.game in self._live_games.titles
            )
            return [
                (g, past_games.logs_of(g)) for g in islice(known, first, first + GAMES_A_PAGE + 1)
            ]

        games = await self._disk.run(read)
        shown = [self._describe(*game) for game in games[:GAMES_A_PAGE]]
        return {"games": shown, "more": len(games) > GAMES_A_PAGE}

    async def find(self, name: str) -> PastGame | None:
        game = await self._disk.run(lambda: self._records.past_games.find(name))
        return game if game and game.header.game in self._live_games.titles else None

    async def about(self, game: PastGame) -> dict[str, object]:
        logs = await self._disk.run(lambda: self._records.past_games.logs_of(game))
        return self._describe(game, logs)

    async def download(self, game: PastGame, size: int) -> AsyncGenerator[bytes, None]:
        with contextlib.closing(game.pieces(size, self.hides_seed_of(game))) as file:
            while piece := await self._disk.run(lambda: next(file, b"")):
                yield piece

    def hides_seed_of(self, game: PastGame) -> bool:
        return self._records.hide_seeds and game.header.seed is not None

    def _describe(self, game: PastGame, logs: list[str]) -> dict[str, object]:
        header = game.header
        return {
            "file": game.path.name,
            "logs": logs,
            "title": self._live_games.titles[header.game],
            "id": header.id,
            "whole": (whole := header.viewpoint == "server"),
            "seed": header.seed if whole and not self.hides_seed_of(game) else None,
            "started": header.started or game.modified,
            "agents": self._live_games.agents(header.seats),
            "scores": game.scores,
        }

    async def _refresh(self) -> None:
        with contextlib.suppress(TacError, OSError):  # the last standings stay up
            await self._refresh_records()
        now = {
            "titles": dict(self._live_games.titles),
            "games": self._live_games.games(),
            "connected": self._live_games.agents(sorted(self._connections.names)),
        }
        self._parts |= {"now": as_json(now), "past": as_json(await self.past(0))}
        self._due = monotonic() + REFRESH_SECONDS / 2

    async def _refresh_records(self) -> None:
        written = (await self._disk.run(self._records.score_file.path.stat)).st_mtime_ns
        if written != self._score_file_shown:
            records = await self._disk.run(self._read_score_file)
            for table in records["tables"]:
                agents = self._live_games.agents([row["agent"] for row in table["rows"]])
                table["rows"] = [row | own for row, own in zip(table["rows"], agents, strict=True)]
            self._parts["records"], self._score_file_shown = as_json(records), written

    def _read_score_file(self) -> dict[str, Any]:
        competitions = self._records.score_file.competitions()
        names = [None, *(one.name for one in competitions[::-1][:LATEST_COMPETITIONS])]
        tables = [{"competition": name, "rows": self._records.standings(name)} for name in names]
        coming = [
            {"name": c.name, "game": c.game, "start": c.start, "games": c.games, "played": played}
            for c in competitions
            if (played := min(c.played.values())) < c.games and not c.cancelled
        ]
        return {"tables": tables, "competitions": coming}
