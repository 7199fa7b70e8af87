"""Who is told when numba works. They are listed apart from it, since it takes a second to load."""

from collections.abc import Callable

# Each is told True at the start and False at the end: of compiling a kernel that is not in the
# cache, and of any work at all, which includes loading one.
COMPILING: set[Callable[[bool], None]] = set()
WORKING: set[Callable[[bool], None]] = set()
