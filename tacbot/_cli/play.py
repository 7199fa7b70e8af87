"""`tacbot play`"""

from collections import Counter
from typing import Annotated

from typer import Option

from protocol.terminal import progress
from tacbot._cli.options import (
    GAMES_FOLDER,
    Days,
    GameArgument,
    History,
    Json,
    Out,
    RulesFile,
    Seed,
    TurnLimit,
)
from tacbot._cli.output import command_line, command_output, standings
from tacbot._games.game import TURN_LIMIT

# A strategy that errs once usually errs at every turn. The journal has all the complaints.
COMPLAINTS_SHOWN = 3


def play(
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
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play a game in fast simulation, and print the standings."""
    import structlog

    from tacbot._agents.names import choose_game, fill_seats
    from tacbot._agents.simulation import load_rules
    from tacbot._api.play import play_guarded
    from tacbot._workers.fault_log import FaultLog, faults_in_words
    from tacbot._workers.jobs import Notice, Turn, Word

    with command_output(json) as output:
        game = choose_game(name, agents or [])
        game_rules = load_rules(game, rules, days)
        recipes = fill_seats(game, agents or [], game_rules.agents)
        prices, shown, commentary = game.load_history(history), Counter[int](), FaultLog(game)
        with progress("Playing", game_rules.length) as advance:

            def listen(word: Word) -> None:
                commentary(word)
                if isinstance(word, Turn) and word.number:
                    advance(word.time)
                if isinstance(word, Notice) and shown[word.seat] < COMPLAINTS_SHOWN:
                    shown[word.seat] += 1
                    agent, at = recipes[word.seat].name, game.in_words(word.time)
                    structlog.get_logger().warning(word.text, agent=agent, at=at)

            result = play_guarded(game, recipes, seed, game_rules, prices, out, turn_limit, listen)
        output.say(f"{game.title}, seed {result.seed}")
        output.show(standings(result.results))
        output.say("", *faults_in_words(result.faults))
        output.say(f"Replay it with: {command_line('replay', result.journal)}")
        keys = ("game", "seed", "journal", "results", "faults")
        output.json({key: getattr(result, key) for key in keys})
