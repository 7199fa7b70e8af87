"""`tacbot play`"""

from typing import Annotated

from typer import Argument, Option

from tacbot._cli.options import GAMES_FOLDER, Game, History, Json, Out, RulesFile, Seed
from tacbot._cli.terminal import command_output, progress, standings

# A strategy that errs once usually errs at every turn. The journal has all the notices.
NOTICES_SHOWN = 3


def play(
    game: Annotated[Game, Argument(case_sensitive=False)] = Game.TRAVEL,
    agents: Annotated[
        list[str] | None,
        Option(metavar="STRATEGY", help="Repeat for each seat. NAME*3 takes three seats."),
    ] = None,
    seed: Seed = None,
    rules: RulesFile = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play a game in fast simulation, and print the standings."""
    import structlog

    from protocol.clock import minutes
    from protocol.travel.events import Event, Notice
    from tacbot._history import load_history
    from tacbot._play import load_rules, play_game
    from tacbot._strategies import fill_seats

    with command_output(json) as output:
        game_rules = load_rules(rules)
        recipes = fill_seats(agents or [], game_rules.agents)
        prices, notices = load_history(history), [0] * len(recipes)
        with progress("Playing", game_rules.length) as advance:

            def watch(events: list[Event]) -> None:
                for event in events:
                    advance(event.time)
                    if isinstance(event, Notice) and notices[event.seat] < NOTICES_SHOWN:
                        notices[event.seat] += 1
                        name, at = recipes[event.seat].name, minutes(event.time)
                        structlog.get_logger().warning(event.text, agent=name, at=at)

            result = play_game(recipes, seed, game_rules, prices, out, watch)
        output.say(f"TAC Travel, seed {result.seed}")
        output.show(standings(result.results))
        output.say("", f"Replay it with: tacbot replay {result.journal}")
        output.json({"seed": result.seed, "journal": result.journal, "results": result.results})
