"""`tacbot new`"""

from typing import Annotated

from typer import Argument, Option

import tacbot
from protocol.terminal import command_line
from tacbot._cli.options import GameName, Json
from tacbot._cli.output import command_output
from tacbot._games.names import DEFAULT_GAME


def new(
    name: Annotated[str, Argument(metavar="NAME", help="The file is NAME.py, .java or .js.")],
    game: Annotated[GameName, Option(case_sensitive=False)] = DEFAULT_GAME,
    language: Annotated[
        str | None, Option(metavar="[python|java|javascript]", help="[default: python]")
    ] = None,
    json: Json = False,
) -> None:
    """Write a short agent that plays as it stands, for you to improve."""
    from tacbot._agents.hand_in import open_hand_in

    with command_output(json) as output:
        path = tacbot.new(name, game, language)
        agent = open_hand_in(path).spec
        # A program is told which game it is in, so the command must say.
        chosen = [game] * (path.suffix != ".py" and game != DEFAULT_GAME)
        output.say(
            f"Wrote {path}. Next:",
            f"  {command_line('play', *chosen, '--agents', agent)}",
            f"  {command_line('compare', *chosen, agent, 'dummy')}",
        )
        output.json({"file": path, "game": str(game), "agent": agent})
