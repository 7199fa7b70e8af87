"""`tacbot history`"""

import gzip
from pathlib import Path
from typing import Annotated

from typer import Option

from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.terminal import command_output, progress


def history(
    games: Annotated[int, Option(min=1, metavar="N", help="The last 40 are kept.")] = 60,
    seed: Annotated[int, Option(min=0, max=MAX_SEED, metavar="N")] = 1_000_000,
    out: Annotated[Path, Option(metavar="DIR")] = Path(),
    json: Json = False,
) -> None:
    """Make a ticket price history by self-play. The defaults remake the one that is shipped."""
    from predictors.travel.history_file import encode_history
    from predictors.travel.tickets import TicketHistory
    from protocol.files import create_new
    from protocol.travel.rules import STANDARD
    from tacbot._play import run_game
    from tacbot._strategies import fill_seats

    with command_output(json) as output, progress("Self-play", games, log_steps=True) as advance:
        recipes, prices = fill_seats(["roxybot*8"], STANDARD.agents), TicketHistory()
        path, file = create_new(out, "ticket-history", ".jsonl.gz")
        try:
            for game_seed in range(seed, seed + games):
                instants = run_game(recipes, game_seed, STANDARD, prices)
                prices = prices.with_game(event for events in instants for event in events)
                advance()
        finally:  # Ctrl-C keeps the games that are done
            with file:
                file.write(gzip.compress(encode_history(prices), mtime=0))
            output.say(f"Wrote {len(prices)} games to {path}. Use them with --history {path}")
            output.json({"file": path, "games": len(prices)})
