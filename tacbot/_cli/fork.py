"""`tacbot fork`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import tacbot
from protocol.terminal import command_line
from tacbot._cli.options import GAMES_FOLDER, History, Json, Out, passed_on
from tacbot._cli.output import command_output


def fork(
    context: Context,
    file: Annotated[Path, Argument(metavar="FILE", help="A journal or an original server's log.")],
    strategy: Annotated[
        str,
        Option("--strategy", metavar="STRATEGY", help="Takes the seat. `recorded` repeats it."),
    ],
    at: Annotated[str, Option(metavar="TIME", help="Seconds, M:SS, or an SCM day.")] = "0",
    seat: Annotated[str | None, Option(metavar="NAME|N", help="[default: the first]")] = None,
    futures: Annotated[
        int | None, Option(metavar="K", help="Play K fresh futures. [default: the game's own]")
    ] = None,
    agents: Annotated[
        list[str] | None,
        Option(metavar="STRATEGY", help="A program that played in the record, and may run again."),
    ] = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
    html: Annotated[
        str | None, Option(metavar="OUT", help="Write a page with the fork beside the real game.")
    ] = None,
    json: Json = False,
) -> None:
    """Find out what would have happened, had another strategy taken a seat at some moment."""
    with command_output(json) as output:
        result = tacbot.fork(file, **passed_on(context, "file"))
        output.say(*str(result).split("\n"), "")
        if result.html:
            output.say(f"Wrote {result.html}.")
        output.say(f"Replay it with: {command_line('replay', result.journal)}")
        output.json(result)
