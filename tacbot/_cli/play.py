"""`tacbot play`"""

from typing import Annotated

from typer import Context, Option

import tacbot
from protocol.terminal import command_line
from tacbot._cli.options import (
    GAMES_FOLDER,
    Days,
    GameArgument,
    History,
    Isolate,
    Json,
    MemoryLimit,
    Out,
    RulesFile,
    Seed,
    TurnLimit,
    passed_on,
)
from tacbot._cli.output import command_output, standings
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT
from tacbot._games.names import game_named


def play(
    context: Context,
    name: GameArgument = None,
    agents: Annotated[
        list[str] | None,
        Option(metavar="STRATEGY", help="Repeat for each seat. NAME*3 takes three seats."),
    ] = None,
    seed: Seed = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    turn_limit: TurnLimit = TURN_LIMIT,
    memory_limit: MemoryLimit = MEMORY_LIMIT,
    isolate: Isolate = False,
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play a game in fast simulation, and print the standings."""
    from tacbot._workers.fault_log import faults_in_words

    with command_output(json) as output:
        result = tacbot.play(name, **passed_on(context, "name"), keep_going=True, verbose=True)
        output.say(f"{game_named(result.game).title}, seed {result.seed}")
        output.show(standings(result.results))
        output.say("", *faults_in_words(result.faults))
        output.say(f"Replay it with: {command_line('replay', result.journal)}")
        keys = ("game", "seed", "journal", "results", "faults")
        output.json({key: getattr(result, key) for key in keys})
