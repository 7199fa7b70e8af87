"""The replay driver: rebuilds a recorded game from its events."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from local_server.replay.causes import Cause, Explanation, explain
from protocol.errors import BadInput, did_you_mean
from protocol.journal import Recording
from protocol.results import GameResult, Hindsight, SeatResult, SecondOpinion, Verification
from protocol.strategy import Strategy

if TYPE_CHECKING:
    from rich.table import Table


class HasLength(Protocol):
    @property
    def length(self) -> int: ...


View = TypeVar("View")
Event = TypeVar("Event")
Rules = TypeVar("Rules", bound=HasLength)


class Replay(ABC, Generic[View, Event, Rules]):
    """A recorded game at its end."""

    csv_headings: ClassVar[Mapping[str, str]]  # by table
    causes: ClassVar[Mapping[str, Cause]]  # by the name of a loss
    hindsight_basis: ClassVar[str]  # what "could have scored" supposes
    decimals: ClassVar[int]  # of a score

    def __init__(self, recording: Recording[Event], rules: Rules, finished: bool) -> None:
        self.recording, self.names, self.rules = recording, recording.header.seats, rules
        self.finished = finished
        self.wrong_scores: list[str] = []  # where a recorded score is not the recomputed one
        self._hindsights: dict[int, Hindsight] = {}

    @property
    def problems(self) -> tuple[str, ...]:
        return (*self.recording.problems, *self.wrong_scores)

    @property
    def result(self) -> GameResult:
        header, path = self.recording.header, self.recording.path
        return GameResult(header.game, header.seed, path, self.results, self.problems)

    @property
    def basis(self) -> str:
        if self.recording.header.viewpoint == "server":
            return self.hindsight_basis
        return f"{self.hindsight_basis} One seat's journal tells the others' prices only roughly."

    @cached_property
    @abstractmethod
    def results(self) -> list[SeatResult]: ...

    @abstractmethod
    def score_and_losses(self, seat: int) -> tuple[float, dict[str, float]]:
        """Of a game that has ended: the seat's score, and what each cause cost it."""

    @abstractmethod
    def market_and_seats(self) -> dict[str, object]:
        """For the viewer: the record's `end`, the `market`'s public rows, and the `seats`."""

    @abstractmethod
    def summary(self, seat: int) -> list[Table]: ...

    @abstractmethod
    def notices(self, seat: int) -> list[tuple[float, str]]:
        """When the seat was told that a wish was not carried out, and in what words."""

    @abstractmethod
    def rerun(self) -> Verification:
        """Check the record against the rules."""

    @abstractmethod
    def second_opinions(
        self, seat: int, strategy: Strategy[View, Any]
    ) -> Iterator[SecondOpinion]: ...

    @abstractmethod
    def describe(self, action: Any) -> str:
        """One entry of a second opinion, in words."""

    @abstractmethod
    def csv_rows(self, names: Sequence[str]) -> Iterator[tuple[str, Sequence[object]]]:
        """Each row with its table."""

    def hindsight(self, seat: int) -> Hindsight | None:
        """Each part is rounded before they are added, so that the printed figures add up."""
        if not self.finished:
            return None
        if seat not in self._hindsights:
            score, losses = self.score_and_losses(seat)
            score, losses = self._round(score), {why: self._round(x) for why, x in losses.items()}
            best = self._round(score + sum(losses.values()))
            self._hindsights[seat] = Hindsight(seat, best, score, losses)
        return self._hindsights[seat]

    def explanation(self, seat: int) -> Explanation | None:
        if (own := self.hindsight(seat)) is None:
            return None
        rival = self.rival_of(seat)
        return explain(own, None if rival is None else self.hindsight(rival), self.causes)

    def rival_of(self, seat: int) -> int | None:
        """The seat to set its losses against, in a game where they tell little by themselves."""
        return None

    def _round(self, amount: float) -> float:
        return round(amount, self.decimals) + 0.0 if self.decimals else round(amount)

    def verify(self) -> Verification:
        outcome = self.rerun()
        if outcome.passed and self.wrong_scores:
            return Verification(False, self.wrong_scores[0], outcome.agreement)
        return outcome

    def find_seat(self, wanted: str | int | None) -> int:
        """A seat by its agent's name or its number. The default is the first."""
        if wanted in (None, 0):  # even in a log that is cut before its first seat
            return 0
        if isinstance(wanted, int) and 0 <= wanted < len(self.names):
            return wanted
        wanted, numbers = str(wanted), [str(seat) for seat in range(len(self.names))]
        lowered = [name.lower() for name in self.names]
        for word, known in ((wanted, self.names), (wanted.lower(), lowered), (wanted, numbers)):
            if word in known:
                return known.index(word)
        raise BadInput(
            f'No seat is "{wanted}".{did_you_mean(wanted, self.names)} '
            f"Give a number from 0 to {len(self.names) - 1}, or an agent's name."
        )


AnyReplay = Replay[Any, Any, Any]  # for code that serves every game
