"""What a competition's page shows."""

import contextlib
from collections.abc import AsyncGenerator
from functools import partial

from local_server.hosting.score_file import Competition, Finished, SeatScore
from local_server.network.connections import Connections
from local_server.viewer.feed import Feed
from local_server.viewer.game_index import Listing
from local_server.viewer.live_games import LiveGames
from local_server.viewer.past_list import PastList
from local_server.viewer.results import Reading, Results, key_of_game
from protocol.errors import TacError
from protocol.files import as_json

ROUNDS_SHOWN = 30  # the latest. The lobby finds the games of the others.


class Competitions:
    def __init__(
        self, connections: Connections, live_games: LiveGames, past: PastList, results: Results
    ) -> None:
        self._connections, self._live_games = connections, live_games
        self._past, self._results = past, results
        self._feeds: dict[str, Feed] = {}
        self._shown: dict[str, tuple[Reading, Listing, str]] = {}

    async def find(self, name: str) -> Competition | None:
        return (await self._results.refresh()).competitions.get(name.strip().lower())

    def messages(self, competition: Competition) -> AsyncGenerator[str, None]:
        feed = Feed(partial(self._parts, competition))
        return self._feeds.setdefault(competition.name, feed).messages()

    async def _parts(self, competition: Competition) -> dict[str, str]:
        name, reading = competition.name, await self._results.refresh()
        competition, listing = (
            reading.competitions.get(name.lower(), competition),
            await self._past.listing(),
        )
        shown = self._shown.get(name)
        if shown is None or shown[0] is not reading or shown[1] is not listing:
            with contextlib.suppress(TacError):  # what was last read stays up
                record = as_json(await self._record(competition, reading, listing))
                shown = self._shown[name] = reading, listing, record
        present = set(self._connections.names)
        entrants = self._live_games.agents(sorted(competition.played, key=str.lower))
        now = {
            "games": [game for game in self._live_games.games() if game["competition"] == name],
            "entrants": [one | {"connected": one["name"] in present} for one in entrants],
        }
        return {"now": as_json(now)} | ({"record": shown[2]} if shown else {})

    async def _record(
        self, competition: Competition, reading: Reading, listing: Listing
    ) -> dict[str, object]:
        def describe(game: Finished, seats: list[SeatScore]) -> dict[str, object]:
            record = listing.by_key.get(key_of_game(game))
            return {
                "id": game.id,
                "file": record and record.path.name,
                "seconds_lost": game.seconds_lost,
                "struck": key_of_game(game) in reading.struck,
                "seats": self._live_games.coloured([seat._asdict() for seat in seats]),
            }

        ranking, rounds = await self._results.details(reading, competition.name)
        return progress_of(competition) | {
            "title": self._live_games.titles.get(competition.game, competition.game),
            "ranking": self._live_games.coloured(ranking),
            "rounds": [
                {"number": number, "games": [describe(*game) for game in games]}
                for number, games in list(enumerate(rounds, 1))[-ROUNDS_SHOWN:]
            ],
        }


def progress_of(competition: Competition) -> dict[str, object]:
    facts = {
        key: getattr(competition, key) for key in ("name", "game", "start", "games", "cancelled")
    }
    return facts | {"played": min(competition.played.values())}
