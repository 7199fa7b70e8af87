"""`tacbot payoffs`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import tacbot
from tacbot._cli.options import (
    Days,
    FirstSeed,
    GameArgument,
    History,
    Json,
    MemoryLimit,
    RulesFile,
    Scheduler,
    TurnLimit,
    Workers,
    passed_on,
)
from tacbot._cli.output import RESUME, command_output, run_and_report
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT


def payoffs(
    context: Context,
    name: GameArgument = None,
    agents: Annotated[
        list[str] | None, Option(metavar="STRATEGY", help="Repeat for each of 2 to 8.")
    ] = None,
    games: Annotated[int, Option(metavar="N", help="The most that it may play in all.")] = 400,
    seed: FirstSeed = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    turn_limit: TurnLimit = TURN_LIMIT,
    memory_limit: MemoryLimit = MEMORY_LIMIT,
    out: Annotated[Path, Option(metavar="DIR", help="For the results.")] = Path("payoffs"),
    json: Json = False,
) -> None:
    """Find which mixtures of some agents are stable, and who can invade whom."""
    with command_output(json) as output:
        work = partial(tacbot.payoffs, name, **passed_on(context, "name"))
        run_and_report(work, output.result_with_files, RESUME)
