"""`tacbot tournament`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import tacbot
from tacbot._cli.options import (
    Days,
    Field,
    FirstSeed,
    GameArgument,
    History,
    Json,
    RulesFile,
    Scheduler,
    TurnLimit,
    Workers,
    passed_on,
)
from tacbot._cli.output import RESUME, command_output, run_and_report
from tacbot._games.game import TURN_LIMIT


def tournament(
    context: Context,
    name: GameArgument = None,
    agents: Annotated[
        list[str] | None,
        Option(
            metavar="STRATEGY", help="Repeat for each. If the seats are too few, they take turns."
        ),
    ] = None,
    field: Field = None,
    games: Annotated[int, Option(metavar="N", help="In all. More extend a tournament.")] = 64,
    seed: FirstSeed = None,
    rotations: Annotated[
        int | None,
        Option(metavar="N", help="Games on each seed. [default: until all have had every seat]"),
    ] = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    turn_limit: TurnLimit = TURN_LIMIT,
    out: Annotated[Path, Option(metavar="DIR", help="For the results.")] = Path("tournament"),
    json: Json = False,
) -> None:
    """Play many games with the seats rotating. The same command resumes it."""
    with command_output(json) as output:

        def report(result: tacbot.Tournament) -> None:
            written = ", ".join(str(path) for path in (*result.files, result.report) if path)
            output.say(*str(result).split("\n"), "", f"Wrote {written}.")
            output.json(result)

        work = partial(tacbot.tournament, name, **passed_on(context, "name"))
        run_and_report(work, report, RESUME)
