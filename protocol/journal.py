"""The journal: a header line and then one event a line, as JSON."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Literal, Self, TypeVar

import msgspec
import structlog

from protocol.errors import BadInput
from protocol.files import File, create_new, unwritable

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
    unit: str = "line"  # what `lines` counts

    def place(self, index: int) -> str:
        return f"{self.unit} {self.lines[index]}"

    def add(self, line: int, event: Event) -> None:
        self.events.append(event)
        self.lines.append(line)


class Journal:
    """Writes one game to a new file, flushed as it goes.

    A live game cannot be played again, so there a full disk costs the journal and not the game.
    """

    def __init__(self, folder: Path, stem: str, header: Header) -> None:
        self.path, self._file = create_new(folder, stem, ".jsonl")
        self.header = header
        self._encoder = msgspec.json.Encoder()
        self.write([header])

    def write(self, events: Iterable[object]) -> None:
        if self._file.closed:
            return
        try:
            self._file.write(self._encoder.encode_lines(events))
            self._file.flush()
        except OSError as error:
            self.__exit__()
            if self.header.started is None:
                raise unwritable(self.path, error) from None
            structlog.get_logger().warning(f"{unwritable(self.path, error)} The game goes on.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(OSError):  # only a write that has failed is left to flush
            self._file.close()


def plain_notes(notes: Any) -> tuple[dict[str, Any], list[str]]:
    """A strategy's notes as a journal would give them back, or else why there are none."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    try:
        encoded = msgspec.json.encode(dict(notes), enc_hook=plain)
        return msgspec.json.decode(encoded, type=dict[str, Any]), []
    except (TypeError, ValueError, RecursionError) as error:
        return {}, [f"Notes refused: {error}."]


def stored_format(file: File) -> tuple[str, int] | None:
    """The format and version that a file of ours names in its first line."""
    if b"{" not in file.data[:1000]:  # saves decoding a large binary log
        return None
    try:
        first = msgspec.json.decode(
            file.text.lstrip().partition("\n")[0], type=_Stamp, strict=False
        )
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


def read_header(file: File) -> Header | None:
    """The journal's first line, or None if the file is not a journal."""
    stamp = stored_format(file)
    if stamp is None or stamp[0] != FORMAT:
        return None
    check_version(file.path, stamp[1], VERSION)
    number, line = file.lines()[0]
    try:
        return msgspec.json.decode(line, type=Header)
    except msgspec.DecodeError as error:
        raise BadInput(f"{file.path}, line {number}: {error}.") from None


def read_journal(file: File, header: Header, events: Any) -> Recording[Any]:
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
