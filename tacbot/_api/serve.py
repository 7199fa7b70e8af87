"""Wires every game to one server."""

import asyncio
import math
import socket
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import structlog

from local_server.hosting.accounts import AccountFile
from local_server.hosting.live_game import Hosting, LiveGame
from local_server.hosting.scorebook import Scorebook
from local_server.network.listening import is_loopback, serving
from protocol.errors import BadInput, TacError
from protocol.files import Place, make_folder
from protocol.results import GameResult
from protocol.settings import read_table
from protocol.strategy import Strategy
from tacbot._agents.names import Agent, Recipe, as_list, recipes_by_game, recipes_for
from tacbot._agents.simulation import checked_seed, load_rules
from tacbot._api.accounts import ACCOUNTS_FILE
from tacbot._api.serve_viewer import new_programme, viewer_routes
from tacbot._games.game import Game
from tacbot._games.names import all_games
from tacbot._workers.background import Background

log = structlog.get_logger()

WEB, WEB_PORT = "web", 8080


@dataclass(frozen=True)
class ServedGame:
    id: int
    result: GameResult
    competition: str | None = None


Report = Callable[[ServedGame], object]


@dataclass(frozen=True)
class Setup:
    """The options that apply to whichever games they fit."""

    out: Path
    seed: int | None  # None gives each game a secret one
    speed: float
    wait: float
    fill: Mapping[str, Sequence[Recipe]]  # by game
    rules: Any
    days: int | None
    history: Place | None
    accounts: AccountFile | None = None


class Server:
    """Runs in the background until it is closed, or its `with` block ends."""

    def __init__(
        self, setup: Setup, host: str, ports: Mapping[str, int | None], on_game: Report
    ) -> None:
        self.addresses: dict[str, str] = {}  # HOST:PORT, by game and for "web"
        self.games: list[ServedGame] = []  # that have ended
        settled = threading.Event()

        def report(game: ServedGame) -> None:
            self.games.append(game)
            on_game(game)

        def listening(addresses: Mapping[str, str]) -> None:
            self.addresses.update(addresses)
            settled.set()

        self._running = Background(serve_games(setup, host, ports, report, listening))
        self._running.outcome.add_done_callback(lambda _: settled.set())
        try:
            settled.wait()
        finally:
            if not self.addresses:
                self.close()

    def wait(self) -> None:
        """Serve until Ctrl-C."""
        self._running.result()

    def close(self) -> None:
        self._running.stop()
        if isinstance(failure := self._running.outcome.exception(), Exception):
            raise failure

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def serve(
    *,
    host: str = "127.0.0.1",
    port: int | None = None,
    scm_port: int | None = None,
    web_port: int | None = None,
    accounts: Place | None = None,
    speed: float = 1.0,
    wait: float = 10.0,
    fill: Agent | Iterable[Agent] = (),
    seed: int | None = None,
    rules: Any = None,
    days: int | None = None,
    history: Place | None = None,
    out: Place = "games",
    on_game: Report = lambda _: None,
) -> Server:
    """Start hosting games, as `tacbot serve` does. It returns once agents can join."""
    if not (0 < speed < math.inf and 0 <= wait < math.inf):
        raise BadInput(
            "--speed and --wait must be numbers: the first over 0, the second 0 or more."
        )
    fillers = recipes_by_game(as_list(fill))
    logins = _account_file(accounts, host)
    first = None if seed is None else checked_seed(seed)
    setup = Setup(Path(out), first, speed, wait, fillers, rules, days, history, logins)
    return Server(setup, host, {"travel": port, "scm": scm_port, WEB: web_port}, on_game)


def _account_file(given: Place | None, host: str) -> AccountFile | None:
    """Off loopback the usual file stands in. If there is none, the server will refuse to listen."""
    if given is None and is_loopback(host):
        return None
    file = AccountFile(ACCOUNTS_FILE if given is None else given)
    if file.names():
        return file
    if given is not None:
        raise BadInput(f"{file.path}: has no accounts. Make some with `tacbot accounts`.")
    return None


async def serve_games(
    setup: Setup,
    host: str,
    ports: Mapping[str, int | None],
    report: Report,
    listening: Callable[[Mapping[str, str]], None],
) -> None:
    """Runs until cancelled. A port of None is the game's usual one."""
    programme = new_programme()
    hostings = {
        game: replace(hosting_of(game, setup, report), on_new_game=programme.add)
        for game in all_games()
    }
    async with serving(host, setup.accounts) as server:
        make_folder(setup.out)
        addresses, failures = {}, []
        for game, hosting in hostings.items():
            port = ports[game.name]
            try:
                bound = await server.listen(
                    game.port if port is None else port, game.front_end(hosting)
                )
                addresses[game.name] = f"{host}:{bound}"
            except TacError as error:
                if port is not None or isinstance(error, BadInput):
                    raise
                failures.append((game, error))
        if not addresses:
            raise failures[0][1]
        for game, failure in failures:  # a usual port that is taken need not stop the other game
            log.warning(f"{failure} {game.title} is not served.")
        web, no_web = {}, None
        try:
            port = ports[WEB]
            pages = viewer_routes(server.door, host, programme, setup.out, setup.seed is not None)
            bound = await server.listen_web(WEB_PORT if port is None else port, pages)
            web[WEB] = f"{host}:{bound}"
        except TacError as error:
            if port is not None:
                raise
            no_web = error
        for game in hostings:
            await asyncio.to_thread(game.warm_up)
        server.ready.set()
        log.info("listening", **addresses, speed=setup.speed)
        if no_web:
            log.warning(f"{no_web} Agents cannot come by HTTP, and nobody can watch.")
        else:
            log.info("listening for HTTP", **web, viewer=_address_of_viewer(host, bound))
        if setup.accounts and setup.seed is not None:
            log.warning("With --seed, one game's journal tells the clients of every later game.")
        listening(addresses | web)
        await asyncio.Event().wait()


def _address_of_viewer(host: str, port: int) -> str:
    name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host
    return f"http://[{name}]:{port}/" if ":" in name else f"http://{name}:{port}/"


def hosting_of(game: Game, setup: Setup, report: Report) -> Hosting:
    recipes = setup.fill[game.name] or recipes_for(game, game.default_field)
    history = game.load_history(setup.history if game.uses_history else None)

    for recipe in recipes:
        recipe.make(setup.seed or 0, 0, history)  # so that one that cannot be made is found now

    def fill(seed: int, seat: int, nth: int) -> tuple[str, Strategy[Any, Any]]:
        recipe = recipes[nth % len(recipes)]
        try:
            return recipe.name, recipe.make(seed, seat, history)
        except BadInput as error:
            log.warning(f"{error} Its seat stays idle.")
            return "idle", game.strategies["idle"]()

    def on_result(played: LiveGame[Any]) -> None:
        journal = played.journal.path if played.journal and played.journal.whole else None
        results = game.results(played.names, played.engine)
        lost = tuple(map(str, played.suspensions))
        result = GameResult(game.name, played.seed, journal, results, lost)
        report(ServedGame(played.id, result, played.competition))

    own = setup.rules if setup.rules and game in _games_ruled_by(setup.rules) else None
    rules = load_rules(game, own, setup.days if hasattr(game.rules, "days") else None)
    return Hosting(
        rules=rules,
        out=setup.out,
        seed=setup.seed,
        fill=fill,
        on_result=on_result,
        speed=setup.speed,
        wait=setup.wait,
        in_turn=setup.accounts is not None,
        scorebook=Scorebook(setup.out),
        original_logs=True,
    )


def _games_ruled_by(rules: Any) -> list[Game]:
    """Those that know most of the keys of the `Rules` or the file."""
    keys = set(getattr(rules, "__struct_fields__", None) or read_table(Path(rules)))
    known = {game: len(keys & set(game.rules.__struct_fields__)) for game in all_games()}
    return [game for game, count in known.items() if count == max(known.values())]
