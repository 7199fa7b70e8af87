"""Columns of a CSV file, as people and spreadsheets save it."""

import contextlib
import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path

from protocol.errors import BadInput
from protocol.files import File

DELIMITERS = ",;\t|"
HEADING_ROWS = 20  # a title may come first
# By the decimal mark. Thousands are set off by the other mark or by a space.
NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d?\d?([{other}\s]\d{{3}})+)(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
CURRENCY = re.compile(r"\s*[$€£¥]\s*")
# As in "Total", "Grand total", "Total (25)" or "Total: all campaigns".
TOTAL = re.compile(r"\W*(grand |sub-?)?totals?(\W*:.*|\W+\d+\W*|\W*)", re.IGNORECASE)

Headings = Mapping[str, Sequence[str]]  # for each column, the words that may head it, best first


class MissingColumn(BadInput):
    """No row has all the headings that are needed."""


@dataclass(frozen=True)
class Sheet:
    path: Path
    delimiter: str
    lines: list[int]  # by row
    columns: dict[str, list[str]]
    title: int = 0  # how many rows above the headings were passed over
    other_headings: Sequence[str] = ()  # those of the columns that were passed over

    def error(self, row: int, cause: str) -> BadInput:
        return BadInput(f"{self.path}, line {self.lines[row]}: {cause}.")

    def filled(self, name: str) -> list[str]:
        """A column in which no cell may be blank."""
        if "" in (cells := self.columns[name]):
            raise self.error(cells.index(""), f"has no `{name}`")
        return cells

    def labels(self, name: str) -> list[str]:
        """A filled column that says what each row is. A row of totals would pass for data."""
        cells = self.columns[name]
        if total := next(filter(TOTAL.fullmatch, dict.fromkeys(cells)), None):
            cause = f'"{total[:40]}" looks like a row of totals. Remove the row, or rename it'
            raise self.error(cells.index(total), cause)
        return self.filled(name)

    def numbers(self, *names: str) -> list[list[float]]:
        """Those columns, which share one decimal mark."""
        cells = [cell for row in zip(*map(self.filled, names), strict=True) for cell in row]
        # Among commas and tabs, 1.234 is a fraction unless some cell says otherwise.
        in_doubt = self.delimiter == ";" or any("," in cell for cell in cells)
        points = [_number(cell, ".") for cell in cells]
        commas = [_number(cell, ",") for cell in cells] if in_doubt else points
        read = min(points, commas, key=lambda reading: reading.count(None))
        if None in read:
            place = read.index(None)
            mixed = points[place] != commas[place]
            cause = "but others have another decimal mark" if mixed else "which is not a number"
        elif points != commas and None not in points + commas:
            place = next(i for i in range(len(cells)) if points[i] != commas[i])
            cause = "which may be a fraction or thousands. Add a decimal place"
        else:
            return [[n for n in read[i :: len(names)] if n is not None] for i in range(len(names))]
        row, column = divmod(place, len(names))
        raise self.error(row, f'`{names[column]}` is "{cells[place][:40]}", {cause}')


def read_sheet(file: File, headings: Headings, optional: str, most: int) -> Sheet:
    """Columns with other headings are passed over."""
    delimiter, line, titles = max(
        _openings(file), key=lambda row: len(_places(row[2], headings)), default=(",", 1, [])
    )
    places, where = _places(titles, headings), f"{file.path}, line {line}"
    needed = [name for name in headings if name != optional]
    if missing := [name for name in needed if name not in places]:
        advice = f"The headings must include {', '.join(needed)}"
        raise MissingColumn(f"{where}: has no column `{missing[0]}`. {advice}.")
    if twice := [name for name, found in places.items() if len(found) > 1]:
        raise BadInput(f"{where}: has two columns `{twice[0]}`.")
    rows = _rows(file, delimiter)
    above = list(takewhile(lambda row: row[0] < line, rows))  # which uses up the headings too
    if above and above[-1][0] == line - 1 and _width(above[-1][1]) >= _width(titles):
        raise BadInput(
            f"{where}: looks like headings, but the line above looks like data. "
            "Put the headings first, or leave a blank line under a title."
        )
    width = max(place for place, title in enumerate(titles, 1) if title)
    columns = {name: list[str]() for name in places}
    others = [title for i, title in enumerate(titles) if title and [i] not in places.values()]
    sheet = Sheet(file.path, delimiter, [], columns, len(above), others)
    for number, cells in rows:
        if cells == titles or (cells[0].startswith("# ") and _width(cells) == 1):
            continue  # the headings again, as in files that were joined, or a comment
        sheet.lines.append(number)
        if len(sheet.lines) > most:
            raise BadInput(f"{file.path}: has over {most:,} rows, which is the limit.")
        if any(cells[width:]):  # as when a number or a password has a comma and no quotes
            raise sheet.error(-1, "has more cells than there are headings")
        for name, [place] in places.items():
            sheet.columns[name].append(cells[place] if place < len(cells) else "")
    if not sheet.lines:
        raise BadInput(f"{file.path}: has no rows under its headings.")
    return sheet


def _width(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _places(titles: list[str], headings: Headings) -> dict[str, list[int]]:
    """Where each column is. Signs, and a unit in brackets, are no part of a heading."""
    words = [re.sub(rf"\(.*?\)|\[.*?\]|[^\w{DELIMITERS}]|_", "", t.lower()) for t in titles]
    best = {name: next((w for w in headings[name] if w in words), None) for name in headings}
    return {
        name: [i for i, w in enumerate(words) if w == best[name]] for name in best if best[name]
    }


def _openings(file: File) -> Iterator[tuple[str, int, list[str]]]:
    """The first rows, as each delimiter would split them."""
    for delimiter in DELIMITERS:
        with contextlib.suppress(BadInput):  # its quotes may pair up under another delimiter
            yield from ((delimiter, *row) for row in islice(_rows(file, delimiter), HEADING_ROWS))


def _rows(file: File, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Those that are not blank, trimmed, each with the line on which it starts."""
    text, line = io.StringIO(file.text), 1
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        cause = "has a quote that is not closed at the end of its cell"
        raise BadInput(f"{file.path}, line {line}: {cause}.") from None


def _number(cell: str, mark: str) -> float | None:
    if not NUMBERS[mark].fullmatch(text := CURRENCY.sub("", cell)):
        return None
    return float("".join(text.split()).replace("," if mark == "." else ".", "").replace(",", "."))


def as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
