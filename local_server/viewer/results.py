"""What the score file says, read again only when it has changed."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from local_server.hosting.score_file import Competition, Finished, ScoreFile, SeatScore
from local_server.hosting.score_queries import finished_games, games_of, ranks_of_entrants
from local_server.viewer.disk_queue import DiskQueue
from local_server.viewer.game_index import GameKey
from protocol.errors import TacError

# The lobby names the leaders of so many. Each other competition's are on its own page.
LATEST_COMPETITIONS = 6

Rows = list[dict[str, Any]]
# Of a competition or of all games, best first. A row has `game`, `agent`, `built_in` and `mean`.
Standings = Callable[[str | None], Rows]
Round = list[tuple[Finished, list[SeatScore]]]


@dataclass
class Reading:
    """The file at one moment."""

    overall: Rows = field(default_factory=list)
    # By their names in lower case, newest first.
    competitions: dict[str, Competition] = field(default_factory=dict)
    games: dict[GameKey, Finished] = field(default_factory=dict)
    games_by_competition: dict[str, set[GameKey]] = field(default_factory=dict)
    struck: set[GameKey] = field(default_factory=set)
    # These two are by competition, and are filled as they are asked for.
    rankings: dict[str, Rows] = field(default_factory=dict)
    rounds: dict[str, list[Round]] = field(default_factory=dict)


class Results:
    def __init__(self, file: ScoreFile, standings: Standings) -> None:
        self._file, self._standings = file, standings
        self.latest = Reading()
        self._written: int | None = None
        self._disk = DiskQueue()  # its own, so that no search waits for the standings

    def read(self) -> None:
        """Call it on a thread. If it fails, the last standings stay up."""
        with contextlib.suppress(TacError, OSError):
            if (written := self._file.path.stat().st_mtime_ns) != self._written:
                self.latest, self._written = self._read(), written

    async def refresh(self) -> Reading:
        await self._disk.run(self.read)
        return self.latest

    async def details(self, reading: Reading, name: str) -> tuple[Rows, list[Round]]:
        """A competition's ranking and its rounds. Raises TacError."""

        def read() -> None:
            if name not in reading.rounds:
                reading.rankings[name] = self._ranking(name)
                reading.rounds[name] = _in_rounds(games_of(self._file.path, name))

        if name not in reading.rounds:
            await self._disk.run(read)
        return reading.rankings[name], reading.rounds[name]

    def _read(self) -> Reading:
        competitions = self._file.competitions()[::-1]
        games = {key_of_game(game): game for game in finished_games(self._file.path)}
        by_competition: dict[str, set[GameKey]] = defaultdict(set)
        for key, game in games.items():
            by_competition[(game.competition or "").lower()].add(key)
        return Reading(
            self._standings(None),
            {one.name.lower(): one for one in competitions},
            games,
            dict(by_competition),
            set(map(key_of_game, self._file.struck())),
            {one.name: self._ranking(one.name) for one in competitions[:LATEST_COMPETITIONS]},
        )

    def _ranking(self, name: str) -> Rows:
        rows = self._standings(name)
        places = ranks_of_entrants([(row["mean"], row["built_in"]) for row in rows])
        ranked = [row | {"rank": rank} for row, rank in zip(rows, places, strict=True)]
        return sorted(ranked, key=lambda row: row["built_in"])


def key_of_game(game: Finished) -> GameKey:
    return game.game, game.id, game.started


def _in_rounds(games: Round) -> list[Round]:
    """A game's round is how many its agents have played, itself included."""
    played, rounds = Counter[str](), defaultdict[int, Round](list)
    for game, seats in games:
        played.update(agents := [seat.agent for seat in seats if not seat.built_in])
        rounds[max(map(played.__getitem__, agents), default=1)].append((game, seats))
    return [sorted(rounds[number], key=lambda one: one[0].id) for number in sorted(rounds)]
