"""The journal: a header line and then one event a line, as JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Literal, Self, TypeVar

import msgspec

from protocol.errors import BadInput, TacError
from protocol.files import TextFile, create_new

FORMAT = "tacbot-journal"
VERSION = 1

Event = TypeVar("Event")


class Header(msgspec.Struct, frozen=True, kw_only=True):
    format: str = FORMAT
    version: int = VERSION
    game: str
    seed: int | None = None
    seats: tuple[str, ...]
    viewpoint: Literal["server"] | int = "server"
    # Only live games have these, so that a simulation repeats byte for byte.
    id: int | None = None
    started: float | None = None


@dataclass
class Recording(Generic[Event]):
    """A game read back from a journal or from an original server's log."""

    path: Path
    header: Header
    events: list[Event] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # where each event stands in the file
    problems: list[str] = field(default_factory=list)  # what is wrong with the file or the game
    original: bool = False  # an original log, whose prices are rounded

    def add(self, line: int, event: Event) -> None:
        self.events.append(event)
        self.lines.append(line)


class Journal:
    """Writes one game to a new file, flushed as it goes."""

    def __init__(self, folder: Path, stem: str, header: Header) -> None:
        self.path, self._file = create_new(folder, stem, ".jsonl")
        self._encoder = msgspec.json.Encoder()
        self.write([header])

    def write(self, events: Iterable[object]) -> None:
        try:
            self._file.write(self._encoder.encode_lines(events))
            self._file.flush()
        except OSError as error:
            raise TacError(f"{self.path}: cannot be written: {error.strerror}.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()


def stored_format(text: str) -> tuple[str, int] | None:
    """The format and version that a file of ours names in its first line."""
    try:
        first = msgspec.json.decode(text.lstrip().partition("\n")[0], type=_Stamp)
    except (msgspec.DecodeError, RecursionError):
        return None
    return first.format, first.version


class _Stamp(msgspec.Struct):
    format: str
    version: int


def check_version(path: Path, found: int, known: int) -> None:
    if found > known:
        raise BadInput(
            f"{path}: has format version {found}, and this tacbot reads up to {known}. "
            "Install a newer tacbot."
        )


def read_header(file: TextFile) -> Header | None:
    """The journal's first line, or None if the file is not a journal."""
    stamp = stored_format(file.text)
    if stamp is None or stamp[0] != FORMAT:
        return None
    check_version(file.path, stamp[1], VERSION)
    number, line = file.lines()[0]
    try:
        return msgspec.json.decode(line, type=Header)
    except msgspec.DecodeError as error:
        raise BadInput(f"{file.path}, line {number}: {error}.") from None


def read_journal(file: TextFile, header: Header, events: Any) -> Recording[Any]:
    """Decode the lines after the header as the union `events`. A torn last line is skipped."""
    recording: Recording[Any] = Recording(file.path, header)
    decoder = msgspec.json.Decoder(events)
    lines = file.lines()
    for number, line in lines[1:]:
        try:
            recording.add(number, decoder.decode(line))
        except (msgspec.DecodeError, RecursionError) as error:
            if number != lines[-1][0]:
                raise BadInput(f"{file.path}, line {number}: {error}.") from None
            recording.problems.append(f"The journal is cut in the middle of line {number}.")
    return recording
