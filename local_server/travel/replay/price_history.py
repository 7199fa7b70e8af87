"""`--history`: ticket prices from a user's journals, original logs and history files."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from local_server.travel.replay.problems import check_record, is_finished
from optimizers.kernels.compiled import Floats
from predictors.travel.history_file import read_history
from predictors.travel.tickets import TicketHistory, best_prices
from protocol.errors import BadInput
from protocol.files import files_under, read_file
from protocol.journal import read_header, read_journal
from protocol.log import log
from protocol.travel.events import Dealt, Event
from protocol.travel.original_log import read_original_log

SUFFIXES = (".jsonl", ".log", ".gz")
# How the original SCM server's logs begin. They may share a folder with Travel's.
BINARY_LOG = b"TACT"
# A game's start, and what tells it from others. A game that is saved twice counts once.
Key = tuple[float, object]


def load_history(place: str | PathLike[str]) -> TicketHistory:
    """The last 40 games in a file or anywhere under a folder."""
    path = Path(place)
    games: dict[Key, Floats] = {}
    for file in files_under(path, SUFFIXES) if path.is_dir() else [path]:
        try:
            for key, game in _games_in(file):
                games.setdefault(key, game)
        except BadInput as error:
            if file == path:
                raise
            log.warning(f"Left out of the history: {error}")
    if not games:
        raise BadInput(f"{path}: holds no finished Travel game to learn ticket prices from.")
    return TicketHistory().with_games(games[key] for key in sorted(games, key=lambda key: key[0]))


def _games_in(path: Path) -> Iterator[tuple[Key, Floats]]:
    """Each game with its start. Those with no date count as oldest, in the order of their names."""
    file = read_file(path)
    if (history := read_history(file)) is not None:
        for age, game in enumerate(history.games, -len(history)):
            yield (age, game.tobytes()), game
        return
    header = read_header(file)
    if file.data.startswith(BINARY_LOG) or (header and header.game != "travel"):
        return
    recording = read_journal(file, header, Event) if header else read_original_log(file)
    if recording is None:
        raise BadInput(
            f"{path}: is no game: neither a tacbot journal nor a log of an original server."
        )
    check_record(recording)
    if not is_finished(recording):
        raise BadInput(f"{path}: the game is not finished.")
    start, prices = recording.header.started, best_prices(recording.events)
    # A server writes each game twice, and its log rounds what its journal does not.
    deals = tuple(event for event in recording.events if isinstance(event, Dealt))
    yield (start or 0.0, deals if start else prices.tobytes()), prices
