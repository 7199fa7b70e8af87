"""What the lobby shows."""

import asyncio
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from local_server.network.connections import Connections
from local_server.viewer.competitions import progress_of
from local_server.viewer.feed import Feed
from local_server.viewer.live_games import LiveGames
from local_server.viewer.past_list import PastList
from local_server.viewer.results import Reading, Results
from protocol.files import as_json

# The lobby waits this long for new standings, and otherwise shows them a moment later.
PATIENCE_SECONDS = 0.02


@dataclass(frozen=True)
class Entrance:
    """How an agent joins one kind of game."""

    game: str
    port: int
    config_file: str  # AgentWare's
    config_keys: Sequence[str]  # in it, for the host, the port, the name and the password


@dataclass(frozen=True)
class Joining:
    host: str  # that the server listens on
    accounts: bool
    entrances: Sequence[Entrance]


class Lobby:
    def __init__(
        self,
        connections: Connections,
        live_games: LiveGames,
        past: PastList,
        results: Results,
        joining: Joining,
    ) -> None:
        self._connections, self._live_games, self._past = connections, live_games, past
        self._results, self._joining = results, as_json(asdict(joining))
        self._reading: asyncio.Task[Reading] | None = None
        self._shown: tuple[Reading, str] | None = None
        self.messages = Feed(self._parts).messages

    async def _parts(self) -> dict[str, str]:
        if self._reading is None or self._reading.done():
            self._reading = asyncio.create_task(self._results.refresh())
        await asyncio.wait([self._reading], timeout=PATIENCE_SECONDS)
        if self._shown is None or self._shown[0] is not self._results.latest:
            self._shown = self._results.latest, as_json(self._records(self._results.latest))
        now = {
            "titles": dict(self._live_games.titles),
            "games": self._live_games.games(),
            "connected": self._live_games.agents(sorted(self._connections.names, key=str.lower)),
        }
        return {
            "joining": self._joining,
            "now": as_json(now),
            "records": self._shown[1],
            "past": as_json(await self._past.page(0, {})),
        }

    def _records(self, reading: Reading) -> dict[str, object]:
        coloured = self._live_games.coloured
        competitions = [
            progress_of(one)
            | {
                "leaders": coloured(
                    [r for r in reading.rankings.get(one.name, ()) if r["rank"] == 1]
                )
            }
            for one in reading.competitions.values()
        ]
        return {"standings": coloured(reading.overall), "competitions": competitions}
