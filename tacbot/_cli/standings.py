"""`tacbot standings`"""

from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import tacbot
from protocol.errors import BadInput
from protocol.terminal import command_line, figure, table
from tacbot._cli.options import GAMES_FOLDER, GameName, Json
from tacbot._cli.output import command_output
from tacbot._cli.tournament import report_tournament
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
    strike: Annotated[
        list[int] | None, Option(metavar="GAME", help="Leave the game of this number out.")
    ] = None,
    restore: Annotated[
        list[int] | None, Option(metavar="GAME", help="Count a struck game again.")
    ] = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="The server's --out, or a tournament's.")
    ] = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Show each agent's mean score in the games that `tacbot serve` has hosted."""
    from local_server.hosting import score_file
    from local_server.hosting.score_queries import ranks_of_entrants
    from tacbot._experiments import store
    from tacbot._experiments.standings import flags_in_words

    with command_output(json) as output:
        if (out / store.FILE_NAME).exists() and not (out / score_file.FILE_NAME).exists():
            if competition:
                raise BadInput(f"{out}: holds a tournament, which has no competitions.")
            result = tacbot.read_tournament(out, strike=strike or (), restore=restore or ())
            return report_tournament(output, out, result)
        book = tacbot.Scorebook(out)
        for change, numbers in ((book.strike, strike), (book.restore, restore)):
            for number in numbers or ():
                change(number, game)
        found = book.standings(game, competition=competition)
        flagged = book.flagged(game, competition=competition)
        struck = book.struck(game, competition=competition)
        for kind, group in groupby(found, key=lambda row: row.game):
            own = list(group)
            places = ranks_of_entrants([(r.mean, r.built_in and bool(competition)) for r in own])
            rows = [
                (
                    rank or "",
                    row.agent + " (built in)" * row.built_in,
                    row.games,
                    figure(row.mean),
                    " to ".join(figure(end) for end in (row.low, row.high) if end is not None),
                    row.games_with_time_lost or "",
                )
                for rank, row in zip(places, own, strict=True)
            ]
            columns = (">#", "Agent", ">Games", ">Mean", ">95% interval", ">Games with\ntime lost")
            output.show(table(competition or game_named(kind).title, columns, rows))
        if not found and not struck:
            output.say(f"No such game has ended on a server whose --out is {out}.")
        if flagged:
            command = ("standings", flagged[0].game, "--out", out, "--strike", flagged[0].id)
            output.say("", *flags_in_words(flagged))
            output.say(f"To leave a game out: {command_line(*command)}")
        if struck:
            listed = ", ".join(f"{kind} game {number}" for kind, number in struck)
            output.say("", f"Struck, and left out: {listed}. --restore GAME counts one again.")
        left_out = [{"game": kind, "id": number} for kind, number in struck]
        return output.json({"standings": found, "flagged": flagged, "struck": left_out})
