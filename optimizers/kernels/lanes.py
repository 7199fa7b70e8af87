"""Eight numbers at once inside a kernel, in whatever vector instructions the processor has.

Lanes take the usual operators, and a plain number beside them stands for eight copies. Each lane
gets exactly the result that a plain number would, so a kernel can be written once for both.
Whole numbers that become floats, or come from them, must be under 2**51.
These functions can be called only in kernels, and `lane_operations` defines each.
"""

from importlib import import_module
from typing import Any

LANES = 8
Lanes = Any  # eight floats, whole numbers or truths; or one


class _Operation:
    """Stands for the real one until a kernel is compiled, since that needs most of numba."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, *_: object) -> Lanes:
        raise TypeError(f"{self._name} can be called only in a kernel")

    @property
    def _numba_type_(self) -> object:
        operations = import_module("optimizers.kernels.lane_operations")
        return operations.type_of(self._name)


row, set_row, blank, at = map(_Operation, ("row", "set_row", "blank", "at"))
where, larger, largest, whole = map(_Operation, ("where", "larger", "largest", "whole"))
bits, lowest_bit = map(_Operation, ("bits", "lowest_bit"))
