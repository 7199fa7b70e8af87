"""The viewer of `tacbot serve`."""

from dataclasses import asdict

from aiohttp.web import RouteDef

from local_server.hosting.live_game import HostedRules, Hosting
from local_server.hosting.score_file import ScoreFile
from local_server.network.connections import Connections
from local_server.viewer.live_games import LiveGames
from local_server.viewer.lobby import Lobby, Records
from local_server.viewer.past_games import PastGames
from local_server.viewer.site import Site
from local_server.viewer.spectators import Spectators
from protocol.files import File
from protocol.journal import Header
from tacbot._api.scorebook import Scorebook
from tacbot._games.names import all_games
from tacbot._workers.replay_data import page_data_in_worker


def new_live_games() -> LiveGames:
    return LiveGames({game.name: game.title for game in all_games()})


def viewer_routes(
    connections: Connections, host: str, live_games: LiveGames, hosting: Hosting[HostedRules]
) -> list[RouteDef]:
    out, hide_seeds = hosting.out, hosting.seed is not None
    units = {game.name: game.unit for game in all_games()}

    def standings(competition: str | None) -> list[dict[str, object]]:
        rows = Scorebook(out).standings(competition=competition)
        return [asdict(row) | {"unit": units[row.game]} for row in rows if row.game in units]

    records = Records(PastGames(out, _log_header), ScoreFile(out), standings, hide_seeds)
    lobby = Lobby(connections, live_games, records)
    return Site(Spectators(connections, host), lobby, live_games, page_data_in_worker).routes()


def _log_header(opening: File) -> Header | None:
    logs = filter(None, (game.read_original(opening) for game in all_games()))
    return next((log.header for log in logs if log.header.seats), None)
