"""`tacbot new`"""

from typing import Annotated

from typer import Argument, Option

import tacbot
from protocol.terminal import command_line
from tacbot._cli.options import GameName, Json
from tacbot._cli.output import command_output
from tacbot._games.names import DEFAULT_GAME


def new(
    name: Annotated[str, Argument(metavar="NAME", help="The file is NAME.py.")],
    game: Annotated[GameName, Option(case_sensitive=False)] = DEFAULT_GAME,
    json: Json = False,
) -> None:
    """Write a short agent that plays as it stands, for you to improve."""
    with command_output(json) as output:
        path = tacbot.new(name, game)
        output.say(
            f"Wrote {path}. Next:",
            f"  {command_line('play', '--agents', path)}",
            f"  {command_line('compare', path, 'dummy')}",
        )
        output.json({"file": path, "game": str(game)})
