"""`tacbot tune`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import tacbot
from protocol.errors import BadInput
from tacbot._cli.options import (
    GAME_CHOICE,
    Days,
    Field,
    FirstSeed,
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
from tacbot._games.names import GAMES


def tune(
    context: Context,
    words: Annotated[list[str], Argument(metavar=f"{GAME_CHOICE} AGENT", show_default=False)],
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=LOW..HIGH", help="Repeat for each option. NAME=A,B gives choices."),
    ] = None,
    field: Field = None,
    other_field: Annotated[
        list[str] | None,
        Option(metavar="'A + B'", help="One more field to do well in. It can be repeated."),
    ] = None,
    games: Annotated[int, Option(metavar="N", help="The most that it may play in all.")] = 1000,
    seed: FirstSeed = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    turn_limit: TurnLimit = TURN_LIMIT,
    memory_limit: MemoryLimit = MEMORY_LIMIT,
    out: Annotated[Path, Option(metavar="DIR", help="For the results.")] = Path("tuning"),
    json: Json = False,
) -> None:
    """Search an agent's options, and measure the best on new games."""
    name = words.pop(0) if words[0].lower() in GAMES else None
    if len(words) != 1:
        raise BadInput("Name one strategy, and give each option its own --vary NAME=LOW..HIGH.")
    with command_output(json) as output:
        work = partial(tacbot.tune, *words, game=name, **passed_on(context, "words"))
        run_and_report(work, output.result_with_files, RESUME)
