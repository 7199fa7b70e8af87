"""Independent random streams from one seed."""

import secrets
import zlib

import numpy as np


def stream(seed: int, source: str, index: int = 0) -> np.random.Generator:
    """The generator of one source of chance, which no other source's draws can disturb."""
    key = (zlib.crc32(source.encode()), index)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def fresh_seed() -> int:
    """A seed short enough to type again."""
    return secrets.randbelow(1_000_000_000)
