"""What a game came to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from protocol.travel.events import Scored


@dataclass(frozen=True)
class SeatResult:
    agent: str
    score: float
    utility: int
    cost: float
    penalty: int


@dataclass(frozen=True)
class GameResult:
    seed: int | None
    journal: Path | None
    results: list[SeatResult]  # by seat
    problems: tuple[str, ...] = ()  # what is wrong with a replayed file or its game


def seat_results(names: Sequence[str], scores: Iterable[Scored]) -> list[SeatResult]:
    return [SeatResult(names[s.seat], s.score, s.utility, s.cost, s.penalty) for s in scores]
