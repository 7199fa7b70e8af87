"""`tacbot competition`"""

from datetime import datetime
from typing import Annotated

from typer import Argument, Option, Typer

import tacbot
from protocol.terminal import table
from tacbot._cli.accounts import ACCOUNTS_FILE, AccountsFile
from tacbot._cli.options import GAMES_FOLDER, GameName, Json
from tacbot._cli.output import Output, command_output
from tacbot._cli.standings import ServerFolder
from tacbot._games.names import DEFAULT_GAME

app = Typer(help="Schedule games among accounts of `tacbot serve`.", rich_markup_mode=None)

Name = Annotated[str, Argument(metavar="NAME")]


@app.command()
def add(
    name: Name,
    games: Annotated[int, Option(metavar="N", help="How many each agent plays.")],
    game: Annotated[GameName, Option(case_sensitive=False)] = DEFAULT_GAME,
    agents: Annotated[
        list[str] | None,
        Option(metavar="ACCOUNT", help="Repeat it, or put commas between. [default: all]"),
    ] = None,
    start: Annotated[
        str | None, Option(metavar="TIME", help='14:30, or "2030-05-31 14:30". [default: now]')
    ] = None,
    accounts: AccountsFile = ACCOUNTS_FILE,
    out: ServerFolder = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Schedule a competition. The server may be running."""
    with command_output(json) as output:
        new = tacbot.Scorebook(out).schedule(
            name, games=games, game=game, agents=agents or (), start=start, accounts=accounts
        )
        _show(output, [new])


@app.command("list")
def list_all(out: ServerFolder = GAMES_FOLDER, json: Json = False) -> None:
    """List the competitions, and how far each has come."""
    with command_output(json) as output:
        _show(output, tacbot.Scorebook(out).competitions())


@app.command()
def cancel(name: Name, out: ServerFolder = GAMES_FOLDER, json: Json = False) -> None:
    """Draw no more of its rounds. Its scores stay."""
    with command_output(json) as output:
        tacbot.Scorebook(out).cancel(name)
        _show(output, tacbot.Scorebook(out).competitions())


def _show(output: Output, competitions: list["tacbot.Competition"]) -> None:
    rows = (
        (
            one.name,
            one.game,
            f"{datetime.fromtimestamp(one.start):%Y-%m-%d %H:%M}",
            f"{min(one.played.values())} of {one.games}" + ", cancelled" * one.cancelled,
            ", ".join(one.played),
        )
        for one in competitions
    )
    output.show(table("Competitions", ("Name", "Game", "Start", "Played", "Agents"), rows))
    output.json({"competitions": competitions})
