"""Opens the ports of `tacbot serve`, and keeps them open."""

import asyncio
import socket
from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack
from dataclasses import dataclass, replace

from local_server.hosting.live_game import HostedRules, Hosting
from local_server.hosting.passwords import Passwords
from local_server.hosting.score_file import ScoreFile
from local_server.hosting.score_queries import players
from local_server.network.listening import WEB_PORT, serving
from protocol.errors import BadInput, TacError
from protocol.files import locked, make_folder
from protocol.log import log
from tacbot._api.serve_viewer import new_live_games, viewer_routes
from tacbot._games.game import Game

WEB = "web"


@dataclass(frozen=True)
class Setup:
    host: str
    ports: Mapping[str, int | None]  # by game and for WEB. None is the usual one.
    logins: Passwords | None
    hostings: Mapping[Game, Hosting[HostedRules]]


async def serve_games(setup: Setup, listening: Callable[[Mapping[str, str]], None]) -> None:
    """Runs until cancelled. A usual port that is taken stops nothing else."""
    host, live_games, shared = setup.host, new_live_games(), next(iter(setup.hostings.values()))
    ports, failures = {}, []
    taken = BadInput(f"{shared.out}: another server is using it. Give this one its own --out.")
    # The lock outlasts the server, whose last games are still being stored as it stops.
    async with AsyncExitStack() as last, serving(host, setup.logins) as server:
        make_folder(shared.out)
        last.enter_context(locked(shared.out / "server.lock", taken))
        server.connections.keep_spellings(players(ScoreFile(shared.out).path))
        for game, hosting in setup.hostings.items():
            front_end = game.front_end(replace(hosting, on_new_game=live_games.add))
            port = setup.ports[game.name]
            try:
                ports[game.name] = await server.listen(
                    game.port if port is None else port, front_end
                )
            except TacError as error:
                if port is not None or isinstance(error, BadInput):
                    raise
                failures.append((game, error))
        addresses = {name: f"{host}:{bound}" for name, bound in ports.items()}
        if not addresses:
            raise failures[0][1]
        for game, failure in failures:
            log.warning(f"{failure} {game.title} is not served.")
        web, no_web, port = {}, None, setup.ports[WEB]
        pages = await viewer_routes(server.connections, host, ports, live_games, shared)
        try:
            bound = await server.listen_web(WEB_PORT if port is None else port, pages)
            web[WEB] = f"{host}:{bound}"
        except TacError as error:
            if port is not None:
                raise
            no_web = error
        for game in setup.hostings:
            await asyncio.to_thread(game.warm_up)
        server.ready.set()
        log.info("listening", **addresses, speed=shared.speed)
        if no_web:
            log.warning(f"{no_web} Agents cannot come by HTTP, and nobody can watch.")
        else:
            log.info("listening for HTTP", **web, viewer=_address_of_viewer(host, bound))
        if setup.logins and shared.seed is not None:
            log.warning("With --seed, one game's journal tells the clients of every later game.")
        listening(addresses | web)
        await asyncio.Event().wait()


def _address_of_viewer(host: str, port: int) -> str:
    name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
    return f"http://[{name}]:{port}/" if ":" in name else f"http://{name}:{port}/"
