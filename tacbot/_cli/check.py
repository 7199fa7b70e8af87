"""`tacbot check`"""

from typing import Annotated

from typer import Argument, Context, Exit, Option

import tacbot
from protocol.errors import BadInput
from tacbot._cli.options import (
    GAME_CHOICE,
    GameName,
    Json,
    MemoryLimit,
    RulesFile,
    TurnLimit,
    passed_on,
)
from tacbot._cli.output import command_output
from tacbot._games.game import CHECK_TURN_LIMIT, MEMORY_LIMIT
from tacbot._games.names import GAMES


def check(
    context: Context,
    words: Annotated[list[str], Argument(metavar=f"{GAME_CHOICE} AGENT", show_default=False)],
    game: Annotated[
        GameName | None, Option(case_sensitive=False, help="[default: the agent's game]")
    ] = None,
    rules: RulesFile = None,
    days: Annotated[
        int | None, Option(metavar="N", help="The length of an SCM game. [default: 30]")
    ] = None,
    turn_limit: TurnLimit = CHECK_TURN_LIMIT,
    memory_limit: MemoryLimit = MEMORY_LIMIT,
    json: Json = False,
) -> None:
    """Before handing an agent in: does it load, play, repeat, and act the same on a server?"""
    name = words.pop(0) if words[0].lower() in GAMES else game
    if len(words) != 1:
        raise BadInput(
            "Name one agent, after the game if any: tacbot check scm 'exec:node mine.js'"
        )
    with command_output(json) as output:
        result = tacbot.check(words[0], game=name, **passed_on(context, "words", "game"))
        output.say(*str(result).split("\n"))
        output.json(result)
    if not result.passed:
        raise Exit(1)
