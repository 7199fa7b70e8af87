"""Columns of a CSV file, as people and spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from protocol.errors import BadInput
from protocol.files import File, read_file

DELIMITERS = ",;\t|"
HEADING_ROWS = 20  # a title may come first
CURRENCY = re.compile(r"[$€£¥]|\b(?:USD|EUR|GBP)\b")
# By the decimal mark. Thousands are set off by the other mark, a space or an apostrophe.
NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}([{other}\s'\u2019]\d{{3}})+)"
        rf"(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    path: Path
    delimiter: str
    lines: list[int]  # by row
    columns: dict[str, list[str]]

    def fault(self, row: int, cause: str) -> BadInput:
        return BadInput(f"{self.path}, line {self.lines[row]}: {cause}.")

    def numbers(self, *names: str) -> list[list[float]]:
        """Those columns, which share one decimal mark."""
        columns = [self.columns[name] for name in names]
        cells = [cell for row in zip(*columns, strict=True) for cell in row]

        def fault(place: int, cause: str) -> BadInput:
            row, column = divmod(place, len(names))
            return self.fault(row, f'`{names[column]}` is "{cells[place][:40]}", {cause}')

        # Among commas and tabs, 1.234 is a fraction unless some cell says otherwise.
        in_doubt = self.delimiter == ";" or any("," in cell for cell in cells)
        points = [_number(cell, ".") for cell in cells]
        commas = [_number(cell, ",") for cell in cells] if in_doubt else points
        read = min(points, commas, key=lambda reading: reading.count(None))
        if None in read:
            place = read.index(None)
            if points[place] == commas[place]:
                raise fault(place, "which is not a number")
            raise fault(place, "but others have another decimal mark")
        if points != commas and None not in points and None not in commas:
            place = next(i for i in range(len(cells)) if points[i] != commas[i])
            raise fault(place, "which may be a fraction or thousands. Add a decimal place")
        numbers = [number for number in read if number is not None]
        return [numbers[column :: len(names)] for column in range(len(names))]


def read_csv(path: Path) -> File:
    file = read_file(path)
    if file.cut or "\0" in file.text:
        cause = "its gzip stream is damaged" if file.cut else "is not text. Save it as CSV"
        raise BadInput(f"{path}: {cause}.")
    return file


def read_sheet(
    path: Path, headings: Mapping[str, Sequence[str]], optional: Sequence[str], most: int
) -> Sheet:
    """`headings` has each column's name, and its other names. Further columns are passed over."""
    file = read_csv(path)
    if not file.text.strip():
        raise BadInput(f"{path}: is empty.")
    if next(islice(file.each_line(), most + 1, None), None):
        raise BadInput(f"{path}: has over {most:,} rows, which is the limit.")
    delimiter, line, titles = max(
        ((d, *row) for d in DELIMITERS for row in _opening(file, d)),
        key=lambda candidate: len(_places(candidate[2], headings)),
        default=(",", 1, []),
    )
    places = _places(titles, headings)
    needed = [name for name in headings if name not in optional]
    if missing := [name for name in needed if name not in places]:
        raise BadInput(
            f"{path}, line {line}: has no column `{missing[0]}`. "
            f"The headings must include {', '.join(needed)}."
        )
    if twice := [name for name, found in places.items() if len(found) > 1]:
        raise BadInput(f"{path}, line {line}: has two columns `{twice[0]}`.")
    sheet = Sheet(path, delimiter, [], {name: [] for name in places})
    width = max(place for place, title in enumerate(titles, 1) if title)
    for number, cells in rows_of(file, delimiter):
        if number <= line or cells == titles or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        sheet.lines.append(number)
        if any(cells[width:]):  # as when a number has a comma and no quotes
            raise sheet.fault(-1, "has more cells than there are headings")
        for name, [place] in places.items():
            if place >= len(cells) or not cells[place]:
                raise sheet.fault(-1, f"has no `{name}`")
            sheet.columns[name].append(cells[place])
    if not sheet.lines:
        raise BadInput(f"{path}: has no rows under its headings.")
    return sheet


def _places(titles: list[str], headings: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """Where each column is. A unit in brackets is no part of a heading."""
    words = [re.sub(r"\(.*\)|\[.*\]|[\W_]", "", title.lower()) for title in titles]
    found = {
        name: next((word for word in (name, *others) if word in words), None)
        for name, others in headings.items()
    }
    return {
        name: [place for place, one in enumerate(words) if one == word]
        for name, word in found.items()
        if word
    }


def _opening(file: File, delimiter: str) -> Iterator[Row]:
    try:
        yield from islice(rows_of(file, delimiter), HEADING_ROWS)
    except BadInput:  # its quotes may pair up under another delimiter
        return


def rows_of(file: File, delimiter: str) -> Iterator[Row]:
    """Those that are not blank, trimmed, each with its line."""
    reader = csv.reader(io.StringIO(file.text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise BadInput(f"{file.path}, line {reader.line_num}: {error}.") from None


def _number(cell: str, mark: str) -> float | None:
    if cell.removeprefix("-").replace(mark, "", 1).isdecimal():  # most are, and this is quick
        return float(cell.replace(",", "."))
    text = CURRENCY.sub("", unicodedata.normalize("NFKC", cell)).replace("\u2212", "-").strip()
    if loss := re.fullmatch(r"\((.*)\)|(.*)-", text):  # as accountants write one
        text = "-" + (loss[1] or loss[2] or "").strip()
    if not NUMBERS[mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^\deE+{mark}-]", "", text).replace(",", "."))


def as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
