"""A contest's results in SQLite. Each game is one transaction, so a kill loses none that ended."""

import contextlib
import json
import sqlite3
from collections.abc import Container, Iterator, Mapping
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from local_server.hosting.database import Layout, prepare, upgrade
from local_server.hosting.score_file import OVERPAYMENT
from protocol.errors import BadInput, TacError
from protocol.files import make_folder
from protocol.results import Fault, FlaggedTrades
from tacbot._workers.jobs import Outcome

FILE_NAME = "results.sqlite"
# The terms that may change from one run of a contest to the next.
ADJUSTABLE = ("games", "turn_limit", "releases", "roster")

_SCHEMA = (
    "CREATE TABLE contest (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE games (game INTEGER PRIMARY KEY, seed INTEGER NOT NULL, marked INTEGER NOT NULL)",
    """CREATE TABLE seats (
        game INTEGER NOT NULL REFERENCES games, seat INTEGER NOT NULL, agent TEXT NOT NULL,
        score REAL NOT NULL, thinking REAL NOT NULL, longest REAL NOT NULL,
        parts TEXT NOT NULL, variates TEXT NOT NULL, PRIMARY KEY (game, seat)) WITHOUT ROWID""",
    """CREATE TABLE faults (
        game INTEGER NOT NULL REFERENCES games, agent TEXT NOT NULL, kind TEXT NOT NULL,
        seed INTEGER NOT NULL, seat INTEGER NOT NULL, time REAL NOT NULL, text TEXT NOT NULL,
        count INTEGER NOT NULL)""",
)
_ADDED = (
    (2, "flagged", f"game INTEGER NOT NULL REFERENCES games, {OVERPAYMENT}"),
    (2, "struck", "game INTEGER PRIMARY KEY"),
)
LAYOUT = Layout("a tournament's results", mark=b"TACb", version=2, tables=_SCHEMA, added=_ADDED)


@dataclass(frozen=True)
class Scores:
    """Every seat of every game, in order. `rows["agent"]` indexes `agents`."""

    agents: list[str]
    parts: list[str]
    variates: list[str]
    rows: NDArray[Any]


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._ours: dict[str, Any] = {}  # the terms that this run plays by

    def terms(self) -> dict[str, Any]:
        """What the contest is. Empty until it has begun."""
        rows = self._database.execute("SELECT key, value FROM contest")
        return {key: json.loads(value) for key, value in rows}

    def set_terms(self, terms: Mapping[str, Any]) -> None:
        upgrade(self._database, LAYOUT)
        rows = [(key, json.dumps(value)) for key, value in terms.items()]
        self._database.executemany("INSERT OR REPLACE INTO contest VALUES (?, ?)", rows)
        self._ours = {key: terms[key] for key in terms.keys() - set(ADJUSTABLE)}

    def forget_stalls(self) -> None:
        games = self._database.execute("SELECT DISTINCT game FROM faults WHERE kind = 'stalled'")
        numbers = [tuple(row) for row in games]
        for table in ("faults", "flagged", "seats", "games"):
            self._database.executemany(f"DELETE FROM {table} WHERE game = ?", numbers)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        with self._database:
            self._database.execute("BEGIN IMMEDIATE")
            yield

    def __contains__(self, game: int) -> bool:
        return bool(self._one("SELECT count(*) FROM games WHERE game = ?", game))

    def count(self, marked: bool = False) -> int:
        return self._one("SELECT count(*) FROM games WHERE marked >= ?", marked)

    def is_marked(self, game: int) -> bool:
        return bool(self._one("SELECT count(*) FROM games WHERE game = ? AND marked", game))

    def last_game(self) -> int:
        return self._one("SELECT coalesce(max(game), -1) FROM games")

    def add(self, game: int, outcome: Outcome) -> None:
        """A game that another run has added meanwhile is not added again."""
        result, run = outcome.result, self._database.executemany
        marked = any(fault.kind in ("unmade", "crashed", "stalled") for fault in result.faults)
        seats = [
            (
                game,
                n,
                r.agent,
                r.score,
                s.thinking,
                s.longest,
                *map(json.dumps, (s.parts, s.variates)),
            )
            for n, (r, s) in enumerate(zip(result.results, outcome.seats, strict=True))
        ]
        faults = [(game, *astuple(fault)) for fault in result.faults]
        with self.transaction():
            if (stored := self.terms()) | self._ours != stored:
                raise BadInput("Another run has taken over this folder. Choose another --out.")
            if game not in self:
                run("INSERT INTO games VALUES (?, ?, ?)", [(game, result.seed, marked)])
                run("INSERT INTO seats VALUES (?, ?, ?, ?, ?, ?, ?, ?)", seats)
                run("INSERT INTO faults VALUES (?, ?, ?, ?, ?, ?, ?, ?)", faults)
                flags = [(game, *one) for one in outcome.overpayments]
                run("INSERT INTO flagged VALUES (?, ?, ?, ?, ?, ?)", flags)

    def set_struck(self, game: int, struck: bool) -> None:
        """Within a transaction."""
        upgrade(self._database, LAYOUT)
        self._database.execute("DELETE FROM struck WHERE game = ?", [game])
        self._database.executemany("INSERT INTO struck VALUES (?)", [[game]] * struck)

    def struck(self) -> tuple[int, ...]:
        return tuple(row[0] for row in self._database.execute("SELECT game FROM struck ORDER BY 1"))

    def flagged(self) -> tuple[FlaggedTrades, ...]:
        """In the games that are not struck."""
        rows = self._database.execute(
            "SELECT f.game, b.agent, s.agent, units, paid, excess FROM flagged f "
            "JOIN seats b ON (b.game, b.seat) = (f.game, buyer) "
            "JOIN seats s ON (s.game, s.seat) = (f.game, seller) "
            "WHERE f.game NOT IN struck ORDER BY f.game, buyer, seller"
        )
        kind = self.terms()["game"]
        return tuple(FlaggedTrades(kind, *row) for row in rows)

    def seats(self) -> Iterator[dict[str, Any]]:
        """Of the games that are not struck."""
        rows = self._database.execute(
            "SELECT game, seed, marked, seat, agent, score, thinking, longest, parts, variates "
            "FROM seats JOIN games USING (game) WHERE game NOT IN struck ORDER BY game, seat"
        )
        for row in rows:
            yield {**row, "parts": json.loads(row[-2]), "variates": json.loads(row[-1])}

    def scores(self) -> Scores:
        first: dict[str, Any] = next(self.seats(), {"parts": {}, "variates": {}})
        counts = [(name, np.int64) for name in ("game", "seed", "seat", "agent")]
        figures = [(name, np.float64) for name in ("score", "thinking", "longest")]
        columns = [(name, np.float64, (len(first[name]),)) for name in ("parts", "variates")]
        agents: dict[str, int] = {}
        rows = (
            (
                *(seat[name] for name in ("game", "seed", "seat")),
                agents.setdefault(seat["agent"], len(agents)),
                *(seat[name] for name, _ in figures),
                *([seat[name][key] for key in first[name]] for name, *_ in columns),
            )
            for seat in self.seats()
        )
        table = np.fromiter(rows, np.dtype([*counts, *figures, *columns]))
        return Scores(list(agents), list(first["parts"]), list(first["variates"]), table)

    def faults(self, among: Container[int] | None = None) -> tuple[Fault, ...]:
        """The first of each kind for each agent, with the count over those games, or over all."""
        found: dict[tuple[str, str], Fault] = {}
        rows = self._database.execute("SELECT * FROM faults ORDER BY game, seat, kind")
        for _, *fields in (row for row in rows if among is None or row[0] in among):
            fault = Fault(*fields)
            first = found.get(key := (fault.agent, fault.kind))
            found[key] = replace(first, count=first.count + fault.count) if first else fault
        return tuple(found.values())

    def _one(self, query: str, *values: object) -> int:
        return int(self._database.execute(query, values).fetchone()[0])


@contextlib.contextmanager
def open_store(folder: Path | None) -> Iterator[Store]:
    """Without a folder it is a temporary one."""
    with open_results(folder and folder / FILE_NAME, LAYOUT) as database:
        database.row_factory = sqlite3.Row
        yield Store(database)


@contextlib.contextmanager
def open_results(path: Path | None, layout: Layout) -> Iterator[sqlite3.Connection]:
    """Without a path it is a temporary database. Outside a transaction, each statement commits."""
    if path:
        make_folder(path.parent)
    try:
        database = sqlite3.connect(path or "", timeout=60, isolation_level=None)
        with contextlib.closing(database):
            database.execute("PRAGMA cache_size = -256")  # kB; rows are written once, in order
            with database:
                database.execute("BEGIN IMMEDIATE")
                prepare(database, path or Path(), layout)
            yield database
    except sqlite3.OperationalError as error:
        raise TacError(f"{path or 'The results'}: {error}. What has finished is kept.") from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise BadInput(f"{path}: is damaged, or not tacbot's: {error}.") from None
