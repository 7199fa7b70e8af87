"""What passes between the referee and a worker: a job, messages on how it goes, and its outcome."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from protocol.errors import BadInput
from protocol.results import Fault, GameResult, Overpayment
from protocol.strategy import Complaint
from tacbot._agents.agent_process import Limits
from tacbot._agents.names import Recipe
from tacbot._agents.packing import PackedAgent
from tacbot._games.game import TURN_LIMIT, Game


def checked_limit(seconds: float) -> float:
    if not seconds >= 0:
        raise BadInput(
            f"--turn-limit is {seconds}, and must be a number of seconds, or 0 for none."
        )
    return float(seconds)


def checked_limits(seconds: float, megabytes: float) -> Limits:
    if not megabytes >= 0:
        raise BadInput(f"--memory-limit is {megabytes}, and must be a number of MB, or 0 for none.")
    return Limits(checked_limit(seconds), float(megabytes))


class Forfeit(NamedTuple):
    """From this turn on the seat does nothing. Turn 0 makes the strategy."""

    turn: int
    fault: Fault


@dataclass(frozen=True)
class GameJob:
    game: Game
    seed: int
    seats: tuple[PackedAgent | Recipe, ...]  # a recipe, only if the game stays in this process
    rules: Any
    history: object = None
    turn_limit: float = TURN_LIMIT  # in seconds; 0 is none
    out: Path | None = None  # for the journal
    strict: bool = False  # a strategy that cannot be made is bad input, and no game is played
    forfeits: Mapping[int, Forfeit] = field(default_factory=dict)  # by seat
    memory_limit: float = 0.0  # in MB, for an agent in a process of its own; 0 is none

    @property
    def limits(self) -> Limits:
        return Limits(self.turn_limit, self.memory_limit)

    @property
    def name(self) -> str:
        return f"the game of seed {self.seed}"


@dataclass(frozen=True)
class CallJob:
    """Work of our own that needs no referee, such as a study's trial."""

    call: Callable[[], object]
    name: str


Job = GameJob | CallJob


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
    overpayments: Sequence[Overpayment] = ()


class Turn(NamedTuple):
    """A seat's code has begun to run, or with no seat the engine's."""

    seat: int | None
    number: int = 0
    time: float = 0.0


class JournalOpened(NamedTuple):
    path: Path


class Compiling(NamedTuple):
    """A kernel is being compiled or loaded, or no longer. That is nobody's thinking time."""

    busy: bool
    afresh: bool = False


# A `Fault` is told when a strategy first raises.
Message = Turn | Complaint | JournalOpened | Compiling | Fault
Listener = Callable[[Message], None]
