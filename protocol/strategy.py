"""The one interface between a game and whoever plays it."""

from typing import Protocol, TypeVar

View_contra = TypeVar("View_contra", contravariant=True)
Decision_co = TypeVar("Decision_co", covariant=True)


class Strategy(Protocol[View_contra, Decision_co]):
    """A player of one game. It does no I/O, reads no clock and uses only its own generator."""

    def decide(self, view: View_contra) -> Decision_co: ...


def no_decision(returned: object, wanted: str) -> str:
    """Why what a strategy gave cannot be used."""
    if isinstance(returned, BaseException):
        return f"No decision: the strategy raised {returned!r:.200}."
    return f"Decision refused: {returned!r:.80} is not {wanted}."
