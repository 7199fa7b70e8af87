"""`tacbot.solve_keywords`"""

import math
import os
from dataclasses import dataclass
from pathlib import Path

from optimizers.keywords.auctions_file import KeywordAuction, read_keywords
from optimizers.keywords.bidder import Auctions, KeywordBidder as KeywordBidder, checked_auctions
from optimizers.keywords.increments import increments, offline_bound
from protocol.checks import amount
from protocol.terminal import progress

Source = str | os.PathLike[str] | Auctions


@dataclass(frozen=True)
class KeywordChoice:
    """From a file, `period` and `position` are its text. From lists, they are indices."""

    period: str | int
    keyword: str | None
    position: str | int | None  # None if nothing is bought
    cost: float
    value: float


@dataclass(frozen=True)
class KeywordSolution:
    value: float
    spent: float
    bound: float  # which no choices made with hindsight exceed
    ratio: float  # of the value to the bound
    choices: list[KeywordChoice]  # by auction


def solve_keywords(
    auctions: Source,
    *,
    budget: float,
    train: Source | None = None,
    keep_learning: bool = False,
    quiet: bool = False,
) -> KeywordSolution:
    """Bid on each auction in turn, as `tacbot solve keywords` does (thesis, chapter 4).

    `auctions` and `train` are CSV files, or lists that have a list of (cost, value) an auction.
    """
    budget, choices = amount("--budget", budget), []
    problem = _read("auctions", auctions)
    sample = None if train is None else [one.options for one in _read("train", train)]
    bidder = KeywordBidder(budget, len(problem), train=sample, keep_learning=keep_learning)
    with progress("Auctions", len(problem), log_steps=True, quiet=quiet) as advance:
        for period, keyword, positions, options in problem:
            chosen = bidder.choose(options)
            position = None if chosen is None else positions[chosen]
            cost, value = (0.0, 0.0) if chosen is None else options[chosen]
            choices.append(KeywordChoice(period, keyword, position, cost, value))
            advance()
    total = math.fsum(choice.value for choice in choices)
    bound = offline_bound((increments(one.options) for one in problem), budget)
    return KeywordSolution(total, bidder.spent, bound, total / bound if bound else 1.0, choices)


def _read(name: str, source: Source) -> list[KeywordAuction]:
    if isinstance(source, str | os.PathLike):
        return read_keywords(Path(source))
    numbered = enumerate(checked_auctions(name, source))
    return [KeywordAuction(n, None, list(range(len(options))), options) for n, options in numbered]
