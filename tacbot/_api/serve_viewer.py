"""The viewer of `tacbot serve`."""

import asyncio
from collections.abc import Mapping
from dataclasses import asdict

from aiohttp.web import RouteDef

from local_server.hosting.live_game import HostedRules, Hosting
from local_server.hosting.score_file import ScoreFile
from local_server.network.connections import Connections
from local_server.viewer.competitions import Competitions
from local_server.viewer.game_index import GameIndex
from local_server.viewer.live_games import LiveGames
from local_server.viewer.lobby import Entrance, Joining, Lobby
from local_server.viewer.past_games import PastGames
from local_server.viewer.past_list import PastList
from local_server.viewer.results import Results
from local_server.viewer.site import Site
from local_server.viewer.spectators import Spectators
from protocol.files import File
from protocol.journal import Header
from tacbot._api.scorebook import Scorebook
from tacbot._games.names import all_games
from tacbot._workers.replay_data import page_data_in_worker

# Past games are read for so long at the start, while no game can be held up. The rest follow.
READING_SECONDS = 5


def new_live_games() -> LiveGames:
    return LiveGames({game.name: game.title for game in all_games()})


async def viewer_routes(
    connections: Connections,
    host: str,
    ports: Mapping[str, int],
    live_games: LiveGames,
    hosting: Hosting[HostedRules],
) -> list[RouteDef]:
    """`ports` are by game."""
    out, games = hosting.out, {game.name: game for game in all_games()}

    def standings(competition: str | None) -> list[dict[str, object]]:
        rows = Scorebook(out).standings(competition=competition)
        return [asdict(row) | {"unit": games[row.game].unit} for row in rows if row.game in games]

    suffixes = {name: game.log_suffix for name, game in games.items()}
    index, results = (
        GameIndex(PastGames(out, _log_header), suffixes),
        Results(ScoreFile(out), standings),
    )
    await asyncio.to_thread(index.refresh, READING_SECONDS)
    await asyncio.to_thread(results.read)
    past = PastList(index, results, live_games, hide_seeds=hosting.seed is not None)
    entrances = [
        Entrance(name, port, *games[name].agentware_config) for name, port in ports.items()
    ]
    joining = Joining(host, connections.has_accounts, entrances)
    return Site(
        Spectators(connections, host),
        Lobby(connections, live_games, past, results, joining),
        Competitions(connections, live_games, past, results),
        live_games,
        past,
        page_data_in_worker,
    ).routes()


def _log_header(opening: File) -> Header | None:
    logs = filter(None, (game.read_original(opening) for game in all_games()))
    return next((log.header for log in logs if log.header.seats), None)
