"""Checks on the numbers and lists of a problem that a user gives from Python."""

from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import TypeVar

import numpy as np

from protocol.errors import BadInput

# Sums and products of such amounts are far from overflowing.
LARGEST = 1e15

Entry = TypeVar("Entry")


def whole_number(what: str, given: object, least: int, most: int) -> int:
    if not isinstance(given, Integral) or not least <= int(given) <= most:
        raise BadInput(
            f"{what} is {_shown(given)}, and must be a whole number from {least:,} to {most:,}."
        )
    return int(given)


def check_count(option: str, count: int, most: int = 1_000_000) -> int:
    return whole_number(option, count, 1, most)


def amount(what: str, given: object, least: float = 0.0, most: float = LARGEST) -> float:
    number = float(given) if isinstance(given, Decimal) else given
    if not (isinstance(number, float | Real) and number <= most and not number < least):
        raise BadInput(
            f"{what} is {_shown(given)}, and must be a number from {least:g} to {most:g}."
        )
    return float(number)


def listed(what: str, given: Iterable[Entry], most: int) -> list[Entry]:
    """The entries of anything that has an order and an end."""
    ordered = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set)
    if not ordered or getattr(given, "ndim", 1) == 0:
        raise BadInput(f"{what} is {_shown(given)}, and must be a list.")
    entries = list(islice(given, most + 1))
    if len(entries) > most:
        raise BadInput(f"{what} has over {most:,} entries, which is the limit.")
    return entries


def _shown(given: object) -> str:
    if isinstance(given, int) and abs(given) > 1e40:  # Python will not print the longest
        return "huge"
    return " ".join(f"{given!r}".split() if isinstance(given, str) else f"{given}".split())[:40]


def wrong_answer(part: str, answer: object, expected: str) -> ValueError:
    """For a part of a bundled agent that a user has swapped in."""
    shown = f"an array of shape {answer.shape}" if isinstance(answer, np.ndarray) else repr(answer)
    return ValueError(f"{part} must return {expected}, and returned {shown:.80}")
