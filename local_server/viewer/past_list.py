"""The past games as pages tell of them: found, described and sent."""

import contextlib
from collections.abc import AsyncGenerator, Mapping
from itertools import islice

from local_server.viewer.disk_queue import DiskQueue
from local_server.viewer.game_index import GameIndex, Listing, Search
from local_server.viewer.live_games import Key, LiveGames
from local_server.viewer.past_games import PastGame
from local_server.viewer.results import Results

GAMES_A_PAGE = 12


class PastList:
    def __init__(
        self, index: GameIndex, results: Results, live_games: LiveGames, hide_seeds: bool
    ) -> None:
        """If each seed follows from the last, a past game's would tell a running one's."""
        self._index, self._results, self._live_games = index, results, live_games
        self._hide_seeds, self._disk = hide_seeds, DiskQueue()

    async def listing(self) -> Listing:
        await self._disk.run(self._index.refresh)
        return self._index.listing

    async def page(self, number: int, asked: Mapping[str, str]) -> dict[str, object]:
        """One page of those that match, newest first. The first is 0."""
        player, game, text, competition = (
            asked.get(key, "").strip() for key in ("player", "game", "number", "competition")
        )
        among = None
        if competition:
            reading = await self._results.refresh()
            among = reading.games_by_competition.get(competition.lower(), set())
        wanted = None if not text else int(text) if text.isdecimal() and len(text) < 10 else -1
        found = (await self.listing()).search(Search(player, game, wanted, among))
        games = list(islice(found, number * GAMES_A_PAGE, (number + 1) * GAMES_A_PAGE + 1))
        return {
            "games": [self._describe(game) for game in games[:GAMES_A_PAGE]],
            "more": len(games) > GAMES_A_PAGE,
            "unread": len(self._index.unread),
        }

    async def find(self, name: str) -> PastGame | None:
        game = await self._disk.run(lambda: self._index.files.find(name))
        return game if game and game.header.game in self._live_games.titles else None

    async def file_of(self, key: Key) -> str | None:
        """The record of a game that ended before the server was started again."""
        while True:
            found = (await self.listing()).search(Search(game=key[0], number=key[1]))
            whole = next((game for game in found if game.header.viewpoint == "server"), None)
            if whole or not self._index.unread:
                return whole.path.name if whole else None

    async def about(self, game: PastGame) -> dict[str, object]:
        coming = self._live_games.is_archiving(game.path)
        await self.listing()
        await self._results.refresh()
        return self._describe(game) | {"log_coming": coming}

    async def download(self, game: PastGame, size: int) -> AsyncGenerator[bytes, None]:
        with contextlib.closing(game.pieces(size, self.hides_seed_of(game))) as file:
            while piece := await self._disk.run(lambda: next(file, b"")):
                yield piece

    def hides_seed_of(self, game: PastGame) -> bool:
        return self._hide_seeds and game.header.seed is not None

    def _describe(self, game: PastGame) -> dict[str, object]:
        header = game.header
        reading, key = self._results.latest, (header.game, header.id, header.started)
        scored = reading.games.get(key)
        return {
            "file": game.path.name,
            "logs": [] if self._live_games.is_archiving(game.path) else self._index.logs_of(game),
            "title": self._live_games.titles[header.game],
            "id": header.id,
            "whole": (whole := header.viewpoint == "server"),
            "seed": header.seed if whole and not self.hides_seed_of(game) else None,
            "started": game.started,
            "agents": self._live_games.agents(header.seats),
            "scores": game.scores,
            "competition": scored and scored.competition,
            "struck": key in reading.struck,
            "seconds_lost": scored.seconds_lost if scored else 0,
        }
