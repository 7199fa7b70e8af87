"""Damage that knows the formats a little, so that it gets past their first checks."""

import contextlib
import re

from protocol.errors import ProtocolError
from protocol.scm.wire.transport import HEADER, Frames, Node, Reader, Writer

WHOLE = [0, 1, -1, 2, 7, 17, 64, 100, 1000, 10**5, 2**31 - 1, -(2**31), 2**63 - 1, -(2**63)]
WORDS = [
    "NaN",
    "Infinity",
    "1e308",
    "-1e308",
    "1e999",
    "0.5",
    "null",
    "[]",
    "{}",
    '""',
    "",
    "9" * 400,
]
WORDS += ["&a;", "<!DOCTYPE a>", "<a>" * 50, "[" * 2000, "\0", "\r", "é", *map(str, WHOLE * 2)]


def mutate(data, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        is_text = not data.startswith((HEADER, b"\0"))
        change = rng.choice((_number, _number, _line) if is_text else (_tree,))
        data = (_bytes if rng.random() < 0.2 else change)(data, rng) if data else b"\0"
    return data


def _bytes(data, rng):
    at = rng.randrange(len(data))
    if rng.random() < 0.3:
        return data[:at]
    return data[:at] + rng.randbytes(rng.randrange(3)) + data[at + rng.randrange(3) :]


def _number(data, rng):
    found = re.compile(rb"-?\d[\d.]*").search(data, rng.randrange(len(data)))
    if found is None:
        return data
    return data[: found.start()] + rng.choice(WORDS).encode() + data[found.end() :]


def _line(data, rng):
    return b"".join(_reorder(re.split(rb"(?<=\n)|(?=<)", data), rng))


def _reorder(parts, rng):
    """One part is lost, moved or repeated."""
    part = parts.pop(rng.randrange(len(parts)))
    at = rng.randint(0, len(parts))
    parts[at:at] = [part] * rng.choice((0, 1, 3))
    return parts


def _tree(data, rng):
    header = HEADER if data.startswith(HEADER) else b""
    with contextlib.suppress(ProtocolError):
        reader, writer = Reader(), Writer()
        nodes = [node for one in Frames().feed(data[len(header) :]) for node in reader.read(one)]
        _damage(Node("", {}, nodes), rng)
        return header + b"".join(writer.frame([node]) for node in nodes)
    return data


def _damage(node, rng):
    if node.children and rng.random() < 0.15:
        _reorder(node.children, rng)
    elif node.children and (not node.attributes or rng.random() < 0.75):
        _damage(rng.choice(node.children), rng)
    elif node.attributes:
        odd = [*WHOLE, 0.5, float("nan"), "", "pintel", "12", [1]]
        node.attributes[rng.choice(list(node.attributes))] = rng.choice(odd)
