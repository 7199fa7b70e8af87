"""Reading files as people save them, and writing files without overwriting any."""

import contextlib
import errno
import gzip
import io
import itertools
import json
import math
import os
import re
import secrets
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import BinaryIO

from protocol.errors import BadInput, TacError

# A standard game is some tens of megabytes at most.
MAX_FILE_BYTES = 256 << 20
# A very long game may pass that. So a journal is read at any size, and a gzipped file if it is
# packed no tighter than this. Logs of games come to a tenth or so, and a gzip bomb to a thousandth.
JOURNAL_START, MAX_PACKING = b'{"format":"tacbot-journal"', 32
# A journal's first line, with the longest names in the most seats, fits in this.
OPENING_BYTES = 1 << 17
GZIP_MAGIC = b"\x1f\x8b"
ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # likeliest first

Place = str | os.PathLike[str]


class DiskFull(BadInput):
    pass


@dataclass(frozen=True)
class File:
    path: Path
    data: bytes  # unpacked
    cut: bool = False  # its gzip stream broke off early

    @cached_property
    def text(self) -> str:
        """The same whatever the byte-order mark, encoding and line ends. Empty if it is no text."""
        ours = b'"tacbot-' in self.data[:32]  # which is UTF-8, and may be cut anywhere
        text = self.data.decode("utf-8-sig", errors="replace") if ours else _decode(self.data)
        return re.sub(r"\r(\r?\n)?", "\n", text) if "\r" in text else text

    @property
    def opening(self) -> str:
        """Enough of the text to tell a file's kind, without decoding a large one."""
        return File(self.path, self.data[:OPENING_BYTES]).text.lstrip()

    def each_line(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed, each with its number."""
        text, number, counted = self.text, 1, 0
        for line in re.finditer(r"\S[^\n]*", text):
            number, counted = number + text.count("\n", counted, line.start()), line.end()
            yield number, line[0].rstrip()


def read_file(path: Path) -> File:
    """Read a plain or gzipped file."""
    try:
        with path.open("rb") as file:
            journal = file.peek().startswith(JOURNAL_START)
            data = file.read(-1 if journal else MAX_FILE_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: cannot be read: {error.strerror}.") from None
    most, cut = MAX_FILE_BYTES, False
    if data.startswith(GZIP_MAGIC) and len(data) <= most:
        most = max(most, MAX_PACKING * len(data))
        data, cut = _unzip(data, most)
    if len(data) > most and not journal:
        raise BadInput(f"{path}: holds over {most >> 20} MB, the most that is read.")
    return File(path, data, cut)


def read_typed(path: Path) -> File:
    """Read a file that a person typed or saved, which is of use only if it is whole."""
    file = read_file(path)
    if file.cut:
        raise BadInput(f"{path}: its gzip stream is damaged or cut short.")
    if "\0" in file.text or not file.text.strip():
        cause = "is not text. Save it as CSV or text, in UTF-8" if file.data.strip() else "is empty"
        raise BadInput(f"{path}: {cause}.")
    return file


def _unzip(data: bytes, most: int) -> tuple[bytes, bool]:
    unpacked = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while len(unpacked) <= most and (chunk := file.read1(1 << 14)):
                unpacked += chunk
    except (EOFError, OSError, zlib.error):
        return bytes(unpacked), True
    return bytes(unpacked), False


def _decode(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Its own ranking would let a password's punctuation count against the right encoding.
    readings = from_bytes(data, cp_isolation=ENCODINGS, threshold=math.inf)
    return str(min(readings, key=lambda reading: ENCODINGS.index(reading.encoding), default=""))


def make_folder(folder: Path) -> None:
    """It is tried too, so that a live game does not find out at its start."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not with `tempfile`, which on Windows tries name after name in a read-only folder.
        (trial := folder / f".{secrets.token_hex(8)}").touch()
        trial.unlink()
    except FileExistsError:
        raise BadInput(f"{folder}: is a file, and a folder is needed.") from None
    except OSError as error:
        kind = DiskFull if error.errno in (errno.ENOSPC, errno.EDQUOT) else BadInput
        raise kind(f"{folder}: cannot be written to: {error.strerror}.") from None


def safe_stem(stem: str) -> str:
    return re.sub(r"[^\w.-]", "_", stem)[:100]


def create_new(
    folder: Path, stem: str, suffix: str, private: bool = False
) -> tuple[Path, BinaryIO]:
    """Open `stem.suffix` for writing, or `stem_2.suffix` and so on if that name is taken.

    Only its owner can read a private file, on systems with Unix's permissions.
    """
    make_folder(folder)
    stem = safe_stem(stem)
    opener = partial(os.open, mode=0o600 if private else 0o666)
    for copy in itertools.count(1):
        path = folder / (f"{stem}{suffix}" if copy == 1 else f"{stem}_{copy}{suffix}")
        try:
            return path, open(path, "xb", opener=opener)
        except FileExistsError:
            continue
        except OSError as error:
            raise BadInput(f"{path}: cannot be written: {error.strerror}.") from None
    raise AssertionError


def write_new(folder: Path, stem: str, suffix: str, data: bytes) -> Path:
    path, file = create_new(folder, stem, suffix)
    try:
        with file:
            file.write(data)
    except OSError as error:
        raise unwritable(path, error) from None
    return path


def unwritable(path: Path, error: OSError) -> TacError:
    return TacError(f"{path}: cannot be written: {error.strerror}.")


def as_json(data: object) -> str:
    """In ASCII, so that it can hold any name."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


@contextlib.contextmanager
def locked(path: Path, refusal: TacError) -> Iterator[None]:
    """One process at a time. The lock goes when its process does, however that ends."""
    from filelock import FileLock, Timeout

    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(FileLock(path, timeout=0.2))
        except Timeout:
            raise refusal from None
        except OSError:  # such as a full disk, which must not keep the only one out
            pass
        yield


def files_under(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """At any depth, in the order in which people count: 9 before 10. Hidden ones are left out."""

    def natural(path: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path).lower())

    files = (path for path in folder.rglob("*") if path.suffix.lower() in suffixes)
    shown = (p for p in files if not any(part[0] == "." for part in p.relative_to(folder).parts))
    return sorted(filter(Path.is_file, shown), key=natural)
