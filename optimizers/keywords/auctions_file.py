"""The CSV file that `tacbot solve keywords` reads."""

import contextlib
import re
import unicodedata
from datetime import datetime
from functools import lru_cache
from math import isclose
from pathlib import Path
from typing import NamedTuple

from optimizers.keywords.bidder import MAX_OPTIONS
from optimizers.keywords.increments import Option
from protocol.checks import LARGEST
from protocol.files import read_typed
from protocol.log import log
from protocol.spreadsheet import read_sheet

HEADINGS = {
    "period": ("period", "periods", "time", "date"),
    "keyword": ("keyword", "keywords"),
    "position": ("position", "positions", "slot"),
    "cost": ("cost", "costs", "weight"),
    "value": ("value", "values", "profit"),
}


class KeywordAuction(NamedTuple):
    period: str | int
    keyword: str | None
    positions: list[str | int]
    options: list[Option]


def read_keywords(path: Path) -> list[KeywordAuction]:
    """One auction for each period and keyword, in the order in which they are bid on."""
    sheet = read_sheet(read_typed(path), HEADINGS, "keyword", MAX_OPTIONS)
    periods, positions = sheet.labels("period"), sheet.labels("position")
    keywords = sheet.labels("keyword") if "keyword" in sheet.columns else None
    auctions: dict[tuple[str, str], KeywordAuction] = {}
    rows: dict[tuple[str, str, str], int] = {}
    costs, values = sheet.numbers("cost", "value")
    # A row of totals under any other word is known by its figures.
    alone = periods.count(periods[-1]) == 1 and not re.search(r"\d", periods[-1])
    if alone and len(costs) > 2 and all(isclose(sum(c), 2 * c[-1]) for c in (costs, values)):
        raise sheet.error(-1, "is the sum of the rows above it. Remove it, or number the periods")
    for row, (cost, value) in enumerate(zip(costs, values, strict=True)):
        for name, number, least in (("cost", cost, 0), ("value", value, -LARGEST)):
            if not least <= number <= LARGEST:
                limits = f"from {least:g} to {LARGEST:g}"
                raise sheet.error(row, f"`{name}` is {number:g}, and must be {limits}")
        keyword = keywords[row] if keywords else None
        key = _plain(periods[row]), _plain(keyword or "")
        if (first := rows.setdefault((*key, _plain(positions[row])), row)) != row:
            place = f'position "{positions[row]}" of period "{periods[row]}"'
            raise sheet.error(row, f"{place} is on line {sheet.lines[first]} too")
        if key not in auctions:
            auctions[key] = KeywordAuction(periods[row], keyword, [], [])
        auctions[key].positions.append(positions[row])
        auctions[key].options.append((cost, value))
    turns = {
        period: turn for turn, period in enumerate(_in_order(path, [key[0] for key in auctions]))
    }
    return [auctions[key] for key in sorted(auctions, key=lambda key: (turns[key[0]], key[1]))]


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    """The same for every way of writing it. A spreadsheet may save 7 as 7.0."""
    words = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return words.removesuffix(".0") if words.removesuffix(".0").isdecimal() else words


def _in_order(path: Path, periods: list[str]) -> list[str]:
    """Whole numbers and ISO dates are sorted. Other names keep the file's order."""
    names = list(dict.fromkeys(periods))
    with contextlib.suppress(ValueError):
        return sorted(names, key=int)
    with contextlib.suppress(ValueError, TypeError):  # the second if only some have a time zone
        return sorted(names, key=lambda name: datetime.fromisoformat(name.upper()))
    if re.search(r"\d", "".join(names)) and len(names) > 1:
        cause = "not all whole numbers or dates such as 2024-05-31"
        log.warning(f"{path}: the periods are {cause}, so they are not sorted.")
    return names
