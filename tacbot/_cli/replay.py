"""`tacbot replay`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from protocol.errors import TacError
from tacbot._cli.options import History, Json
from tacbot._terminal import Output, command_output, progress, standings, table

if TYPE_CHECKING:
    from tacbot._games import Game
    from tacbot._replay import Replay
    from tacbot._results import SecondOpinion
    from tacbot._strategies import Recipe

COMPLAINTS_SHOWN = 10


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="A journal or an original server's log.")],
    verify: Annotated[
        bool, Option("--verify", help="Run the game again, and report the first difference.")
    ] = False,
    strategy: Annotated[
        str | None,
        Option("--strategy", metavar="STRATEGY", help="Show what it would have done in the seat."),
    ] = None,
    seat: Annotated[
        str | None, Option(metavar="NAME|N", help="The seat to look at. [default: the first]")
    ] = None,
    csv: Annotated[Path | None, Option(metavar="DIR", help="Export the game as tables.")] = None,
    history: History = None,
    json: Json = False,
) -> None:
    """Tell a recorded game's story, and recompute its scores."""
    from tacbot._export import export_csv
    from tacbot._games import game_named
    from tacbot._replay import open_replay
    from tacbot._strategies import find

    with command_output(json) as output:
        played = open_replay(file)
        game, chosen = game_named(played.result.game), played.find_seat(seat)
        recipe, prices = find(game, strategy) if strategy else None, game.load_history(history)
        keys = ("game", "seed", "journal", "results", "problems")
        report: dict[str, Any] = {key: getattr(played.result, key) for key in keys}
        report["id"] = played.recording.header.id
        _tell(output, game, played, chosen)
        if recipe:
            report["decisions"] = _ask(output, game, played, chosen, recipe, prices)
        if csv:
            report["csv"] = export_csv(played, csv)
            output.say("", f"Wrote {', '.join(map(str, report['csv']))}.")
        outcome = played.verify() if verify else None
        if outcome:
            report |= {"verified": outcome.passed, "verification": outcome.message}
            if outcome.agreement:
                report["agreement"] = outcome.agreement
                rows = ((kind, a, n, f"{a / n:.2%}") for kind, (a, n) in outcome.agreement.items())
                output.show(table("Agreement", ("With", ">Alike", ">Checked", ">Share"), rows))
            output.say("", f"Verified: {outcome.message}" if outcome.passed else "")
        output.json(report)
        if outcome and not outcome.passed:
            raise TacError(f"{file} fails verification. {outcome.message}")


def _tell(output: Output, game: "Game", played: "Replay", seat: int) -> None:
    header = played.recording.header
    facts = [game.title if header.id is None else f"{game.title} game {header.id}"]
    if header.viewpoint != "server":
        facts.append(f"as {played.names[0]} saw it")
    elif header.seed is not None:
        facts.append(f"seed {header.seed}")
    output.say(", ".join(facts), *(f"Problem: {problem}" for problem in played.result.problems))
    output.show(*played.story(seat))
    rows = [
        (game.in_words(game.time_of(event)), complaint[1])
        for event in played.recording.events
        if (complaint := game.complaint(event)) and complaint[0] == seat
    ]
    if shown := rows[:COMPLAINTS_SHOWN]:
        title = f"Notices to seat {seat} ({len(shown)} of {len(rows)})"
        output.show(table(title, (">When", "Notice"), shown))
    output.show(standings(played.results))


def _ask(
    output: Output, game: "Game", played: "Replay", seat: int, recipe: "Recipe", history: object
) -> list["SecondOpinion"]:
    from tacbot._referee.commentary import Commentary
    from tacbot._referee.player import Player

    seed = played.recording.header.seed or 0
    player = Player(game, recipe.name, seed, seat, Commentary(game))
    player.strategy = recipe.make(seed, seat, history)
    opinions, rows = [], []
    with progress(f"Asking {recipe.name}", played.rules.length) as advance:
        for one in played.second_opinions(seat, player):
            opinions.append(one)
            advance(one.time)
            at = game.in_words(one.time)
            for subject in one.actual | one.would:
                sides = (one.actual, one.would)
                rows.append(
                    (
                        at,
                        subject,
                        *(played.describe(s[subject]) if subject in s else "" for s in sides),
                    )
                )
            rows += [(at, "", "", notice) for notice in one.notices]
    title = (
        f"{len(opinions)} decisions of {played.names[seat]}, and what {recipe.name} would have done"
    )
    output.show(table(title, (">When", "About", "It sent", "Would have sent"), rows))
    return opinions
