"""The past games in a server's folder. A file is served only if it is found here."""

import contextlib
import gzip
import io
import os
import re
import stat
import zlib
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from protocol.errors import BadInput
from protocol.files import GZIP_MAGIC, JOURNAL_START, OPENING_BYTES, File, read_file
from protocol.journal import Header, read_header

_NOT_IN_A_NAME = r"/\\:" if os.name == "nt" else r"/\\"  # on Windows a colon names a drive
NAME = re.compile(rf"(?P<stem>[^{_NOT_IN_A_NAME}]+)\.(?P<kind>jsonl|log|slg)(\.gz)?", re.I)
# The end and the scores of eight seats fit in the first, and those of the most seats in the second.
TAILS_BYTES = 1 << 13, 1 << 17
LOG_OPENING_BYTES = 1 << 15  # a log's seats fit in this


@dataclass(frozen=True)
class PastGame:
    path: Path
    header: Header
    scores: tuple[float | None, ...]  # by seat. A log does not give them at a glance.
    modified: float

    @property
    def started(self) -> float:
        """A simulation has no time of day, so it takes its file's."""
        return self.header.started or self.modified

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
        self.folder, self._log_header = folder, log_header
        self._glance = lru_cache(maxsize=4096)(self._read)

    def find(self, name: str) -> PastGame | None:
        """A game that has ended. A journal that has no end may belong to one that still runs."""
        if not (NAME.fullmatch(name) and name.isprintable()):
            return None
        try:
            facts = (path := self.folder / name).lstat()  # a link could lead out of the folder
            regular = stat.S_ISREG(facts.st_mode)
            return self._glance(path, facts.st_size, facts.st_mtime) if regular else None
        except OSError:
            return None

    def _read(self, path: Path, size: int, modified: float) -> PastGame | None:
        """The size is there for the cache."""
        try:
            with _unpacked(path) as file:
                first = file.readline(OPENING_BYTES)
                rest = 0 if first.startswith(JOURNAL_START) else OPENING_BYTES - len(first)
                opening = File(path, first + file.read(rest))
            if header := read_header(opening):
                with _journal(path) as file:
                    for tail in TAILS_BYTES:
                        file.seek(max(file.seek(0, os.SEEK_END) - tail, 0))
                        scores = _final_scores(file.read(), len(header.seats))
                        if scores and None not in scores:
                            break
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
        opening = file.readline(OPENING_BYTES) + file.read(1)  # in UTF-16 a zero comes next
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
