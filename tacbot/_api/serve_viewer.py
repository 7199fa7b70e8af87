"""The viewer of `tacbot serve`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from aiohttp.web import RouteDef

from local_server.hosting.scorebook import Scorebook
from local_server.network.connections import Connections
from local_server.viewer.live_games import LiveGames
from local_server.viewer.lobby import Lobby, Records
from local_server.viewer.past_games import PastGames
from local_server.viewer.site import Site
from local_server.viewer.spectators import Spectators
from protocol.files import File
from protocol.journal import Header
from tacbot._api import scorebook
from tacbot._games.names import all_games
from tacbot._workers.replay_data import page_data_in_worker


def new_programme() -> LiveGames:
    return LiveGames({game.name: game.title for game in all_games()})


def viewer_routes(
    door: Connections, host: str, programme: LiveGames, out: Path, hide_seeds: bool
) -> list[RouteDef]:
    units = {game.name: game.unit for game in all_games()}

    def standings(competition: str | None) -> list[dict[str, Any]]:
        rows = scorebook.Scorebook(out).standings(competition=competition)
        return [asdict(row) | {"unit": units[row.game]} for row in rows if row.game in units]

    records = Records(PastGames(out, _log_header), Scorebook(out), standings, hide_seeds)
    lobby = Lobby(door, programme, records)
    return Site(Spectators(door, host), lobby, programme, page_data_in_worker).routes()


def _log_header(opening: File) -> Header | None:
    logs = filter(None, (game.read_original(opening) for game in all_games()))
    return next((log.header for log in logs if log.header.seats), None)
