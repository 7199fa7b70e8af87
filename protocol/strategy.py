"""The one interface between a game and whoever plays it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, Protocol, TypeVar

View_contra = TypeVar("View_contra", contravariant=True)
Decision_co = TypeVar("Decision_co", covariant=True)


class Strategy(Protocol[View_contra, Decision_co]):
    """A player of one game. It does no I/O, reads no clock and uses only its own generator."""

    def decide(self, view: View_contra) -> Decision_co: ...


class Complaint(NamedTuple):
    """A driver did not do as a strategy wished."""

    seat: int
    time: float
    text: str
    refused: bool = True  # it asked for nonsense, and was not just overtaken by the market


class NoDecision(NamedTuple):
    """What a driver puts in the place of a decision that never came."""

    why: str


def is_missing(decision: object) -> bool:
    """The driver gave this for a strategy that failed or was late, and has told the user so."""
    return isinstance(decision, NoDecision | BaseException)


def no_decision(returned: object, wanted: str) -> str:
    """Why what a strategy gave cannot be used."""
    if isinstance(returned, NoDecision):
        return f"No decision: {returned.why}."
    if isinstance(returned, BaseException):
        return f"No decision: the strategy raised {_shown(returned):.200}."
    return f"Decision refused: {_shown(returned):.80} is not {wanted}."


def unreadable(error: BaseException) -> str:
    """A decision can hold code, such as a generator, that fails only when it is read."""
    return f"Decision refused: reading it raised {_shown(error):.200}."


def _shown(thing: object) -> str:
    try:
        return repr(thing).encode(errors="backslashreplace").decode()
    except Exception:
        return type(thing).__name__


def as_number(value: Any) -> float | None:
    """Any real number as Python's own, be it a Decimal or an array of no dimensions. Else None."""
    if isinstance(value, (int, float)):  # far quicker to check than the rest
        return value
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    return float(value) if isinstance(value, Real | Decimal) else None


def not_a_number(value: object) -> str:
    return f"{_shown(value):.40}, of type {type(value).__name__}, which is not a number"


class InAnotherProcess(ABC):
    """A strategy whose process is to be ended with its game."""

    @abstractmethod
    def close(self, wait: bool = True) -> None: ...


def dismiss_all(strategies: Iterable[object], wait: bool = True) -> None:
    """Their game is over. They are all told first, so that they exit side by side."""
    apart = [strategy for strategy in strategies if isinstance(strategy, InAnotherProcess)]
    for waiting in (False, True)[: 1 + wait]:
        for strategy in apart:
            strategy.close(waiting)
