"""`tacbot.history`: a ticket price history from games among bundled agents."""

import gzip
from collections.abc import Iterable
from pathlib import Path

from predictors.travel.history_file import encode_history
from predictors.travel.tickets import TicketHistory
from protocol.checks import check_count
from protocol.files import Place, make_folder, write_new
from protocol.terminal import progress
from protocol.travel.events import Event
from protocol.travel.rules import STANDARD
from tacbot._agents.names import Agent
from tacbot._agents.seating import as_list, fill_seats
from tacbot._agents.simulation import play_game
from tacbot._experiments.contest import Interrupted
from tacbot._games.travel import GAME

# The thesis learns from a tournament's games. Among its own kind alone RoxyBot learns to expect
# last-minute bargains that no other agent offers.
FIELD = (
    "roxybot*2",
    "walverine",
    "scalper",
    "roxybot-2000",
    "straightmv",
    "lowballer",
    "earlybird",
)


def history(
    *,
    agents: Agent | Iterable[Agent] = (),
    games: int = 60,
    seed: int = 1_000_000,
    out: Place = ".",
) -> Path:
    """Write a history file, as `tacbot history` does. Ctrl-C keeps the games that are done."""
    recipes, prices = fill_seats(GAME, as_list(agents) or FIELD, STANDARD.agents), TicketHistory()

    def write() -> Path:
        packed = gzip.compress(encode_history(prices), mtime=0)
        return write_new(Path(out), "ticket-history", ".jsonl.gz", packed)

    make_folder(Path(out))
    try:
        with progress("Playing", check_count("--games", games), log_steps=True) as advance:
            for game_seed in range(seed, seed + games):
                events: list[Event] = []
                play_game(GAME, recipes, game_seed, STANDARD, prices, watch=events.extend)
                prices = prices.with_game(events)
                advance()
    except KeyboardInterrupt:
        raise Interrupted(write() if len(prices) else None) from None
    return write()
