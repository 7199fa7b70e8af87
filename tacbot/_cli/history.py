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
    """Make a Travel ticket price history by self-play. The defaults remake the shipped one."""
    from predictors.travel.history_file import encode_history
    from predictors.travel.tickets import TicketHistory
    from protocol.files import make_folder, write_new
    from protocol.travel.events import Event
    from protocol.travel.rules import STANDARD
    from tacbot._play import play_game
    from tacbot._strategies import fill_seats
    from tacbot._travel.game import GAME

    with command_output(json) as output, progress("Self-play", games, log_steps=True) as advance:
        recipes, prices = fill_seats(GAME, ["roxybot*8"], STANDARD.agents), TicketHistory()
        make_folder(out)
        try:
            for game_seed in range(seed, seed + games):
                events: list[Event] = []
                play_game(GAME, recipes, game_seed, STANDARD, prices, watch=events.extend)
                prices = prices.with_game(events)
                advance()
        finally:  # Ctrl-C keeps the games that are done
            if len(prices):
                packed = gzip.compress(encode_history(prices), mtime=0)
                path = write_new(out, "ticket-history", ".jsonl.gz", packed)
                output.say(f"Wrote {len(prices)} games to {path}. Use them with --history {path}")
                output.json({"file": path, "games": len(prices)})
