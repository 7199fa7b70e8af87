"""Tells which machine code fits a kernel's arguments, without numba."""

from array import array
from collections.abc import Iterator

import numpy as np

# Of an array's `flags.num`, those that its type in numba depends on.
C_ORDER, F_ORDER, ALIGNED, WRITEABLE = 0x1, 0x2, 0x100, 0x400


def flags_that_count(c_order: bool) -> int:
    """An array of one row is in both orders, and is taken as in C's."""
    return C_ORDER | ALIGNED | WRITEABLE | (0 if c_order else F_ORDER)


def types_of(value: object) -> str:
    """The same in every process, for all values that numba gives one type."""
    kind = type(value)
    if isinstance(value, tuple):
        return f"{kind.__name__}{getattr(kind, '_fields', '')}({','.join(map(types_of, value))})"
    if isinstance(value, np.ndarray):
        flags = value.flags.num & flags_that_count(value.flags.c_contiguous)
        return f"{value.dtype}[{value.ndim},{flags}]"
    if isinstance(value, np.generic) or kind in (bool, int, float):
        return str(np.asarray(value).dtype)
    return f"{kind.__module__}.{kind.__qualname__}"


def fingerprint(arguments: tuple[object, ...]) -> bytes:
    """What the code in `entry` compares later arguments with. It holds only in this process."""
    return array("q", _facts(arguments)).tobytes()


def _facts(value: object) -> Iterator[int]:
    yield id(type(value))
    if isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _facts(item)
    elif isinstance(value, np.ndarray):
        flags = value.flags.num & flags_that_count(value.flags.c_contiguous)
        yield from (hash(value.dtype), value.ndim, flags)
    elif isinstance(value, np.void):
        yield hash(value.dtype)
