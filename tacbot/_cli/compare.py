"""`tacbot compare`"""

from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import tacbot
from protocol.errors import BadInput
from protocol.terminal import command_line
from tacbot._cli.options import (
    GAME_CHOICE,
    Days,
    Field,
    FirstSeed,
    History,
    Isolate,
    Journals,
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


def compare(
    context: Context,
    words: Annotated[list[str], Argument(metavar=f"{GAME_CHOICE} A B", show_default=False)],
    field: Field = None,
    games: Annotated[
        int, Option(metavar="N", help="For each of the two. Until decided: the most, or else 1000.")
    ] = 20,
    until_decided: Annotated[
        bool, Option("--until-decided", help="Stop as soon as one of them is surely better.")
    ] = False,
    margin: Annotated[
        float | None,
        Option(metavar="X", help="Until decided: stop too once they are surely within X."),
    ] = None,
    seed: FirstSeed = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    turn_limit: TurnLimit = TURN_LIMIT,
    memory_limit: MemoryLimit = MEMORY_LIMIT,
    isolate: Isolate = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the results, so that it can be resumed.")
    ] = None,
    journals: Journals = False,
    json: Json = False,
) -> None:
    """Is A better than B? Each plays the same seat, world and field."""
    name = words.pop(0) if words[0].lower() in GAMES else None
    if len(words) != 2:
        raise BadInput(
            "Name two strategies, after the game if any: tacbot compare scm mine.py dummy"
        )
    with command_output(json) as output:

        def report(result: tacbot.Comparison) -> None:
            output.say(*str(result).split("\n"))
            if result.losses:
                seats = result.field.copy()
                seats.insert(result.worst_seat, result.a)
                runs = ((agent, len(list(run))) for agent, run in groupby(seats))
                given: list[tuple[str, object]] = [
                    ("--agents", agent + f"*{n}" * (n > 1)) for agent, n in runs
                ]
                given += {"--rules": rules, "--days": days, "--history": history}.items()
                given += [("--turn-limit", turn_limit)] * (turn_limit != TURN_LIMIT)
                given += [("--memory-limit", memory_limit)] * (memory_limit != MEMORY_LIMIT)
                options = (word for pair in given if pair[1] is not None for word in pair)
                again = command_line(
                    "play",
                    result.game,
                    "--seed",
                    result.worst_seed,
                    *options,
                    *["--isolate"] * isolate,
                )
                output.say("", f"To see the game in which {result.a} fell furthest behind:", again)
            output.json(result)

        source = context.get_parameter_source("games")
        left_out = ["games"] if source and source.name == "DEFAULT" else []
        work = partial(tacbot.compare, *words, game=name, **passed_on(context, "words", *left_out))
        run_and_report(work, report, RESUME if out else "With --out DIR it could be resumed.")
