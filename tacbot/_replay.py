"""The replay driver: rebuilds a recorded game from its events."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from protocol.errors import BadInput, did_you_mean
from protocol.files import read_file
from protocol.journal import Recording
from protocol.strategy import Strategy
from tacbot._export import export_csv
from tacbot._games import Place, game_named
from tacbot._recordings import read_recording
from tacbot._results import GameResult, SeatResult, SecondOpinion, Verification
from tacbot._strategies import Agent, find

if TYPE_CHECKING:
    from rich.table import Table


def replay(
    path: Place,
    *,
    verify: bool = False,
    strategy: Agent | None = None,
    seat: str | int | None = None,
    csv: Place | None = None,
    history: Place | None = None,
) -> GameResult:
    """Recompute the scores of a journal or an original log, as `tacbot replay` does.

    The options fill in the result's `verification`, `decisions` and `csv`.
    """
    played = open_replay(Path(path))
    game, chosen = game_named(played.result.game), played.find_seat(seat)
    prices, result = game.load_history(history), played.result
    if strategy is not None:
        player = find(game, strategy).make(result.seed or 0, chosen, prices)
        result = replace(result, decisions=tuple(played.second_opinions(chosen, player)))
    if csv is not None:
        result = replace(result, csv=tuple(export_csv(played, Path(csv))))
    return replace(result, verification=played.verify() if verify else None)


def open_replay(path: Path) -> Replay:
    recording = read_recording(read_file(path))
    return game_named(recording.header.game).replay(recording)


class Replay(ABC):
    """A recorded game at its end."""

    csv_columns: ClassVar[Mapping[str, Sequence[str]]]  # by table

    def __init__(self, recording: Recording[Any], rules: Any) -> None:
        self.recording, self.names, self.rules = recording, recording.header.seats, rules
        self.results: list[SeatResult] = []
        self.wrong_scores: list[str] = []  # where a recorded score is not the recomputed one

    @property
    def result(self) -> GameResult:
        header, problems = self.recording.header, (*self.recording.problems, *self.wrong_scores)
        return GameResult(header.game, header.seed, self.recording.path, self.results, problems)

    @abstractmethod
    def story(self, seat: int) -> list[Table]: ...

    @abstractmethod
    def rerun(self) -> Verification:
        """Check the record against the rules."""

    @abstractmethod
    def second_opinions(
        self, seat: int, strategy: Strategy[Any, Any]
    ) -> Iterator[SecondOpinion]: ...

    @abstractmethod
    def describe(self, action: Any) -> str:
        """One entry of a second opinion, in words."""

    @abstractmethod
    def csv_rows(self, names: Sequence[str]) -> Iterator[tuple[str, Sequence[object]]]:
        """Each row with its table."""

    def verify(self) -> Verification:
        outcome = self.rerun()
        if outcome.passed and self.wrong_scores:
            return Verification(False, self.wrong_scores[0], outcome.agreement)
        return outcome

    def find_seat(self, wanted: str | int | None) -> int:
        """A seat by its agent's name or its number. The default is the first."""
        if wanted is None:
            return 0
        if isinstance(wanted, int) and 0 <= wanted < len(self.names):
            return wanted
        wanted = str(wanted)
        lowered = [name.lower() for name in self.names]
        if wanted in self.names:
            return self.names.index(wanted)
        if wanted.lower() in lowered:
            return lowered.index(wanted.lower())
        if wanted in map(str, range(len(self.names))):
            return int(wanted)
        raise BadInput(
            f'No seat is "{wanted}".{did_you_mean(wanted, self.names)} '
            f"Give a number from 0 to {len(self.names) - 1}, or an agent's name."
        )


def check_seats(recording: Recording[Any], seats_named: Callable[[Any], Iterable[int]]) -> None:
    if not recording.header.seats:
        raise BadInput(f"{recording.path}: the game has no seats.")
    for index, event in enumerate(recording.events):
        for seat in seats_named(event):
            if not 0 <= seat < len(recording.header.seats):
                place = recording.place(index)
                raise BadInput(f"{recording.path}, {place}: the game has no seat {seat}.")
