"""`tacbot history`"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import tacbot
from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.output import command_output, run_and_report


def history(
    agents: Annotated[
        list[str] | None, Option(metavar="STRATEGY", help="As for play. [default: a varied field]")
    ] = None,
    games: Annotated[int, Option(min=1, metavar="N", help="The last 40 are kept.")] = 60,
    seed: Annotated[int, Option(min=0, max=MAX_SEED, metavar="N")] = 1_000_000,
    out: Annotated[Path, Option(metavar="DIR")] = Path(),
    json: Json = False,
) -> None:
    """Make a Travel ticket price history by playing. The defaults remake the shipped one."""
    from local_server.travel.replay.price_history import load_history

    with command_output(json) as output:

        def report(path: Path) -> None:
            kept = len(load_history(path))
            output.say(f"Wrote {kept} games to {path}. Use them with --history {path}")
            output.json({"file": path, "games": kept})

        work = partial(tacbot.history, agents=agents or (), games=games, seed=seed, out=out)
        run_and_report(work, report, "Only whole games are kept.")
