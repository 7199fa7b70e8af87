"""What a tournament came to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from protocol.results import Fault, FlaggedTrades
from protocol.terminal import figure, ranks, table, table_as_text
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._experiments.roster import UnloadableAgent, roster_in
from tacbot._experiments.store import Scores, Store
from tacbot._games.game import Game
from tacbot._games.names import game_named
from tacbot._workers.fault_log import faults_in_words

FLAGS_SHOWN = 20


@dataclass(frozen=True)
class Standing:
    agent: str
    mean: float
    low: float | None
    high: float | None
    adjusted: Estimate | None  # for the luck of the deal; in Travel only
    edge: Estimate  # over the mean score of the games that it played in
    seats: int  # played, in all
    thinking: float  # seconds a game
    longest_decision: float  # in seconds
    parts: dict[str, float]  # of the mean


@dataclass(frozen=True)
class Tournament:
    game: str
    seed: int  # the first
    games: int  # that are finished
    seeds: int
    standings: list[Standing]  # best first
    marked: int  # games in which an agent was not made, crashed or stalled
    faults: tuple[Fault, ...]
    waiting: tuple[str, ...] = ()  # the agents that have not had a seat yet
    files: tuple[Path, ...] = ()
    report: Path | None = None  # the page with the standings and the scores' distributions
    unloadable: tuple[UnloadableAgent, ...] = ()
    flagged: tuple[FlaggedTrades, ...] = ()  # in the games that count
    struck: tuple[int, ...] = ()  # the finished games that are left out of the standings
    gradebook: Path | None = None  # if a folder was marked

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        adjusts = any(standing.adjusted for standing in self.standings)
        columns = (">Mean", ">95% interval", *[">Adjusted"] * adjusts, ">Edge", ">Seats")
        rows = (
            (
                rank,
                s.agent,
                figure(s.mean),
                interval(s),
                *[_plus_minus(s.adjusted)] * adjusts,
                _plus_minus(s.edge, "+"),
                s.seats,
                f"{s.thinking:.2f} s",
            )
            for rank, s in zip(ranks([s.mean for s in self.standings]), self.standings, strict=True)
        )
        seeds = f"{self.seeds} seeds from" if self.seeds > 1 else "seed"
        yield f"{game_named(self.game).title}: {self.games} games on {seeds} {self.seed}"
        yield table_as_text(table("", (">#", "Agent", *columns, ">Thinking"), rows))
        yield "Edge is the lead over the mean of the same games. It shows soonest who is ahead."
        if adjusts:
            yield "Adjusted is the mean with the luck of clients and opening fares taken out."
        yield "± gives a 95% interval. Thinking is the time taken in one game."
        if self.waiting:
            yield f"Not played yet: {', '.join(self.waiting)}."
        yield from faults_in_words(self.faults)
        yield from (f"{one.agent} did not play. {one.why:.400}" for one in self.unloadable)
        yield from flags_in_words(self.flagged)
        if self.struck:
            yield f"Struck, and left out: game {', '.join(map(str, self.struck))}."


def flags_in_words(flagged: Sequence[FlaggedTrades]) -> Iterator[str]:
    yield from map(str, flagged[:FLAGS_SHOWN])
    if len(flagged) > FLAGS_SHOWN:
        yield f"And {len(flagged) - FLAGS_SHOWN:,} more, which --json lists."


def tournament_of(store: Store, scores: Scores, game: Game, entrants: Iterable[str]) -> Tournament:
    return Tournament(
        game.name,
        store.terms()["seed"],
        store.count(),
        len(np.unique(scores.rows["seed"])),
        standings_of(scores, game.slopes),
        store.count(marked=True),
        store.faults(),
        tuple(sorted(set(entrants) - set(scores.agents))),
        unloadable=roster_in(store).unloadable,
        flagged=store.flagged(),
        struck=store.struck(),
    )


def standings_of(scores: Scores, slopes: Mapping[str, float]) -> list[Standing]:
    rows = scores.rows
    games = np.unique(rows["game"], return_inverse=True)[1]
    edges = rows["score"] - (np.bincount(games, rows["score"]) / np.bincount(games))[games]
    fair = rows["score"] - rows["variates"] @ [slopes.get(name, 0.0) for name in scores.variates]
    standings = []
    for index, agent in enumerate(scores.agents):
        mine = rows["agent"] == index
        seeds = rows["seed"][mine]
        raw, parts = estimate(rows["score"][mine], seeds), rows["parts"][mine].mean(axis=0)
        standings.append(
            Standing(
                agent,
                raw.mean,
                raw.low,
                raw.high,
                estimate(fair[mine], seeds) if slopes else None,
                estimate(edges[mine], seeds),
                len(seeds),
                float(rows["thinking"][mine].mean()),
                float(rows["longest"][mine].max()),
                dict(zip(scores.parts, parts.tolist(), strict=True)),
            )
        )
    return sorted(standings, key=lambda standing: (-standing.mean, standing.agent))


def interval(of: Estimate | Standing, sign: str = "") -> str:
    if of.low is None or of.high is None:
        return "-"
    return f"{figure(of.low, sign)} to {figure(of.high, sign)}"


def _plus_minus(of: Estimate | None, sign: str = "") -> str:
    if of is None:
        return "-"
    return figure(of.mean, sign) + ("" if of.high is None else f" ± {figure(of.high - of.mean)}")
