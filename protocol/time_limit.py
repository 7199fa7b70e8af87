"""A limit on the time for all the exact models that are built and solved within a block."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)
_best_so_far = ContextVar("best_so_far", default=False)


@contextmanager
def time_limit(seconds: float, best_so_far: bool = False) -> Iterator[None]:
    """A model that is not solved by then is a `TimeoutError`, unless its `best_so_far` will do."""
    deadline, lenient = _deadline.set(time.monotonic() + seconds), _best_so_far.set(best_so_far)
    try:
        yield
    finally:
        _deadline.reset(deadline)
        _best_so_far.reset(lenient)


def seconds_left() -> float:
    if (left := _deadline.get() - time.monotonic()) <= 0:
        raise TimeoutError("the time for exact models is up")
    return left


def best_so_far_will_do() -> bool:
    return _best_so_far.get()
