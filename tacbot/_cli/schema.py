"""`tacbot schema`"""

from json import dumps
from typing import Annotated

from typer import Argument

import tacbot
from tacbot._cli.options import GAME_CHOICE, GameName, Json
from tacbot._cli.output import command_output
from tacbot._games.names import DEFAULT_GAME


def schema(
    game: Annotated[GameName, Argument(case_sensitive=False, metavar=GAME_CHOICE)] = DEFAULT_GAME,
    json: Json = False,
) -> None:
    """Print the JSON Schema of what an exec: program is sent, and of what it answers."""
    with command_output(json) as output:
        found = tacbot.schema(game)
        output.say(*dumps(found, indent=2).split("\n"))
        output.json(found)
