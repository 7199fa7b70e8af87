"""Compiles the fast paths with numba, once, and tells whoever asks when that happens."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from optimizers.kernels.cache import KernelCache
from optimizers.kernels.listeners import COMPILING, WORKING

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


class _Relay(event.Listener):  # type: ignore[misc]
    """Passes on the outermost start and end."""

    def __init__(self, listeners: set[Callable[[bool], None]]) -> None:
        self._listeners, self._depth = listeners, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        for listener in self._listeners if self._depth == 1 else ():
            listener(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        for listener in self._listeners if self._depth == 0 else ():
            listener(False)


event.register("numba:compile", _Relay(COMPILING))
event.register("numba:compiler_lock", _Relay(WORKING))
