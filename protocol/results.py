"""What a game came to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

FaultKind = Literal["raised", "refused", "unmade", "crashed", "stalled"]


@dataclass(frozen=True)
class SeatResult:
    """Each game adds the parts of its score."""

    agent: str
    score: float

    def _columns(self) -> dict[str, str]:
        """What the standings show."""
        raise NotImplementedError


@dataclass(frozen=True)
class Fault:
    """The first time that an agent went wrong in one way, and how often it did.

    `raised` and `refused` (for nonsense in a decision) cost a turn, or that part of it. `unmade`
    (its constructor raised), `crashed` and `stalled` cost the rest of the game.
    """

    agent: str
    kind: FaultKind
    seed: int
    seat: int
    time: float  # on the game's clock
    text: str  # such as the traceback
    count: int = 1


@dataclass(frozen=True)
class FlaggedTrades:
    """In one game, a seat paid another far more than any client could gain from what it bought."""

    game: str
    id: int  # the game's on its server, or its number in a tournament
    buyer: str
    seller: str
    units: int
    paid: float
    excess: float  # over the most that they could be worth

    def __str__(self) -> str:
        return (
            f"Flagged: in game {self.id}, {self.buyer} bought {self.units:,} from {self.seller} "
            f"for {self.paid:,.0f}, which is at least {self.excess:,.0f} over any client's value."
        )


class Overpayment(NamedTuple):
    """The same, as an engine knows it."""

    buyer: int
    seller: int
    units: int
    paid: float
    excess: float

    def flagged(self, game: str, number: int, names: Sequence[str]) -> FlaggedTrades:
        return FlaggedTrades(game, number, names[self.buyer], names[self.seller], *self[2:])


@dataclass(frozen=True)
class Verification:
    passed: bool
    message: str
    agreement: Mapping[str, tuple[int, int]] | None = None  # by kind of fact: alike, and checked


@dataclass(frozen=True)
class SecondOpinion:
    """One of a seat's decisions, beside what another strategy would have done."""

    time: float
    actual: dict[str, Any]  # by subject, such as a good
    would: dict[str, Any]
    notices: list[str]


@dataclass(frozen=True)
class Hindsight:
    """What a seat could have scored at the realised prices. `best` less the `losses` is `score`."""

    seat: int
    best: float
    score: float
    losses: dict[str, float]  # by cause. A negative one is a gain.


@dataclass(frozen=True)
class GameResult:
    game: str
    seed: int | None
    journal: Path | None
    results: list[SeatResult]  # by seat
    problems: tuple[str, ...] = ()  # what is wrong with a replayed file or its game
    faults: tuple[Fault, ...] = ()
    # What `replay` adds if it is asked to:
    verification: Verification | None = None
    decisions: tuple[SecondOpinion, ...] = ()
    csv: tuple[Path, ...] = ()
    html: Path | None = None
    hindsight: Hindsight | None = None  # of the seat that `replay` looks at, if the game ended
