"""Compiles a kernel with numba, and tells whoever asks when that happens."""

from collections.abc import Callable

import numba
from numba.core import event

from optimizers.kernels.cache import KernelCache
from optimizers.kernels.listeners import COMPILING, WORKING


def compiler_of(function: Callable[..., object], sources: str, from_python: bool) -> object:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    compiled = numba.njit(**options, no_cpython_wrapper=not from_python)(function)
    compiled._cache = KernelCache(function, (sources, from_python))
    return compiled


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
