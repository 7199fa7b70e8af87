"""Independent random streams from one seed."""

import hashlib
import secrets
import zlib
from collections.abc import Iterator

import numpy as np

from protocol.errors import BadInput


def stream(seed: int, source: str, index: int = 0) -> np.random.Generator:
    """The generator of one source of chance, which no other source's draws can disturb."""
    key = (zlib.crc32(source.encode()), index)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def strategy_seed(seed: int, seat: int) -> int:
    """A one-way hash: a generator shows its seed, and the world's gives every price to come."""
    return int.from_bytes(hashlib.sha256(f"strategy {seed} {seat}".encode()).digest()[:16])


def fresh_seed() -> int:
    """A seed short enough to type again."""
    return secrets.randbelow(1_000_000_000)


def checked_seed(seed: int | None) -> int:
    if seed is not None and seed < 0:
        raise BadInput(f"The seed is {seed}, and must be 0 or more.")
    return fresh_seed() if seed is None else int(seed)


def serial_numbers(first: int = 1) -> Iterator[int]:
    """Unlike `itertools.count`, it can be copied on Python 3.14."""
    return iter(range(first, 2**62))
