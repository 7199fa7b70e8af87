"""Marks the fast paths. Each is compiled when first called, and later only loaded from disk."""

import inspect
import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from optimizers.kernels.arguments import fingerprint, types_of
from optimizers.kernels.listeners import COMPILING, WORKING, telling
from optimizers.kernels.sources import sources_hash

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., object])

_LOADING = threading.RLock()


class Kernel:
    def __init__(self, function: Callable[..., object]) -> None:
        update_wrapper(self, function)
        # Hashed on import, since a later edit does not change the code that this process runs.
        self._function, self._sources = function, sources_hash(function.__module__)
        self._arity = function.__code__.co_argcount
        self._loaded: dict[str, Callable[..., object]] = {}  # by the arguments' types
        # The same, with each fingerprint that they have met. An int and an int64 differ in theirs.
        self._versions: list[tuple[Callable[..., object], bytes]] = []

    def __call__(self, *arguments: object, **named: object) -> object:
        if named or len(arguments) != self._arity:
            (bound := inspect.signature(self._function).bind(*arguments, **named)).apply_defaults()
            arguments = bound.args
        for version, expected in self._versions:
            if (result := version(expected, arguments)) is not NotImplemented:
                return result
        with _LOADING, telling(WORKING):
            if (types := types_of(arguments)) not in self._loaded:
                self._loaded[types] = self._load(types, arguments)
        version, expected = self._loaded[types], fingerprint(arguments)
        self._versions.append((version, expected))
        return version(expected, arguments)

    def __reduce__(self) -> str:
        """It is copied and pickled by name, as a function is."""
        return self._function.__qualname__

    @property
    def _numba_type_(self) -> object:
        """numba asks for this when it meets the name inside another kernel."""
        from optimizers.kernels.compiler import type_of

        return type_of(self._function)

    def _load(self, types: str, arguments: tuple[object, ...]) -> Callable[..., object]:
        from optimizers.kernels import cache, loader

        paths = cache.paths_of(
            self._function.__name__, (self._sources, self._function.__qualname__, types)
        )
        if (code := cache.read(paths)) is None:
            with telling(COMPILING):
                from optimizers.kernels.compiler import machine_code

                code = machine_code(self._function, arguments)
            cache.write(paths, code)
        return loader.load(self._function, code)


def kernel(function: Function) -> Function:
    """Compiled on first use, and then kept on disk.

    A kernel cannot allocate: its caller passes scratch arrays. In return numba counts no
    references, which otherwise takes most of a small kernel's time. Nor can it call itself.
    """
    return cast(Function, Kernel(function))
