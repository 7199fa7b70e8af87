"""`tacbot.tables`: a folder of records as tidy tables."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from local_server.replay.replay import AnyReplay
from protocol.errors import BadInput
from protocol.files import Place, create_new, files_under, unwritable
from protocol.log import log
from protocol.spreadsheet import as_text
from protocol.terminal import progress
from tacbot._games.names import game_named
from tacbot._games.recordings import open_replay

SUFFIXES = (".jsonl", ".log", ".slg", ".gz")


def tables(
    place: Place, game: str | None = None, *, quiet: bool = False
) -> dict[str, dict[str, list[Any]]]:
    """Each table of the records in a folder, as columns that pandas and Polars take as they are.

    A folder with both games gives the first record's, unless `game` names one.
    """
    rows: dict[str, list[Sequence[object]]] = defaultdict(list)
    for name, row in _rows(Path(place), game, quiet):
        rows[name].append(row)
    return {
        name: {str(column[0]): _of_one_type(column[1:]) for column in zip(*table, strict=True)}
        for name, table in rows.items()
    }


def write_tables(
    place: Place, out: Place, game: str | None = None, *, quiet: bool = False
) -> list[Path]:
    """The same tables as CSV files, as `tacbot replay DIR --csv` does, with one game in memory."""
    writers: dict[str, Any] = {}
    paths: list[Path] = []
    try:
        with ExitStack() as files:
            for name, row in _rows(Path(place), game, quiet):
                if name not in writers:
                    path, file = create_new(Path(out), name, ".csv")
                    text = files.enter_context(io.TextIOWrapper(file, "utf-8", newline=""))
                    writers[name] = csv.writer(text)
                    paths.append(path)
                writers[name].writerow([as_text(c) if isinstance(c, str) else c for c in row])
    except OSError as error:
        raise unwritable(Path(out), error) from None
    return paths


def _rows(place: Path, game: str | None, quiet: bool) -> Iterator[tuple[str, Sequence[object]]]:
    """Each table's headings come before its rows."""
    begun = False
    for label, played in _records(place, game and game_named(game).name, quiet):
        scores = [{"seat": seat} | asdict(result) for seat, result in enumerate(played.results)]
        if not begun:
            begun = True
            yield "scores", ["game", *scores[0]]
            for name, headings in played.csv_headings.items():
                yield name, ["game", *headings.split(",")]
        yield from (("scores", [label, *score.values()]) for score in scores)
        yield from ((name, [label, *row]) for name, row in played.csv_rows(played.names))
    if not begun:
        raise BadInput(f"{place}: holds no journal or log of a finished game.")


def _records(place: Path, game: str | None, quiet: bool) -> Iterator[tuple[str, AnyReplay]]:
    """Each is named by its path in the folder. A server's journal and its log count once."""
    if not place.is_dir():
        yield place.name, open_replay(place)
        return
    paths, seen, others = files_under(place, SUFFIXES), set[object](), 0
    warn = log.warning
    with progress("Reading", len(paths), log_steps=True, quiet=quiet) as advance:
        for path in paths:
            advance()
            try:
                played = open_replay(path)
            except BadInput as error:
                warn(f"Left out: {error}")
                continue
            if not played.finished:  # its scores would pass for final ones
                warn(f"Left out: {path}: stops before the game's end.")
                continue
            header = played.recording.header
            key = header.id, header.started, header.viewpoint, header.seats
            if header.game != (game := game or header.game):
                others += 1
            elif played.names and not (header.started and key in seen):
                seen.add(key)
                yield path.relative_to(place).as_posix(), played
    if others:
        warn(f"{others} records are not of {game}, and are left out. --game chooses the game.")


def _of_one_type(cells: Sequence[Any]) -> list[Any]:
    """Polars refuses a column that mixes whole numbers with others, or numbers with blanks."""
    fractional = any(isinstance(cell, float) for cell in cells)
    return [None if c in ("", None) else float(c) if fractional else c for c in cells]
