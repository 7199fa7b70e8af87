"""What a server keeps from run to run: its games' scores, and the competitions still to play."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from local_server.hosting.database import Layout, transaction
from protocol.errors import BadInput, did_you_mean
from protocol.results import FlaggedTrades, Overpayment

FILE_NAME = "standings.sqlite"
# The columns of an `Overpayment`.
OVERPAYMENT = """buyer INTEGER NOT NULL, seller INTEGER NOT NULL, units INTEGER NOT NULL,
    paid REAL NOT NULL, excess REAL NOT NULL"""
LAYOUT = Layout(
    "tacbot's standings",
    mark=b"TACs",
    version=2,
    tables=(
        "CREATE TABLE last_ids (game TEXT PRIMARY KEY, id INTEGER NOT NULL)",
        """CREATE TABLE competitions (name TEXT PRIMARY KEY COLLATE NOCASE, game TEXT NOT NULL,
        games INTEGER NOT NULL, start REAL NOT NULL, agents TEXT NOT NULL,
        cancelled INTEGER NOT NULL DEFAULT 0)""",
        """CREATE TABLE games (row INTEGER PRIMARY KEY, game TEXT NOT NULL, id INTEGER NOT NULL,
        started REAL NOT NULL, seconds_lost REAL NOT NULL, competition TEXT COLLATE NOCASE)""",
        """CREATE TABLE seats (row INTEGER NOT NULL REFERENCES games, seat INTEGER NOT NULL,
        agent TEXT NOT NULL, built_in INTEGER NOT NULL, score REAL NOT NULL,
        PRIMARY KEY (row, seat))""",
    ),
    added=(
        (2, "flagged", f"row INTEGER NOT NULL REFERENCES games, {OVERPAYMENT}"),
        (2, "struck", "row INTEGER PRIMARY KEY REFERENCES games"),
    ),
)


@dataclass(frozen=True)
class Competition:
    """Each of its agents plays `games` games."""

    name: str
    game: str
    games: int
    start: float  # seconds since 1970
    played: dict[str, int]  # the games that each of its agents has finished
    cancelled: bool = False


class Finished(NamedTuple):
    game: str
    id: int
    started: float
    seconds_lost: float
    competition: str | None


class SeatScore(NamedTuple):
    agent: str
    built_in: bool  # one of the server's own strategies
    score: float


class ScoreFile:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def last_id(self, game: str) -> int:
        with transaction(self.path, LAYOUT) as database:
            row = database.execute("SELECT id FROM last_ids WHERE game = ?", [game]).fetchone()
        return int(row[0]) if row else 0

    def note_start(self, game: str, number: int) -> None:
        """So that the id of a game that a crash made void is not used again."""
        with transaction(self.path, LAYOUT, write=True) as database:
            database.execute(
                "INSERT INTO last_ids VALUES (?, ?) "
                "ON CONFLICT (game) DO UPDATE SET id = max(id, excluded.id)",
                [game, number],
            )

    def add(
        self, game: Finished, seats: Sequence[SeatScore], overpaid: Sequence[Overpayment] = ()
    ) -> None:
        with transaction(self.path, LAYOUT, write=True) as database:
            row = database.execute("INSERT INTO games VALUES (NULL, ?, ?, ?, ?, ?)", game).lastrowid
            rows = [(row, number, *seat) for number, seat in enumerate(seats)]
            database.executemany("INSERT INTO seats VALUES (?, ?, ?, ?, ?)", rows)
            flags = [(row, *one) for one in overpaid]
            database.executemany("INSERT INTO flagged VALUES (?, ?, ?, ?, ?, ?)", flags)

    def scores(self, competition: str | None = None) -> list[tuple[Finished, SeatScore]]:
        """Without the games that are struck."""
        with transaction(self.path, LAYOUT) as database:
            rows = database.execute(
                "SELECT game, id, started, seconds_lost, competition, agent, built_in, score "
                "FROM games JOIN seats USING (row) WHERE (? IS NULL OR competition = ?) "
                "AND row NOT IN struck ORDER BY row, seat",
                [competition] * 2,
            )
            return [(Finished(*row[:5]), SeatScore(row[5], bool(row[6]), row[7])) for row in rows]

    def flagged(self, competition: str | None = None) -> list[FlaggedTrades]:
        """In the games that still count."""
        with transaction(self.path, LAYOUT) as database:
            rows = database.execute(
                "SELECT game, id, b.agent, s.agent, units, paid, excess "
                "FROM flagged f JOIN games USING (row) "
                "JOIN seats b ON (b.row, b.seat) = (f.row, buyer) "
                "JOIN seats s ON (s.row, s.seat) = (f.row, seller) "
                "WHERE (? IS NULL OR competition = ?) AND f.row NOT IN struck ORDER BY f.rowid",
                [competition] * 2,
            )
            return [FlaggedTrades(*row) for row in rows]

    def struck(self, competition: str | None = None) -> list[Finished]:
        with transaction(self.path, LAYOUT) as database:
            rows = database.execute(
                "SELECT game, id, started, seconds_lost, competition FROM games "
                "WHERE (? IS NULL OR competition = ?) AND row IN struck ORDER BY row",
                [competition] * 2,
            )
            return [Finished(*row) for row in rows]

    def set_struck(self, game: str | None, number: int, struck: bool) -> None:
        """Each kind of game has its own ids."""
        with transaction(self.path, LAYOUT) as database:
            query = "SELECT row, game FROM games WHERE id = ? AND coalesce(?, game) = game"
            found = dict(database.execute(query, [number, game]))
        if not found:
            raise BadInput(
                f"{self.path}: has no finished game {number}{f' of {game}' if game else ''}."
            )
        if len(kinds := sorted(set(found.values()))) > 1:
            raise BadInput(
                f"{' and '.join(kinds)} each have a game {number}. Name one, as in: "
                f"tacbot standings {kinds[-1]} --{'strike' if struck else 'restore'} {number}"
            )
        change = (
            "INSERT OR IGNORE INTO struck VALUES (?)"
            if struck
            else "DELETE FROM struck WHERE row = ?"
        )
        with transaction(self.path, LAYOUT, write=True) as database:
            database.executemany(change, [[row] for row in found])

    def competitions(self) -> list[Competition]:
        """Earliest first."""
        with transaction(self.path, LAYOUT) as database:
            counts = database.execute(
                "SELECT competition, agent, count(*) FROM games JOIN seats USING (row) "
                "WHERE competition IS NOT NULL AND NOT built_in GROUP BY competition, agent"
            )
            played = {(name, agent): count for name, agent, count in counts}
            rows = database.execute("SELECT * FROM competitions ORDER BY start, name").fetchall()
        return [
            Competition(
                name,
                game,
                games,
                start,
                {agent: played.get((name, agent), 0) for agent in json.loads(agents)},
                bool(cancelled),
            )
            for name, game, games, start, agents, cancelled in rows
        ]

    def competition(self, name: str) -> Competition:
        known = {one.name.lower(): one for one in self.competitions()}
        if (found := known.get(name.strip().lower())) is None:
            hint = did_you_mean(name, known)
            raise BadInput(f'{self.path}: has no competition named "{name}".{hint}')
        return found

    def schedule(self, new: Competition) -> None:
        if any(one.name.lower() == new.name.lower() for one in self.competitions()):
            raise BadInput(f'{self.path}: has a competition named "{new.name}" already.')
        row = new.name, new.game, new.games, new.start, json.dumps(list(new.played))
        with transaction(self.path, LAYOUT, write=True) as database:
            database.execute("INSERT INTO competitions VALUES (?, ?, ?, ?, ?, 0)", row)

    def cancel(self, name: str) -> None:
        name = self.competition(name).name
        with transaction(self.path, LAYOUT, write=True) as database:
            database.execute("UPDATE competitions SET cancelled = 1 WHERE name = ?", [name])
