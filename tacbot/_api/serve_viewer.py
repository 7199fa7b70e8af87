"""The viewer of `tacbot serve`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from aiohttp.web import RouteDef

from local_server.door import Door
from local_server.scorebook import Scorebook
from local_server.viewer.gallery import Gallery
from local_server.viewer.lobby import Lobby, Records
from local_server.viewer.programme import Programme
from local_server.viewer.shelf import Shelf
from local_server.viewer.site import Site
from protocol.files import File
from protocol.journal import Header
from tacbot import _scorebook
from tacbot._games import all_games
from tacbot._viewer.studio import film_apart


def new_programme() -> Programme:
    return Programme({game.name: game.title for game in all_games()})


def viewer_routes(
    door: Door, host: str, programme: Programme, out: Path, hide_seeds: bool
) -> list[RouteDef]:
    units = {game.name: game.unit for game in all_games()}

    def standings(competition: str | None) -> list[dict[str, Any]]:
        rows = _scorebook.Scorebook(out).standings(competition=competition)
        return [asdict(row) | {"unit": units[row.game]} for row in rows if row.game in units]

    records = Records(Shelf(out, _log_header), Scorebook(out), standings, hide_seeds)
    lobby = Lobby(door, programme, records)
    return Site(Gallery(door, host), lobby, programme, film_apart).routes()


def _log_header(opening: File) -> Header | None:
    logs = filter(None, (game.read_original(opening) for game in all_games()))
    return next((log.header for log in logs if log.header.seats), None)
