"""Tables as CSV, and the files that are made again at each run."""

import csv
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from protocol.files import unwritable
from protocol.spreadsheet import as_text

# Okabe and Ito's, which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999999")


def write_csv(path: Path, rows: Iterable[Mapping[str, object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for number, row in enumerate(rows):
            if number == 0:
                writer.writerow(row)
            writer.writerow(as_text(x) if isinstance(x, str) else x for x in row.values())


def remake(folder: Path, writers: Mapping[str, Callable[[Path], object]]) -> list[Path]:
    """A file that cannot be replaced, as when a spreadsheet has it open, costs a warning."""
    written = []
    for name, write in writers.items():
        draft = folder / f".draft-{name}"  # so that a kill leaves no half-written file
        try:
            write(draft)
            written.append(draft.replace(folder / name))
        except OSError as error:
            draft.unlink(missing_ok=True)
            print(f"{unwritable(folder / name, error)} Run it again to retry.", file=sys.stderr)
    return written
