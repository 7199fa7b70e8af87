"""`tacbot.Scorebook`: a server's standings and competitions."""

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time as time_of_day
from pathlib import Path

import numpy as np

from local_server.hosting.accounts import AccountFile
from local_server.hosting.score_file import Competition as Competition, Finished, ScoreFile
from local_server.network.connections import MAX_NAME_LENGTH
from protocol.checks import whole_number
from protocol.errors import BadInput
from protocol.files import Place
from protocol.results import FlaggedTrades
from tacbot._api.accounts import ACCOUNTS_FILE
from tacbot._experiments.intervals import estimate
from tacbot._games.names import game_named

MAX_GAMES = 100_000


@dataclass(frozen=True)
class ServerStanding:
    """An agent's mean score on a server, with its 95% interval. One game gives none."""

    game: str
    agent: str
    built_in: bool  # one of the strategies that fill empty seats
    games: int
    mean: float
    low: float | None
    high: float | None
    games_with_time_lost: int


class Scorebook:
    """What a server keeps in its `out` folder. It can be read and changed while the server runs."""

    def __init__(self, out: Place = "games") -> None:
        self._file = ScoreFile(Path(out))

    def standings(
        self, game: str | None = None, *, competition: str | None = None
    ) -> list[ServerStanding]:
        """By game, best first. Without a competition, every game that is not struck counts."""
        kind, name = self._chosen(game, competition)
        scores: dict[tuple[str, str, bool], list[tuple[Finished, float]]] = defaultdict(list)
        for played, seat in self._file.scores(name):
            if kind in (None, played.game):
                scores[played.game, seat.agent, seat.built_in].append((played, seat.score))
        rows = (_standing(*who, seats) for who, seats in scores.items())
        return sorted(rows, key=lambda row: (row.game, -row.mean, row.agent))

    def flagged(
        self, game: str | None = None, *, competition: str | None = None
    ) -> list[FlaggedTrades]:
        """Trades far outside any client's value, in the games that are not struck."""
        kind, name = self._chosen(game, competition)
        return [one for one in self._file.flagged(name) if kind in (None, one.game)]

    def struck(
        self, game: str | None = None, *, competition: str | None = None
    ) -> list[tuple[str, int]]:
        """The kind and the id of each game that is left out of the standings."""
        kind, name = self._chosen(game, competition)
        return [(one.game, one.id) for one in self._file.struck(name) if kind in (None, one.game)]

    def strike(self, id: int, game: str | None = None) -> None:
        """Leave a game out of the standings. Nothing is deleted, and `restore` undoes it."""
        self._file.set_struck(self._chosen(game)[0], game_number("--strike", id), True)

    def restore(self, id: int, game: str | None = None) -> None:
        self._file.set_struck(self._chosen(game)[0], game_number("--restore", id), False)

    def competitions(self) -> list[Competition]:
        return self._file.competitions()

    def schedule(
        self,
        name: str,
        *,
        games: int,
        game: str = "travel",
        agents: Iterable[str] = (),
        start: datetime | str | None = None,
        accounts: Place = ACCOUNTS_FILE,
    ) -> Competition:
        """Each of `agents`, or else of all the accounts, is to play `games` games."""
        if not 0 < len(name := name.strip()) <= MAX_NAME_LENGTH or not name.isprintable():
            raise BadInput(f"A competition's name needs 1 to {MAX_NAME_LENGTH} plain characters.")
        if not 0 < games <= MAX_GAMES:
            raise BadInput(f"--games is {games}, and must be from 1 to {MAX_GAMES:,}.")
        given, file = [agents] if isinstance(agents, str) else agents, AccountFile(accounts)
        named = [one.strip() for several in given for one in several.split(",") if one.strip()]
        if not (entrants := file.spelled(named) if named else file.names()):
            raise BadInput(f"{file.path}: has no accounts. Make some with `tacbot accounts`.")
        played = dict.fromkeys(entrants, 0)
        self._file.schedule(
            new := Competition(name, game_named(game).name, games, _when(start), played)
        )
        return new

    def cancel(self, name: str) -> None:
        """A round that has been drawn is still played, and the scores so far stay."""
        self._file.cancel(name)

    def _chosen(
        self, game: str | None, competition: str | None = None
    ) -> tuple[str | None, str | None]:
        name = None if competition is None else self._file.competition(competition).name
        return game_named(game).name if game else None, name


def game_number(option: str, given: int) -> int:
    return whole_number(option, given, 0, 2**53)


def _standing(
    game: str, agent: str, built_in: bool, seats: list[tuple[Finished, float]]
) -> ServerStanding:
    games = {played: number for number, (played, _) in enumerate(seats)}
    # A built-in strategy can have several seats in a game, and those are not independent.
    mean = estimate(
        np.array([s for _, s in seats]), np.array([games[played] for played, _ in seats])
    )
    lost = sum(played.seconds_lost > 0 for played in games)
    return ServerStanding(game, agent, built_in, len(games), mean.mean, mean.low, mean.high, lost)


def _when(start: datetime | str | None) -> float:
    if start is None:
        return time.time()
    try:
        moment = _read_time(start) if isinstance(start, str) else start
        seconds = moment.timestamp()
    except (ValueError, OverflowError, OSError):
        raise BadInput(f'--start is "{start}". Write it as 14:30 or "2030-05-31 14:30".') from None
    if seconds < time.time() - 60:
        raise BadInput(f"--start is {moment:%Y-%m-%d %H:%M}, which is past.")
    return seconds


def _read_time(text: str) -> datetime:
    """In the computer's time zone, unless it names one."""
    hours, colon, rest = text.strip().partition(":")
    if colon and len(hours) <= 2:
        return datetime.combine(date.today(), time_of_day.fromisoformat(f"{hours:0>2}:{rest}"))
    return datetime.fromisoformat(text.strip().upper())
