"""`tacbot serve`"""

import math
from typing import Annotated

from typer import Option

from protocol.errors import BadInput
from tacbot._cli.options import GAMES_FOLDER, Days, History, Out, RulesFile, Seed
from tacbot._cli.terminal import command_output, standings
from tacbot._results import SeatResult


def serve(
    host: Annotated[str, Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[
        int | None, Option(min=0, max=65535, help="For Travel; 0 is any free one. [default: 6500]")
    ] = None,
    scm_port: Annotated[int | None, Option(min=0, max=65535, help="[default: 6502]")] = None,
    speed: Annotated[
        float, Option(min=0.01, max=1000, help="Times real time. Travel's AgentWare needs 1.")
    ] = 1.0,
    wait: Annotated[
        float,
        Option(min=0, max=86_400, help="Seconds from the first agent's joining to the start."),
    ] = 10.0,
    fill: Annotated[
        list[str] | None,
        Option(
            metavar="STRATEGY", help="Takes empty seats in its game. Several take them in turn."
        ),
    ] = None,
    seed: Seed = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
) -> None:
    """Host Travel and SCM games for agents that speak the original protocols, until Ctrl-C."""
    import asyncio

    import structlog

    from protocol.chance import fresh_seed
    from tacbot._serve import Setup, serve_games

    if math.isnan(speed + wait):
        raise BadInput("--speed and --wait must be numbers.")
    with command_output(as_json=False) as output:
        first = fresh_seed() if seed is None else seed
        setup = Setup(out, first, speed, wait, fill or [], rules, days, history)

        def report(title: str, results: list[SeatResult]) -> None:
            output.say("", title)
            output.show(standings(results))

        try:
            asyncio.run(serve_games(setup, host, {"travel": port, "scm": scm_port}, report))
        except KeyboardInterrupt:
            structlog.get_logger().info("stopped")
