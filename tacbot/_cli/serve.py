"""`tacbot serve`"""

import contextlib
import gc
import signal
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import tacbot
from tacbot._cli.options import GAMES_FOLDER, Days, History, Out, RulesFile, Seed, passed_on
from tacbot._cli.output import command_output, standings
from tacbot._games.names import game_named


def serve(
    context: Context,
    host: Annotated[str, Option(help="Any but a loopback address needs accounts.")] = "127.0.0.1",
    port: Annotated[
        int | None, Option(min=0, max=65535, help="For Travel; 0 is any free one. [default: 6500]")
    ] = None,
    scm_port: Annotated[int | None, Option(min=0, max=65535, help="[default: 6502]")] = None,
    web_port: Annotated[
        int | None,
        Option(min=0, max=65535, help="For the viewer, and Travel agents by HTTP. [default: 8080]"),
    ] = None,
    accounts: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Only these may log in. [default off loopback: accounts.sqlite]"
        ),
    ] = None,
    speed: Annotated[
        float, Option(min=0.01, max=1000, help="Times real time. Travel's AgentWare needs 1.")
    ] = 1.0,
    wait: Annotated[
        float | None,
        Option(
            min=0,
            max=86_400,
            help="Seconds from the first agent's joining to the start. "
            "[default: 40, or 10 with --speed]",
        ),
    ] = None,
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
    from protocol.log import log

    with command_output(as_json=False) as output:

        def report(game: tacbot.ServedGame) -> None:
            title = game_named(game.result.game).title
            within = f" of {game.competition}" if game.competition else ""
            with contextlib.suppress(OSError):  # a closed pipe or a full disk stops no game
                heading = f"{title} game {game.id}{within}, seed {game.result.seed}"
                output.say("", heading, *game.result.problems)
                output.show(standings(game.result.results))

        # As a service manager stops it.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            server = tacbot.serve(**passed_on(context), on_game=report)
            gc.freeze()  # scanning the libraries' objects for garbage would pause every game
            server.wait()
        except KeyboardInterrupt:
            log.info("stopped")
        finally:
            signal.signal(signal.SIGTERM, before)
