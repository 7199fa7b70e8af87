"""Tables as CSV, and `replay --csv`."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from protocol.files import write_new

if TYPE_CHECKING:
    from tacbot._replay import Replay


def export_csv(game: Replay, folder: Path) -> list[Path]:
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


def as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
