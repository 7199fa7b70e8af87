"""Reading files as people save them, and writing files without overwriting any."""

import codecs
import gzip
import io
import itertools
import json
import os
import re
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import BinaryIO

from protocol.errors import BadInput, TacError

# A whole Travel game is a few megabytes at most.
MAX_FILE_BYTES = 256 << 20
# A journal's first line, with the longest names in the most seats, fits in this.
OPENING_BYTES = 1 << 17
GZIP_MAGIC = b"\x1f\x8b"

Place = str | os.PathLike[str]


@dataclass(frozen=True)
class File:
    path: Path
    data: bytes  # unpacked
    cut: bool = False  # its gzip stream broke off early

    @cached_property
    def text(self) -> str:
        """The same whatever the byte-order mark, encoding and line ends."""
        text = _decode(self.data)
        if "\r" not in text:  # far quicker than the three searches below
            return text
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")

    @property
    def opening(self) -> str:
        """Enough of the text to tell a file's kind, without decoding a large one."""
        return File(self.path, self.data[:OPENING_BYTES]).text.lstrip()

    def lines(self) -> list[tuple[int, str]]:
        return list(self.each_line())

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
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: cannot be read: {error.strerror}.") from None
    cut = False
    if data.startswith(GZIP_MAGIC):
        data, cut = _unzip(data)
    if len(data) > MAX_FILE_BYTES:
        raise BadInput(f"{path}: holds over {MAX_FILE_BYTES >> 20} MB, the most that is read.")
    return File(path, data, cut)


def _unzip(data: bytes) -> tuple[bytes, bool]:
    unpacked = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while len(unpacked) <= MAX_FILE_BYTES and (chunk := file.read1(1 << 14)):
                unpacked += chunk
    except (EOFError, OSError, zlib.error):
        return bytes(unpacked), True
    return bytes(unpacked), False


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        # Not final, so that a file cut inside a character loses that character only.
        return codecs.getincrementaldecoder("utf-8-sig")().decode(data)
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def make_folder(folder: Path) -> None:
    """It is tried too, so that a live game does not find out at its start."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise BadInput(f"{folder}: is a file, and a folder is needed.") from None
    except OSError as error:
        raise BadInput(f"{folder}: cannot be written to: {error.strerror}.") from None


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
