"""Keeps Python's garbage collector out of work that makes many objects and no garbage."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """A game has up to a million rows and no cycle. Searching them for one doubles the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@contextlib.contextmanager
def seldom_collected() -> Iterator[None]:
    """For a game in play, whose rows mostly die within a day, but whose agents may make cycles."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 20_000) * bool(thresholds[0]), *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
