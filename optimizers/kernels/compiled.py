"""Marks the fast paths. numba takes half a second to import, so that waits for the first call."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from optimizers.kernels.listeners import WORKING
from optimizers.kernels.sources import sources_hash

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., object])


class Kernel:
    def __init__(self, function: Callable[..., object]) -> None:
        update_wrapper(self, function)
        # Hashed on import, since a later edit does not change the code that this process runs.
        self._function, self._sources = function, sources_hash(function.__module__)

    def __call__(self, *arguments: object, **named: object) -> object:
        return self.outer(*arguments, **named)

    @cached_property
    def outer(self) -> Any:
        """As Python calls it."""
        for listener in WORKING:  # importing numba is nobody's thinking time
            listener(True)
        try:
            return self._compiler(from_python=True)
        finally:
            for listener in WORKING:
                listener(False)

    @cached_property
    def inner(self) -> Any:
        """As kernels call it. The code that unpacks Python's arguments is slow to compile."""
        return self._compiler(from_python=False)

    @property
    def _numba_type_(self) -> object:
        """numba asks for this when it meets the name inside another kernel."""
        return self.inner._numba_type_

    def _compiler(self, from_python: bool) -> Any:
        from optimizers.kernels.compiler import compiler_of

        return compiler_of(self._function, self._sources, from_python)


def kernel(function: Function) -> Function:
    """Compiled on first use, and then kept on disk.

    A kernel cannot allocate: its caller passes scratch arrays. In return numba counts no
    references, which otherwise takes most of a small kernel's time.
    """
    return cast(Function, Kernel(function))
