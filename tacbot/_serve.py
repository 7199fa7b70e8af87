"""Wires every game to one server."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import structlog

from local_server.listening import serving
from local_server.live_game import Hosting, LiveGame
from protocol.errors import BadInput, TacError
from protocol.files import make_folder
from protocol.settings import read_table
from protocol.strategy import Strategy
from tacbot._games import Game, all_games
from tacbot._play import load_rules
from tacbot._results import SeatResult
from tacbot._strategies import games_of, recipes_for, with_repeats

log = structlog.get_logger()

Report = Callable[[str, list[SeatResult]], None]


@dataclass(frozen=True)
class Setup:
    """The options that apply to whichever games they fit."""

    out: Path
    seed: int
    speed: float
    wait: float
    fill: Sequence[str]
    rules: Path | None
    days: int | None
    history: Path | None


async def serve_games(
    setup: Setup, host: str, ports: Mapping[str, int | None], report: Report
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
        await asyncio.Event().wait()


def hosting_of(game: Game, setup: Setup, report: Report) -> Hosting:
    specs = [spec for spec in setup.fill if game in games_of(with_repeats(spec)[0])]
    recipes = recipes_for(game, specs) or recipes_for(game, game.default_field)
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
        title = f"{game.title} game {played.id}, seed {played.seed}"
        report(title, game.results(played.names, played.engine))

    file = setup.rules if setup.rules and game in _games_ruled_by(setup.rules) else None
    rules = load_rules(game, file, setup.days if hasattr(game.rules, "days") else None)
    return Hosting(
        rules=rules,
        out=setup.out,
        seed=setup.seed,
        fill=fill,
        on_result=on_result,
        speed=setup.speed,
        wait=setup.wait,
    )


def _games_ruled_by(path: Path) -> list[Game]:
    """Those that know most of the file's keys."""
    keys = read_table(path).keys()
    known = {game: len(keys & set(game.rules.__struct_fields__)) for game in all_games()}
    return [game for game, count in known.items() if count == max(known.values())]
