"""The journal: a header line and then one event a line, as JSON."""

import contextlib
import io
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, islice
from pathlib import Path
from typing import Annotated, Any, BinaryIO, Generic, Literal, Self, TypeVar

import msgspec

from protocol.errors import BadInput, TacError
from protocol.files import JOURNAL_START, OPENING_BYTES, File, create_new, safe_stem, unwritable
from protocol.log import log

FORMAT = "tacbot-journal"
VERSION = 2  # it added the `suspended` line
MAX_SEATS = 64  # the most that any game's rules allow
# For one decision, so that a journal stays of a size that fits in memory.
MAX_NOTES_BYTES, MAX_NOTICES = 64 << 10, 200

Event = TypeVar("Event")


class Header(msgspec.Struct, frozen=True, kw_only=True):
    format: str = FORMAT
    version: int = VERSION
    game: str
    seed: Annotated[int, msgspec.Meta(ge=0)] | None = None
    seats: Annotated[tuple[str, ...], msgspec.Meta(max_length=MAX_SEATS)]
    viewpoint: Literal["server"] | int = "server"
    # Only live games have these, so that a simulation repeats byte for byte.
    id: int | None = None
    started: float | None = None


class Suspended(msgspec.Struct, frozen=True, tag_field="event", tag="suspended"):
    """The server did not run for a while. It is a line of any game's journal, but no event."""

    after: float  # real seconds since the start
    seconds: float

    def __str__(self) -> str:
        return (
            f"Time was lost: {self.after:.0f} s after the start the server was suspended, "
            f"or its clock was set, for {self.seconds:.0f} s."
        )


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

    def __init__(self, folder: Path, stem: str, header: Header, private: bool = False) -> None:
        """Other users of the computer cannot read a private one until it is closed."""
        self.header, self.path = header, folder / f"{safe_stem(stem)}.jsonl"
        self.size = 0  # in bytes, with any that were lost
        self.whole = True  # nothing has been lost
        self._private, self._encoder = private, msgspec.json.Encoder()
        self._file: BinaryIO | None = None
        try:
            self.path, self._file = create_new(folder, stem, ".jsonl", private)
        except BadInput as error:
            self._give_up(error)
        self.write([header])

    def write(self, events: Iterable[object]) -> None:
        lines = self._encoder.encode_lines(events)
        self.size += len(lines)
        if self._file is None:
            return
        try:
            self._file.write(lines)
            self._file.flush()
        except OSError as error:
            self._give_up(unwritable(self.path, error))

    def _give_up(self, error: TacError) -> None:
        self.whole = False
        self.__exit__()
        if self.header.started is None:
            raise error from None
        log.warning(f"{error} The game goes on.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        file, self._file = self._file, None
        if file is None:
            return
        with contextlib.suppress(OSError):  # only a write that has failed is left to flush
            file.close()
            if self._private:  # whoever may list the folder may now read it
                self.path.chmod(0o600 | self.path.parent.stat().st_mode & 0o044)


def plain_notes(notes: Any) -> tuple[dict[str, Any], list[str]]:
    """A strategy's notes as a journal would give them back, or else why there are none."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    try:
        encoded = msgspec.json.encode(dict(notes), enc_hook=plain)
        return msgspec.json.decode(encoded, type=dict[str, Any]), []
    except (TypeError, ValueError, RecursionError) as error:
        return {}, [f"Notes refused: {error}."]


def notes_that_fit(notes: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """Plain notes less the largest, with a notice, if they are too long for a journal."""
    if (size := len(msgspec.json.encode(notes))) <= MAX_NOTES_BYTES:
        return notes, []
    sizes = {name: len(msgspec.json.encode({name: note})) for name, note in notes.items()}
    smallest = sorted(sizes, key=sizes.__getitem__)
    count = bisect_right(list(accumulate(map(sizes.__getitem__, smallest))), MAX_NOTES_BYTES)
    limit = f"they take {size:,} bytes, and a decision's may take {MAX_NOTES_BYTES:,}"
    kept, notice = set(smallest[:count]), f"Notes cut: {limit}. Left out: {smallest[count:]!r:.80}."
    return {name: note for name, note in notes.items() if name in kept}, [notice]


def first_notices(notices: list[str], most: int = MAX_NOTICES) -> list[str]:
    more = len(notices) - most
    return notices[:most] + [f"And {more} more."] * (more > 0)


def stored_format(file: File) -> tuple[str, int] | None:
    """The format and version that a file of ours names in its first line."""
    try:
        first = msgspec.json.decode(file.opening.partition("\n")[0], type=_Stamp, strict=False)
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
    if stamp is None and file.opening.startswith(f'{{"format":"{FORMAT}"'):
        raise BadInput(f"{file.path}: is a journal whose first line is cut or damaged.")
    if stamp is None or stamp[0] != FORMAT:
        return None
    check_version(file.path, stamp[1], VERSION)
    number, line = next(File(file.path, file.data[:OPENING_BYTES]).each_line())
    try:
        return msgspec.json.decode(line, type=Header)
    except (msgspec.DecodeError, RecursionError) as error:
        raise BadInput(f"{file.path}, line {number}: {error}.") from None


def read_journal(file: File, header: Header, events: Any) -> Recording[Any]:
    """Decode the lines after the header as the union `events`. A torn last line is skipped."""
    if file.data.startswith(JOURNAL_START) and b"\r" not in file.data:
        # One that is just as it was written needs no look at each line, which doubles the time.
        with contextlib.suppress(ValueError, msgspec.DecodeError, RecursionError):
            rest = islice(io.BytesIO(file.data), 1, None)
            decoded = list(map(msgspec.json.Decoder(events).decode, rest))
            return Recording(file.path, header, decoded, list(range(2, len(decoded) + 2)))
    recording: Recording[Any] = Recording(file.path, header)
    decoder = msgspec.json.Decoder(events | Suspended)
    lines = file.each_line()
    next(lines)
    for number, line in lines:
        try:
            event = decoder.decode(line)
        except (msgspec.DecodeError, RecursionError) as error:
            if next(lines, None):
                raise BadInput(f"{file.path}, line {number}: {error}.") from None
            recording.problems.append(f"The journal is cut in the middle of line {number}.")
            break
        if isinstance(event, Suspended):
            recording.problems.append(str(event))
        else:
            recording.add(number, event)
    return recording


def stream_events(path: Path, events: Any) -> Iterator[Any]:
    """Those of a whole journal that this program has just written, with few in memory at once."""
    decoder = msgspec.json.Decoder(events | Suspended)
    with path.open("rb") as file:
        file.readline()
        yield from (e for e in map(decoder.decode, file) if not isinstance(e, Suspended))
