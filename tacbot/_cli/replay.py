"""`tacbot replay`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from protocol.errors import TacError
from tacbot._cli.options import History, Json
from tacbot._cli.terminal import command_output, progress


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="A journal or an original server's log.")],
    verify: Annotated[
        bool, Option("--verify", help="Run the bids again, and report the first difference.")
    ] = False,
    strategy: Annotated[
        str | None,
        Option("--strategy", metavar="STRATEGY", help="Show what it would have bid in the seat."),
    ] = None,
    seat: Annotated[
        str | None, Option(metavar="NAME|N", help="The seat to look at. [default: the first]")
    ] = None,
    csv: Annotated[Path | None, Option(metavar="DIR", help="Export quotes, bids, trades.")] = None,
    history: History = None,
    json: Json = False,
) -> None:
    """Tell a recorded game's story, and recompute its scores."""
    from tacbot._cli import story
    from tacbot._export import export_csv
    from tacbot._history import load_history
    from tacbot._recordings import open_recording
    from tacbot._replay import Replay, second_opinions
    from tacbot._strategies import find
    from tacbot._verification import verify_replay

    with command_output(json) as output:
        recording = open_recording(file)
        recipe, prices = find(strategy) if strategy else None, load_history(history)
        game = Replay(recording)
        chosen = game.find_seat(seat)
        report: dict[str, Any] = {**vars(game.result), "id": recording.header.id}
        story.tell(output, game, chosen)
        if recipe:
            player, opinions = recipe.make(recording.header.seed or 0, chosen, prices), []
            with progress(f"Asking {recipe.name}", game.rules.length) as advance:
                for opinion in second_opinions(recording, chosen, player):
                    opinions.append(opinion)
                    advance(opinion.time)
            output.show(story.opinions_table(opinions, game.names[chosen], recipe.name))
            report["decisions"] = [story.opinion_as_json(opinion) for opinion in opinions]
        if csv:
            report["csv"] = export_csv(recording, csv)
            output.say("", f"Wrote {', '.join(map(str, report['csv']))}.")
        outcome = verify_replay(game) if verify else None
        if outcome:
            report |= {"verified": outcome.passed, "verification": outcome.message}
            output.say("", f"Verified: {outcome.message}" if outcome.passed else "")
        output.json(report)
        if outcome and not outcome.passed:
            raise TacError(f"{file} fails verification. {outcome.message}")
