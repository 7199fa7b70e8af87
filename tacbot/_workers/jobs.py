"""What passes between a referee and its worker: a game to play, and word of how it goes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from protocol.errors import BadInput
from protocol.results import Fault, GameResult
from tacbot._agents.packing import PackedAgent
from tacbot._games.game import TURN_LIMIT


def checked_limit(seconds: float) -> float:
    if not seconds >= 0:
        raise BadInput(
            f"--turn-limit is {seconds}, and must be a number of seconds, or 0 for none."
        )
    return float(seconds)


class Forfeit(NamedTuple):
    """From this turn on the seat does nothing. Turn 0 makes the strategy."""

    turn: int
    fault: Fault


@dataclass(frozen=True)
class Fixture:
    game: str
    seed: int
    seats: tuple[PackedAgent, ...]
    rules: Any
    history: object = None
    turn_limit: float = TURN_LIMIT  # in seconds; 0 is none
    out: Path | None = None  # for the journal
    strict: bool = False  # a strategy that cannot be made is bad input, and no game is played
    forfeits: Mapping[int, Forfeit] = field(default_factory=dict)  # by seat


@dataclass(frozen=True)
class Errand:
    """Work of our own that is no refereed game, such as a study's trial."""

    call: Callable[[], Any]
    name: str


Task = Fixture | Errand


def task_in_words(task: Task) -> str:
    return task.name if isinstance(task, Errand) else f"the game of seed {task.seed}"


@dataclass(frozen=True)
class Done:
    """What a task came to: an `Outcome`, or whatever an errand returns."""

    value: Any


@dataclass(frozen=True)
class SeatRecord:
    parts: Mapping[str, float]  # they add up to the score
    variates: Mapping[str, float]
    thinking: float  # seconds in all
    longest: float  # of any one decision


@dataclass(frozen=True)
class Outcome:
    result: GameResult
    seats: list[SeatRecord]


class Turn(NamedTuple):
    """A seat's code has begun to run, or with no seat the engine's."""

    seat: int | None
    number: int = 0
    time: float = 0.0


class Notice(NamedTuple):
    """The driver did not do as a strategy wished."""

    seat: int
    time: float
    text: str


class Journalling(NamedTuple):
    path: Path


class Compiling(NamedTuple):
    """numba is at work, or no longer. That is nobody's thinking time."""

    busy: bool
    afresh: bool = False


# A `Fault` is told when a strategy first raises.
Word = Turn | Notice | Journalling | Compiling | Fault
Listener = Callable[[Word], None]
