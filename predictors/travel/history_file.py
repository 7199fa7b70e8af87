"""The stored form of a ticket history: a header line and then one game a line, as JSON."""

from functools import cache
from pathlib import Path

import msgspec
import numpy as np

from predictors.travel.tickets import SLOTS, TicketHistory
from protocol.errors import BadInput
from protocol.files import File, read_file
from protocol.journal import check_version, stored_format
from protocol.travel.goods import TICKETS

FORMAT = "tacbot-ticket-history"
VERSION = 1
DEFAULT_FILE = Path(__file__).with_name("default_history.jsonl.gz")


def encode_history(history: TicketHistory) -> bytes:
    header = {"format": FORMAT, "version": VERSION}
    return msgspec.json.Encoder().encode_lines([header, *history.games.tolist()])


def read_history(file: File) -> TicketHistory | None:
    """The history in the file, or None if it is a file of another kind."""
    stamp = stored_format(file)
    if stamp is None or stamp[0] != FORMAT:
        return None
    check_version(file.path, stamp[1], VERSION)
    games = []
    for number, line in list(file.each_line())[1:]:
        try:
            game = np.array(msgspec.json.decode(line, type=list[list[list[float]]]))
            if game.shape != (2, len(TICKETS), SLOTS) or game.min() < 0:
                raise ValueError(f"it is not 2 x {len(TICKETS)} x {SLOTS} prices")
        except (msgspec.DecodeError, ValueError) as error:
            raise BadInput(f"{file.path}, line {number}: {error}.") from None
        games.append(game)
    return TicketHistory().with_games(games)


@cache
def default_history() -> TicketHistory:
    """From games of a varied field; `tacbot history` makes it again."""
    history = read_history(read_file(DEFAULT_FILE))
    assert history is not None
    history.games.flags.writeable = False
    return history
