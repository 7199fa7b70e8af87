"""The games of a server's folder, kept in memory, so that a search reads no file."""

import contextlib
import os
import time
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass

from local_server.network.connections import key_of
from local_server.viewer.past_games import NAME, PastGame, PastGames

# New files are read this many at a time, newest first, so that a page never waits for them all.
BATCH = 50
# Some file systems keep times this roughly, so a folder can change again and keep its time.
ROUGH_SECONDS = 2

GameKey = tuple[str, int | None, float | None]  # a live game's kind, id and start


@dataclass(frozen=True)
class Search:
    """What is left empty matches every game."""

    player: str = ""  # a name, or else part of one
    game: str = ""
    number: int | None = None
    among: Container[GameKey] | None = None


class Listing:
    """Each game once, newest first. It never changes, so any thread may read it."""

    def __init__(self, records: Iterable[PastGame]) -> None:
        copies: dict[object, list[PastGame]] = defaultdict(list)
        for record in records:
            copies[_identity(record)].append(record)
        games = [game for records in copies.values() for game in _best_of(records)]
        games.sort(
            key=lambda game: (game.started, game.header.id or 0, game.path.name), reverse=True
        )
        self._players = {name: key_of(name) for name in {n for g in games for n in g.header.seats}}
        self._games = [(game, frozenset(game.header.seats), _key(game)) for game in games]
        self.by_key = {key: game for game, _, key in self._games}

    def search(self, wanted: Search) -> Iterator[PastGame]:
        rows: Iterable[tuple[PastGame, frozenset[str], GameKey]] = self._games
        if wanted.player:
            names = self._names_like(key_of(wanted.player))
            rows = (row for row in rows if not names.isdisjoint(row[1])) if names else ()
        if (among := wanted.among) is not None:
            rows = (row for row in rows if row[2] in among)
        if wanted.number is not None:
            rows = (row for row in rows if row[2][1] == wanted.number)
        return (game for game, _, key in rows if wanted.game in ("", key[0]))

    def _names_like(self, part: str) -> set[str]:
        """So `ada` finds `adam` only if nobody is called just that."""
        known = self._players.items()
        exact = {name for name, key in known if key == part}
        return exact or {name for name, key in known if part in key}


class GameIndex:
    def __init__(self, files: PastGames, log_suffixes: Mapping[str, str]) -> None:
        """It lists the kinds of game that `log_suffixes` has."""
        self.files, self._log_suffixes = files, log_suffixes
        self.listing = Listing(())
        self.unread: list[str] = []  # oldest first
        self._names: set[str] = set()
        self._records: dict[str, PastGame] = {}
        self._unended: set[str] = set()  # they may still be being written
        self._beside_journals: set[str] = set()  # logs, which need not be read
        self._scanned: int | None = None  # the folder's time

    def refresh(self, seconds: float = 0) -> None:
        """It reads a batch, and more for so long. Call it on a thread, and one call at a time."""
        deadline, changed = time.monotonic() + seconds, self._scan()
        for name in list(self._unended):
            changed |= self._read(name)
        count = 0
        while self.unread and (count < BATCH or time.monotonic() < deadline):
            changed |= self._read(self.unread.pop())
            count += 1
        if changed:
            self.listing = Listing(self._records.values())

    def logs_of(self, game: PastGame) -> list[str]:
        """The log in the original format that a server wrote beside its journal."""
        name = game.path.stem + self._log_suffixes[game.header.game]
        return [name] * (name in self._names and name != game.path.name)

    def _scan(self) -> bool:
        """Notes new files, and says whether any have gone."""
        folder, names = self.files.folder, set[str]()
        with contextlib.suppress(OSError):
            if (changed := folder.stat().st_mtime_ns) == self._scanned:
                return False
            settled = abs(time.time() - changed / 1e9) > ROUGH_SECONDS
            names = set(os.listdir(folder))  # noqa: PTH208, as making each a Path is slow
            self._scanned = changed if settled else None
        new, gone, self._names = names - self._names, self._names - names, names
        if gone := set(filter(NAME.fullmatch, gone)):
            new, self._beside_journals = new | (self._beside_journals - gone), set()
            self._unended -= gone
            self._records = {name: game for name, game in self._records.items() if name not in gone}
        self.unread += sorted(filter(NAME.fullmatch, new), key=self._modified)
        return bool(gone)

    def _modified(self, name: str) -> float:
        try:
            return os.lstat(f"{self.files.folder}/{name}").st_mtime
        except OSError:
            return 0

    def _read(self, name: str) -> bool:
        self._unended.discard(name)
        if self._is_beside_its_journal(name):
            self._beside_journals.add(name)
        elif (game := self.files.find(name)) is None:
            self._unended |= {name} & self._names
        elif game.header.game in self._log_suffixes:
            self._records[name] = game
        return name in self._records

    def _is_beside_its_journal(self, name: str) -> bool:
        named = NAME.fullmatch(name)
        if not named or (kind := named["kind"].lower()) == "jsonl":
            return False
        names = {named["stem"] + ending for ending in (".jsonl", ".jsonl.gz")} & self._names
        journals = filter(None, map(self.files.find, names))
        return any(self._log_suffixes.get(j.header.game) == f".{kind}.gz" for j in journals)


def _key(game: PastGame) -> GameKey:
    return game.header.game, game.header.id, game.header.started


def _identity(record: PastGame) -> object:
    """All records of a live game give its id and start. A simulation repeats its scores."""
    header = record.header
    return _key(record) if header.started else (header, record.scores)


def _best_of(records: list[PastGame]) -> Iterable[PastGame]:
    """The server's journal, or else its log, or else one journal of each seat."""
    if len(records) == 1:
        return records
    records = sorted(records, key=lambda one: (None in one.scores, one.modified, one.path.name))
    whole = [record for record in records if record.header.viewpoint == "server"]
    return whole[:1] or {record.header.seats: record for record in reversed(records)}.values()
