"""Wires every game to one server."""

import asyncio
import math
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import structlog

from local_server.listening import serving
from local_server.live_game import Hosting, LiveGame
from protocol.errors import BadInput, TacError
from protocol.files import make_folder
from protocol.settings import read_table
from protocol.strategy import Strategy
from tacbot._background import Background
from tacbot._games import Game, Place, all_games
from tacbot._results import GameResult
from tacbot._simulate import checked_seed, load_rules
from tacbot._strategies import Agent, Recipe, as_list, recipes_by_game, recipes_for

log = structlog.get_logger()


@dataclass(frozen=True)
class ServedGame:
    id: int
    result: GameResult


Report = Callable[[ServedGame], object]


@dataclass(frozen=True)
class Setup:
    """The options that apply to whichever games they fit."""

    out: Path
    seed: int
    speed: float
    wait: float
    fill: Mapping[str, Sequence[Recipe]]  # by game
    rules: Any
    days: int | None
    history: Place | None


class Server:
    """Runs in the background until it is closed, or its `with` block ends."""

    def __init__(
        self, setup: Setup, host: str, ports: Mapping[str, int | None], on_game: Report
    ) -> None:
        self.addresses: dict[str, str] = {}  # HOST:PORT, by game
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
    setup = Setup(Path(out), checked_seed(seed), speed, wait, fillers, rules, days, history)
    return Server(setup, host, {"travel": port, "scm": scm_port}, on_game)


async def serve_games(
    setup: Setup,
    host: str,
    ports: Mapping[str, int | None],
    report: Report,
    listening: Callable[[Mapping[str, str]], None],
) -> None:
    """Runs until cancelled. A port of None is the game's usual one."""
    hostings = {game: hosting_of(game, setup, report) for game in all_games()}
    make_folder(setup.out)
    async with serving(host) as server:
        addresses, failures = {}, []
        for game, hosting in hostings.items():
            port = ports[game.name]
            try:
                bound = await server.listen(
                    game.port if port is None else port, game.front_end(hosting)
                )
                addresses[game.name] = f"{host}:{bound}"
            except TacError as error:
                if port is not None:
                    raise
                failures.append((game, error))
        if not addresses:
            raise failures[0][1]
        for game, failure in failures:  # a usual port that is taken need not stop the other game
            log.warning(f"{failure} {game.title} is not served.")
        for game in hostings:
            await asyncio.to_thread(game.warm_up)
        server.ready.set()
        log.info("listening", **addresses, speed=setup.speed)
        listening(addresses)
        await asyncio.Event().wait()


def hosting_of(game: Game, setup: Setup, report: Report) -> Hosting:
    recipes = setup.fill[game.name] or recipes_for(game, game.default_field)
    history = game.load_history(setup.history if game.uses_history else None)

    for recipe in recipes:
        recipe.make(setup.seed, 0, history)  # so that one that cannot be made is found now

    def fill(seed: int, seat: int, nth: int) -> tuple[str, Strategy[Any, Any]]:
        recipe = recipes[nth % len(recipes)]
        try:
            return recipe.name, recipe.make(seed, seat, history)
        except BadInput as error:
            log.warning(f"{error} Its seat stays idle.")
            return "idle", game.strategies["idle"]()

    def on_result(played: LiveGame[Any]) -> None:
        journal = played.journal.path if played.journal else None
        results = game.results(played.names, played.engine)
        report(ServedGame(played.id, GameResult(game.name, played.seed, journal, results)))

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
    )


def _games_ruled_by(rules: Any) -> list[Game]:
    """Those that know most of the keys of the `Rules` or the file."""
    keys = set(getattr(rules, "__struct_fields__", None) or read_table(Path(rules)))
    known = {game: len(keys & set(game.rules.__struct_fields__)) for game in all_games()}
    return [game for game, count in known.items() if count == max(known.values())]
