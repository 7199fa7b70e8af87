"""The past games in a server's folder. A file is served only if it is found here."""

import contextlib
import gzip
import io
import os
import re
import stat
import time
import zlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from protocol.errors import BadInput
from protocol.files import GZIP_MAGIC, OPENING_BYTES, File, read_file
from protocol.journal import Header, read_header

_NOT_IN_A_NAME = r"/\\:" if os.name == "nt" else r"/\\"  # on Windows a colon names a drive
_NAME = re.compile(rf"(?P<stem>[^{_NOT_IN_A_NAME}]+)\.(?P<kind>jsonl|log|slg)(\.gz)?", re.I)
_LOG_ENDINGS = (".log.gz", ".slg.gz")
# The end and the scores of the most seats fit in the first, and a log's seats in the second.
TAIL_BYTES, LOG_OPENING_BYTES = 1 << 17, 1 << 15
# A log that has changed within this time may still be being written.
SETTLED_SECONDS = 2


@dataclass(frozen=True)
class PastGame:
    path: Path
    header: Header
    scores: tuple[float | None, ...]  # by seat. A log does not give them at a glance.
    modified: float

    def pieces(self, size: int, without_seed: bool) -> Generator[bytes, None, None]:
        """The file as it is, or else unpacked and with another first line."""
        with _journal(self.path) if without_seed else self.path.open("rb") as file:
            if without_seed:
                next(line for line in file if line.strip())
                yield msgspec.json.encode(replace(self.header, seed=None)) + b"\n"
            while piece := file.read(size):
                yield piece


class _Line(msgspec.Struct):
    """As much of a journal's line as every game shares."""

    event: str
    seat: int = 0
    score: float | None = None


class PastGames:
    """Its methods read the disk, so call them on a thread."""

    def __init__(self, folder: Path, log_header: Callable[[File], Header | None]) -> None:
        self._folder, self._log_header = folder, log_header
        self._glance = lru_cache(maxsize=4096)(self._read)

    def find(self, name: str) -> PastGame | None:
        """A game that has ended. A journal that has no end may belong to one that still runs."""
        if not (_NAME.fullmatch(name) and name.isprintable()):
            return None
        try:
            facts = (path := self._folder / name).lstat()  # a link could lead out of the folder
            regular = stat.S_ISREG(facts.st_mode)
            return self._glance(path, facts.st_size, facts.st_mtime) if regular else None
        except OSError:
            return None

    def newest_first(self) -> Iterator[PastGame]:
        """A log beside its journal is the same game."""
        found: list[tuple[float, str]] = []
        with contextlib.suppress(OSError), os.scandir(self._folder) as entries:
            for entry in (entry for entry in entries if _NAME.fullmatch(entry.name)):
                with contextlib.suppress(OSError):  # it has just gone
                    found.append((entry.stat().st_mtime, entry.name))
        games = filter(None, (self.find(name) for _, name in sorted(found, reverse=True)))
        return (game for game in games if not self._has_its_journal(game))

    def logs_of(self, game: PastGame) -> list[str]:
        """The logs in the original format that a server wrote beside its journal."""
        logs = filter(None, (self.find(game.path.stem + ending) for ending in _LOG_ENDINGS))
        own = (log for log in logs if log.header.game == game.header.game)
        return [log.path.name for log in own if time.time() - log.modified > SETTLED_SECONDS]

    def _has_its_journal(self, game: PastGame) -> bool:
        named = _NAME.fullmatch(game.path.name)
        if not named or named["kind"].lower() == "jsonl":
            return False
        journals = (self.find(named["stem"] + ending) for ending in (".jsonl", ".jsonl.gz"))
        return any(one and one.header.game == game.header.game for one in journals)

    def _read(self, path: Path, size: int, modified: float) -> PastGame | None:
        """The size is there for the cache."""
        try:
            with _unpacked(path) as file:
                opening = File(path, file.read(OPENING_BYTES))
            if header := read_header(opening):
                with _journal(path) as file:
                    file.seek(max(file.seek(0, os.SEEK_END) - TAIL_BYTES, 0))
                    scores = _final_scores(file.read(), len(header.seats))
                return PastGame(path, header, scores, modified) if scores else None
            header = self._log_header(File(path, opening.data[:LOG_OPENING_BYTES]))
        except (BadInput, EOFError, zlib.error, gzip.BadGzipFile):
            return None
        return PastGame(path, header, (None,) * len(header.seats), modified) if header else None


def _unpacked(path: Path) -> io.BufferedIOBase:
    with path.open("rb") as file:
        packed = file.read(len(GZIP_MAGIC)) == GZIP_MAGIC
    return gzip.open(path) if packed else path.open("rb")


def _journal(path: Path) -> io.BufferedIOBase:
    """As a server writes it. Only one that was packed or saved otherwise is read whole."""
    with path.open("rb") as file:
        opening = file.read(OPENING_BYTES)
    plain = b"\n" in opening and b"\0" not in opening and not opening.startswith(GZIP_MAGIC)
    return path.open("rb") if plain else io.BytesIO(read_file(path).text.encode())


def _final_scores(tail: bytes, seats: int) -> tuple[float | None, ...]:
    """None at all if the journal has no end."""
    lines = []
    for text in tail.split(b"\n")[1:]:  # the first may begin inside a strategy's notes
        if b'"end"' in text or b'"score"' in text:
            with contextlib.suppress(msgspec.DecodeError, UnicodeError, RecursionError):
                lines.append(msgspec.json.decode(text, type=_Line))
    scores = {line.seat: line.score for line in lines if line.event == "score"}
    ended = any(line.event == "end" for line in lines)
    return tuple(map(scores.get, range(seats))) if ended else ()
