"""`tacbot play`"""

from typing import Annotated, Any

from typer import Argument, Option

from tacbot._cli.options import GAMES_FOLDER, Days, GameName, History, Json, Out, RulesFile, Seed
from tacbot._cli.terminal import command_output, progress, standings

# A strategy that errs once usually errs at every turn. The journal has all the complaints.
COMPLAINTS_SHOWN = 3


def play(
    name: Annotated[
        GameName, Argument(case_sensitive=False, metavar="[travel|scm]")
    ] = GameName.TRAVEL,
    agents: Annotated[
        list[str] | None,
        Option(metavar="STRATEGY", help="Repeat for each seat. NAME*3 takes three seats."),
    ] = None,
    seed: Seed = None,
    rules: RulesFile = None,
    days: Days = None,
    history: History = None,
    out: Out = GAMES_FOLDER,
    json: Json = False,
) -> None:
    """Play a game in fast simulation, and print the standings."""
    import structlog

    from tacbot._games import game_named
    from tacbot._play import load_rules, play_game
    from tacbot._strategies import fill_seats

    with command_output(json) as output:
        game = game_named(name)
        game_rules = load_rules(game, rules, days)
        recipes = fill_seats(game, agents or [], game_rules.agents)
        prices, shown = game.load_history(history), [0] * len(recipes)
        with progress("Playing", game_rules.length) as advance:

            def watch(events: list[Any]) -> None:
                time = game.time_of(events[-1]) if events else 0
                advance(time)
                for seat, text in filter(None, map(game.complaint, events)):
                    shown[seat] += 1
                    if shown[seat] <= COMPLAINTS_SHOWN:
                        agent, at = recipes[seat].name, game.in_words(time)
                        structlog.get_logger().warning(text, agent=agent, at=at)

            result = play_game(game, recipes, seed, game_rules, prices, out, watch)
        output.say(f"{game.title}, seed {result.seed}")
        output.show(standings(result.results))
        output.say("", f"Replay it with: tacbot replay {result.journal}")
        output.json({key: value for key, value in vars(result).items() if key != "problems"})
