"""What a fork came to, in words and as a page beside the real game."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, Literal

import numpy as np

from local_server.replay.replay import AnyReplay
from local_server.viewer.page import STATIC, pack, page
from protocol.results import Fault, SeatResult
from protocol.terminal import figure
from tacbot._games.game import Game
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

# The page's chart has a point at this many moments, at most.
MOMENTS = 270


@dataclass(frozen=True)
class Difference:
    """The first decision in which the fork departs from the record. Both sides are by subject."""

    time: float
    actual: dict[str, str]
    forked: dict[str, str]


@dataclass(frozen=True)
class Fork:
    game: str
    seat: int
    agent: str  # who really played the seat
    strategy: str
    at: float
    actual: float  # the seat's real score
    mean: float  # over the futures
    low: float | None
    high: float | None
    scores: list[float]  # in each future
    fresh: bool  # their chance is not the real game's
    rivals: Literal["live", "recorded"]
    why_recorded: str | None
    results: list[SeatResult]  # of the first future, as are the rest
    first_difference: Difference | None
    faults: tuple[Fault, ...] = ()
    journal: Path | None = None
    html: Path | None = None

    def __str__(self) -> str:
        lines = [*self.sentences(), *self._difference(), *faults_in_words(self.faults)]
        return "\n".join(textwrap.fill(line, 100, subsequent_indent="    ") for line in lines)

    def sentences(self) -> Iterator[str]:
        game = game_named(self.game)
        yield (
            f"Seat {self.seat}, {self.agent}, scored {figure(self.actual)} {game.unit}. With "
            f"{self.strategy} from {game.in_words(self.at)} it scores {figure(self.mean)} "
            f"({figure(self.mean - self.actual, '+')})."
        )
        if self.low is not None and self.high is not None:
            yield (
                f"That is the mean of {len(self.scores)} fresh futures, with a 95% interval from "
                f"{figure(self.low)} to {figure(self.high)}. The other details are of the first."
            )
        if self.fresh:
            yield "Chance was drawn afresh after the fork, so luck is part of any difference."
        if self.rivals == "live":
            yield "The rivals' strategies played on, and could react."
        else:
            yield (
                f"The rivals repeat their recorded actions, as {self.why_recorded}. They cannot "
                "answer back, which flatters the newcomer."
            )

    def _difference(self) -> Iterator[str]:
        if (first := self.first_difference) is None:
            yield "The seat's actions are those of the record."
            return
        yield f"The first decision that differs is at {game_named(self.game).in_words(first.time)}:"
        for subject in first.actual | first.forked:
            was, now = (side.get(subject, "nothing") for side in (first.actual, first.forked))
            yield f"  {subject}: {now}, in place of {was}"


def first_difference(game: Game, both: Sequence[AnyReplay], seat: int) -> Difference | None:
    def actions(played: AnyReplay) -> dict[float, dict[str, str]]:
        found: dict[float, dict[str, str]] = {}
        for one in played.second_opinions(seat, game.strategies["idle"]()):
            sent = {subject: played.describe(action) for subject, action in one.actual.items()}
            found.setdefault(one.time, {}).update(sent)
        return found

    actual, forked = map(actions, both)
    for time in sorted(actual | forked):
        was, now = actual.get(time, {}), forked.get(time, {})
        if differing := {key for key in was | now if was.get(key) != now.get(key)}:
            was, now = ({k: v for k, v in side.items() if k in differing} for side in (was, now))
            return Difference(time, was, now)
    return None


def fork_page(fork: Fork, game: Game, both: Sequence[AnyReplay]) -> bytes:
    length = both[0].rules.length
    times = np.unique(np.linspace(0, length, MOMENTS + 1).round()).tolist()

    def course(played: AnyReplay) -> list[dict[str, float]]:
        views = game.views_at(played.recording, fork.seat, times)
        scores = list(map(game.score_so_far, views))
        return [{"time": t, "value": value} for t, value in zip(times, scores, strict=True)]

    data: dict[str, Any] = {
        "title": game.title,
        "unit": game.unit,
        "length": length,
        "decimals": both[0].decimals,
        "clock": [game.in_words(time) for time in range(length + 1)],
        **{key: getattr(fork, key) for key in ("seat", "agent", "strategy", "at")},
        "sentences": [*fork.sentences(), *faults_in_words(fork.faults)],
        "difference": fork.first_difference and asdict(fork.first_difference),
        "courses": list(map(course, both)),
        "seats": [
            [was.agent, was.score, now.score]
            for was, now in zip_longest(*(played.results for played in both))
        ],
    }
    return page(STATIC / "fork.js", pack(data))
