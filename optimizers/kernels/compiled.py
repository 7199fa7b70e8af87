"""Compiles the fast paths with numba, once, and tells whoever asks when that happens."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from optimizers.kernels.cache import KernelCache

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compiled on first use, and then kept on disk.

    A kernel cannot allocate: its caller passes scratch arrays. In return numba counts no
    references, which otherwise takes most of a small kernel's time.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    compiled = numba.njit(**options)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def on_compile(listener: Callable[[], None]) -> None:
    """Call `listener` whenever a kernel is not in the cache and has to be compiled."""
    event.register("numba:compile", _Relay(lambda busy: listener() if busy else None))


def while_numba_works(listener: Callable[[bool], None]) -> None:
    """Tell `listener` when numba starts and stops loading or compiling a kernel."""
    event.register("numba:compiler_lock", _Relay(listener))


class _Relay(event.Listener):  # type: ignore[misc]
    """Passes on the outermost start and end."""

    def __init__(self, listener: Callable[[bool], None]) -> None:
        self._listener, self._depth = listener, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._listener(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._listener(False)
