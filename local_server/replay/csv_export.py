"""A recorded game's tables, as CSV files."""

import csv
import io
from itertools import chain
from pathlib import Path

from local_server.replay.replay import AnyReplay
from protocol.files import write_new
from protocol.spreadsheet import as_text


def export_csv(game: AnyReplay, folder: Path) -> list[Path]:
    tables = {name: io.StringIO() for name in game.csv_headings}
    writers = {name: csv.writer(text) for name, text in tables.items()}
    headings = ((name, heading.split(",")) for name, heading in game.csv_headings.items())
    for name, row in chain(headings, game.csv_rows([as_text(name) for name in game.names])):
        writers[name].writerow(row)
    return [write_new(folder, name, ".csv", t.getvalue().encode()) for name, t in tables.items()]
