"""The SICS binary transport: frames that hold trees of named nodes with typed attributes.

Names travel as aliases, which last as long as the connection, with one table for each direction.
"""

import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from protocol.errors import ProtocolError

HEADER = b"TACT\0\0\0\0"
# The original server hangs up on a larger frame.
MAX_FRAME_BYTES = 2 << 20
# The deepest real message, the bill of materials, has four levels.
MAX_DEPTH = 32
# A real frame has a few hundred. A record can be one byte, and all are decoded in one go.
MAX_RECORDS = 20_000
# Aliases are kept, so these bound what one connection can make the other side hold.
# The original's log, which has the most, has 270.
MAX_ALIASES, MAX_ALIAS_LENGTH = 4096, 256

_ALIAS, _OPEN, _CLOSE, _LEAF, _AGAIN = b"An\nNT"
_FORMATS = {"i": "i", "l": "q", "f": "f"}


class Long(int):
    """An integer that travels in 64 bits, however small."""


Value = int | float | str | list[int]


class Node(NamedTuple):
    name: str
    attributes: dict[str, Any]  # each a Value
    children: Sequence["Node"] = ()


class Frames:
    """Cuts a byte stream into frames, each preceded by its length."""

    def __init__(self, limit: int = MAX_FRAME_BYTES) -> None:
        self.limit = limit
        self.partial = bytearray()

    def feed(self, data: bytes) -> Iterator[bytes]:
        """The frames that `data` completes. A bad length raises only after those before it."""
        self.partial += data
        while len(self.partial) >= 4:
            size = int.from_bytes(self.partial[:4])
            if size > self.limit:
                raise ProtocolError(f"a frame is longer than {self.limit} bytes")
            if len(self.partial) - 4 < size:
                return
            frame = bytes(self.partial[4 : 4 + size])
            del self.partial[: 4 + size]
            yield frame


class _Shape(NamedTuple):
    """A node's header. Most have only numbers, which one call can unpack."""

    name: str
    keys: list[str]
    types: str
    numbers: struct.Struct | None


class Reader:
    def __init__(self, most_records: int = MAX_RECORDS) -> None:
        self._most_records = most_records
        self._aliases: dict[int, str] = {}
        self._shapes: dict[bytes, _Shape] = {}

    def read(self, frame: bytes) -> list[Node]:
        """The frame's top-level nodes. Raises ProtocolError."""
        try:
            return self._read(frame)
        except (struct.error, IndexError):
            raise ProtocolError("a frame ends in the middle of a record") from None
        except KeyError as error:
            raise ProtocolError(f"a frame uses alias {error}, which is not defined") from None

    def _read(self, frame: bytes) -> list[Node]:
        stack: list[list[Node]] = [[]]
        at, records, shape = 0, 0, None
        while at < len(frame):
            record, at, records = frame[at], at + 1, records + 1
            if records > self._most_records:
                raise ProtocolError(f"a frame has more than {self._most_records:,} records")
            if record == _ALIAS:
                at = self._define(frame, at)
                continue
            if record == _CLOSE and len(stack) > 1:
                stack.pop()
                continue
            if record in (_OPEN, _LEAF):
                header = frame[at : at + 3 + 3 * frame[at]]
                shape, at = self._shapes.get(header) or self._shape(header), at + len(header)
            elif record != _AGAIN or shape is None:
                raise ProtocolError(f"a frame has the record {record:#04x} where none can be")
            values, at = self._values(shape, frame, at)
            children: list[Node] = []
            stack[-1].append(Node(shape.name, dict(zip(shape.keys, values, strict=True)), children))
            if record == _OPEN:
                stack.append(children)
                if len(stack) > MAX_DEPTH:
                    raise ProtocolError(f"a frame is nested more than {MAX_DEPTH} deep")
        if len(stack) > 1:
            raise ProtocolError("a frame leaves a node open")
        return stack[0]

    def _define(self, frame: bytes, at: int) -> int:
        (number,) = struct.unpack_from(">H", frame, at)
        if number in self._aliases:
            self._shapes.clear()
        elif len(self._aliases) == MAX_ALIASES:
            raise ProtocolError(f"more than {MAX_ALIASES:,} aliases are defined")
        name, at = _read_text(frame, at + 2)
        if len(name) > MAX_ALIAS_LENGTH:
            raise ProtocolError(f"an alias is longer than {MAX_ALIAS_LENGTH} characters")
        self._aliases[number] = name
        return at

    def _shape(self, header: bytes) -> _Shape:
        _, name, *pairs = struct.unpack(">BH" + "BH" * header[0], header)
        types = bytes(pairs[::2]).decode("latin-1")
        numbers = struct.Struct(">" + types) if set(types) <= {"i", "f"} else None
        keys = [self._aliases[key] for key in pairs[1::2]]
        shape = _Shape(self._aliases[name], keys, types, numbers)
        if len(self._shapes) < 1000:
            self._shapes[header] = shape
        return shape

    def _values(self, shape: _Shape, frame: bytes, at: int) -> tuple[Sequence[Value], int]:
        if shape.numbers:
            return shape.numbers.unpack_from(frame, at), at + shape.numbers.size
        values: list[Value] = []
        for kind in shape.types:
            if kind == "s":
                text, at = _read_text(frame, at)
                values.append(text)
            elif kind == "S":
                values.append(self._aliases[struct.unpack_from(">H", frame, at)[0]])
                at += 2
            elif kind == "I":
                (count,) = struct.unpack_from(">H", frame, at)
                values.append(list(struct.unpack_from(f">{count}i", frame, at + 2)))
                at += 2 + 4 * count
            elif kind in _FORMATS:
                (number,) = struct.unpack_from(">" + _FORMATS[kind], frame, at)
                values.append(Long(number) if kind == "l" else number)
                at += 8 if kind == "l" else 4
            else:
                raise ProtocolError(f"a frame has a value of the unknown type {kind!r}")
        return values, at


class Writer:
    def __init__(self) -> None:
        self._aliases: dict[str, int] = {}
        self._definitions = bytearray()

    def alias(self, text: str) -> int:
        """A new alias is defined at the start of the next frame."""
        if text not in self._aliases:
            self._aliases[text] = len(self._aliases)
            self._definitions += struct.pack(">BH", _ALIAS, self._aliases[text]) + _write_text(text)
        return self._aliases[text]

    def frame(self, nodes: Iterable[Node]) -> bytes:
        body = bytearray()
        for node in nodes:
            self._write(node, body)
        whole, self._definitions = self._definitions + body, bytearray()
        return len(whole).to_bytes(4) + whole

    def _write(self, node: Node, body: bytearray) -> None:
        header, values = struct.pack(">BH", len(node.attributes), self.alias(node.name)), b""
        for key, value in node.attributes.items():
            number = self.alias(key)
            kind, packed = self._value(value)
            header, values = header + kind + number.to_bytes(2), values + packed
        body += bytes([_OPEN if node.children else _LEAF]) + header + values
        for child in node.children:
            self._write(child, body)
        if node.children:
            body.append(_CLOSE)

    def _value(self, value: Value) -> tuple[bytes, bytes]:
        if isinstance(value, int):
            if isinstance(value, Long) or not -(2**31) <= value < 2**31:
                return b"l", struct.pack(">q", max(-(2**63), min(value, 2**63 - 1)))
            return b"i", struct.pack(">i", value)
        if isinstance(value, float):
            return b"f", struct.pack(">f", value)
        if isinstance(value, list):
            return b"I", struct.pack(f">H{len(value)}i", len(value), *value)
        return b"s", _write_text(value)


def _write_text(text: str) -> bytes:
    """Java's modified UTF-8: NUL takes two bytes, and a character past U+FFFF two surrogates."""
    if not text.isascii():
        units = text.encode("utf-16-be", "surrogatepass")
        text = "".join(chr(unit) for (unit,) in struct.iter_unpack(">H", units))
    data = text.encode("utf-8", "surrogatepass").replace(b"\0", b"\xc0\x80")
    if len(data) > 0xFFFF:
        raise ProtocolError("a text is longer than 65,535 bytes")
    return len(data).to_bytes(2) + data


def _read_text(frame: bytes, at: int) -> tuple[str, int]:
    (size,) = struct.unpack_from(">H", frame, at)
    (data,) = struct.unpack_from(f"{size}s", frame, at + 2)
    if data.isascii():
        return data.decode(), at + 2 + size
    try:
        halves = data.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        raise ProtocolError("a frame has a text that is not UTF-8") from None
    return halves.encode("utf-16-be", "surrogatepass").decode("utf-16-be", "replace"), at + 2 + size
