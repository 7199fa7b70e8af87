"""Who is told when a kernel is being made ready."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listeners = set[Callable[[bool], None]]

# Each is told True at the start and False at the end: of compiling a kernel that is not in the
# cache, and of any work at all, which includes loading one.
COMPILING: Listeners = set()
WORKING: Listeners = set()


@contextmanager
def telling(listeners: Listeners) -> Iterator[None]:
    for listener in listeners:
        listener(True)
    try:
        yield
    finally:
        for listener in listeners:
            listener(False)
