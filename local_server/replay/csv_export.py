"""A recorded game's tables, as CSV files."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from local_server.replay.replay import AnyReplay
from protocol.files import write_new
from protocol.spreadsheet import as_text


def export_csv(game: AnyReplay, folder: Path) -> list[Path]:
    tables: dict[str, list[Sequence[object]]] = {
        name: [row] for name, row in game.csv_columns.items()
    }
    for table, row in game.csv_rows([as_text(name) for name in game.names]):
        tables[table].append(row)
    paths = []
    for table, rows in tables.items():
        csv.writer(text := io.StringIO()).writerows(rows)
        paths.append(write_new(folder, table, ".csv", text.getvalue().encode()))
    return paths
