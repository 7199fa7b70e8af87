"""`tacbot serve`"""

import math
from typing import Annotated

from typer import Option

from protocol.errors import BadInput
from tacbot._cli.options import GAMES_FOLDER, History, Out, RulesFile, Seed
from tacbot._cli.terminal import command_output, standings


def serve(
    host: Annotated[str, Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 6500,
    speed: Annotated[
        float, Option(min=0.01, max=1000, help="Times real time. AgentWare agents need 1.")
    ] = 1.0,
    wait: Annotated[
        float,
        Option(min=0, max=86_400, help="Seconds from the first agent's joining to the start."),
    ] = 10.0,
    fill: Annotated[
        list[str] | None,
        Option(metavar="STRATEGY", help="Takes empty seats, in turn. [default: roxybot and dummy]"),
    ] = None,
    seed: Seed = None,
    rules: RulesFile = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
) -> None:
    """Host games for agents that speak the original protocol, until Ctrl-C."""
    import asyncio

    import structlog

    from local_server.travel.live_game import Hosting, LiveGame
    from local_server.travel.server import serving
    from protocol.chance import fresh_seed
    from protocol.files import make_folder
    from protocol.travel.view import TravelStrategy
    from tacbot._history import load_history
    from tacbot._play import load_rules
    from tacbot._results import seat_results
    from tacbot._strategies import DEFAULT_FIELD, find, with_repeats
    from tacbot._warm_up import warm_up

    if math.isnan(speed + wait):
        raise BadInput("--speed and --wait must be numbers.")
    with command_output(as_json=False) as output:
        specs = with_repeats(fill or DEFAULT_FIELD)
        recipes = [recipe for spec, count in specs for recipe in [find(spec)] * min(count, 64)]
        if not recipes:
            raise BadInput("--fill names no strategy.")
        prices = load_history(history)

        def fill_seat(game_seed: int, seat: int, nth: int) -> tuple[str, TravelStrategy]:
            recipe = recipes[nth % len(recipes)]
            return recipe.name, recipe.make(game_seed, seat, prices)

        def report(game: LiveGame) -> None:
            output.say("", f"Game {game.id}, seed {game.seed}")
            output.show(standings(seat_results(game.names, game.scores)))

        hosting = Hosting(
            out=out,
            seed=fresh_seed() if seed is None else seed,
            fill=fill_seat,
            rules=load_rules(rules),
            speed=speed,
            wait=wait,
        )
        make_folder(out)

        async def run() -> None:
            async with serving(
                hosting, host, port, report, lambda: asyncio.to_thread(warm_up)
            ) as on:
                structlog.get_logger().info("listening", address=f"{host}:{on}", speed=speed)
                await asyncio.Event().wait()

        try:
            asyncio.run(run())
        except KeyboardInterrupt:
            structlog.get_logger().info("stopped")
