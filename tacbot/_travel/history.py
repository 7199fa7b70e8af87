"""`--history`: ticket prices from a user's journals, original logs and history files."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import structlog

from optimizers.compiled import Floats
from predictors.travel.history_file import read_history
from predictors.travel.tickets import TicketHistory, best_prices
from protocol.errors import BadInput
from protocol.files import read_file
from tacbot._recordings import read_recording
from tacbot._travel.faults import is_finished

log = structlog.get_logger()

SUFFIXES = (".jsonl", ".log", ".gz")


def load_history(place: str | PathLike[str]) -> TicketHistory:
    """The last 40 games in a file or anywhere under a folder."""
    path = Path(place)
    games: dict[tuple[float, bytes], Floats] = {}  # a game that is saved twice counts once
    for file in _candidates(path) if path.is_dir() else [path]:
        try:
            games.update({(start, game.tobytes()): game for start, game in _games_in(file)})
        except BadInput as error:
            if file == path:
                raise
            log.warning(f"Left out of the history: {error}")
    if not games:
        raise BadInput(f"{path}: holds no finished Travel game to learn ticket prices from.")
    return TicketHistory().with_games(games[key] for key in sorted(games, key=lambda key: key[0]))


def _candidates(folder: Path) -> list[Path]:
    def natural(path: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path).lower())

    files = (path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES)
    return sorted((path for path in files if path.is_file() and path.name[0] != "."), key=natural)


def _games_in(path: Path) -> Iterator[tuple[float, Floats]]:
    """Each game with its start. Those with no date count as oldest, in the order of their names."""
    file = read_file(path)
    if (history := read_history(file)) is not None:
        yield from ((index - len(history), game) for index, game in enumerate(history.games))
        return
    recording = read_recording(file)
    if recording.header.game != "travel":
        return
    if not is_finished(recording):
        raise BadInput(f"{path}: the game is not finished.")
    yield recording.header.started or 0.0, best_prices(recording.events)
