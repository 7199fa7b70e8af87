"""`tacbot standings`"""

from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import tacbot
from protocol.terminal import figure, table
from tacbot._cli.options import GAMES_FOLDER, GameName, Json
from tacbot._cli.output import command_output
from tacbot._games.names import game_named

ServerFolder = Annotated[Path, Option(metavar="DIR", help="The server's --out.")]


def standings(
    game: Annotated[
        GameName | None,
        Argument(case_sensitive=False, metavar="[travel|scm]", help="[default: both]"),
    ] = None,
    competition: Annotated[
        str | None, Option(metavar="NAME", help="Count its games only. [default: all games]")
    ] = None,
    out: ServerFolder = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Show each agent's mean score in the games that `tacbot serve` has hosted."""
    with command_output(json) as output:
        found = tacbot.Scorebook(out).standings(game, competition=competition)
        for kind, group in groupby(found, key=lambda row: row.game):
            rows = [
                (
                    rank,
                    row.agent + " (built in)" * row.built_in,
                    row.games,
                    figure(row.mean),
                    " to ".join(figure(end) for end in (row.low, row.high) if end is not None),
                    row.games_with_time_lost or "",
                )
                for rank, row in enumerate(group, 1)
            ]
            columns = (">#", "Agent", ">Games", ">Mean", ">95% interval", ">Games with\ntime lost")
            output.show(table(competition or game_named(kind).title, columns, rows))
        if not found:
            output.say(f"No such game has ended on a server whose --out is {out}.")
        output.json({"standings": found})
