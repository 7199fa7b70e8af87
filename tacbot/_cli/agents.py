"""`tacbot agents`"""

from itertools import groupby
from typing import Annotated

from typer import Option

import tacbot
from local_server.replay.garbage import uncollected
from tacbot._cli.options import Json
from tacbot._cli.output import command_output
from tacbot._games.names import GAMES, game_named


def agents(
    all_options: Annotated[bool, Option("--all", help="Also the options for tuning.")] = False,
    json: Json = False,
) -> None:
    """List the bundled and installed strategies, and their options."""
    with command_output(json) as output, uncollected():  # which makes the imports quicker
        listed = tacbot.agents(all_options=all_options)
        for game, infos in groupby(listed, lambda info: info.game):
            output.say(game_named(game).title if game in GAMES else game)
            for info in infos:
                package = "" if info.package == "tacbot" else f" (from {info.package})"
                output.say(f"  {info.name}{package}: {info.about}")
                for key, default in info.options.items():
                    others = (choice for choice in info.choices.get(key, ()) if choice != default)
                    values = " | ".join([str(default).lower(), *map(str, others)])
                    output.say(f"      {key}={values}")
        output.json({"agents": listed})
