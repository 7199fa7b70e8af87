"""`tacbot tournament`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import tacbot
from protocol.terminal import command_line
from tacbot._cli.options import (
    ISOLATE_HELP,
    Days,
    Field,
    FirstSeed,
    GameArgument,
    History,
    Journals,
    Json,
    MemoryLimit,
    RulesFile,
    Scheduler,
    TurnLimit,
    Workers,
    passed_on,
)
from tacbot._cli.output import RESUME, Output, command_output, run_and_report
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT


def tournament(
    context: Context,
    name: GameArgument = None,
    agents: Annotated[
        list[str] | None,
        Option(
            metavar="STRATEGY|FOLDER",
            help="Repeat for each. If the seats are too few, they take turns. "
            "A folder is marked: each file or subfolder is an entry.",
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
    memory_limit: MemoryLimit = MEMORY_LIMIT,
    isolate: Annotated[
        bool | None,
        Option(
            "--isolate/--no-isolate",
            help=f"{ISOLATE_HELP} [default: for a folder]",
            show_default=False,
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the results.")] = Path("tournament"),
    journals: Journals = False,
    json: Json = False,
) -> None:
    """Play many games with the seats rotating. The same command resumes it."""
    with command_output(json) as output:
        report = partial(report_tournament, output, out)
        work = partial(tacbot.tournament, name, **passed_on(context, "name"))
        run_and_report(work, report, RESUME)


def report_tournament(output: Output, out: Path, result: "tacbot.Tournament") -> None:
    output.say(*str(result).split("\n"))
    if result.flagged:
        command = command_line("standings", "--out", out, "--strike", result.flagged[0].id)
        output.say(f"To leave a game out: {command}")
    if written := ", ".join(str(path) for path in (*result.files, result.report) if path):
        output.say("", f"Wrote {written}.")
    if result.gradebook:
        output.say(f"Each entry's page is in {result.gradebook.with_name('feedback')}.")
    output.json(result)
