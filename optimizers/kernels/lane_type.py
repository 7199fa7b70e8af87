"""Teaches numba a vector of eight numbers, with the usual operators. `lanes` has the functions."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from llvmlite.ir import IRBuilder as Builder, Value
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.datamodel import DataModelManager
from numba.core.typeconv import Conversion
from numba.core.types import Type
from numba.core.typing import Signature
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from optimizers.kernels.lanes import LANES

INDEX = ir.IntType(32)
# Most processors convert between floats and 64-bit integers only one at a time. With this added,
# a whole number under 2**51 is the low bits of its float, and all the lanes convert at once.
_SHIFT = 1.5 * 2.0**52
# From the narrowest to the widest.
_KINDS = {types.Boolean: types.boolean, types.Integer: types.int64, types.Float: types.float64}
# The instruction for whole numbers, and the one for floats.
_ARITHMETIC = {
    "add": ("add", "fadd"),
    "sub": ("sub", "fsub"),
    "mul": ("mul", "fmul"),
    "truediv": ("", "fdiv"),
    "and": ("and_", ""),
    "or": ("or_", ""),
    "lshift": ("shl", ""),
    "rshift": ("ashr", ""),
}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


class LanesOf(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Type) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")

    def can_convert_from(self, context: object, other: Type) -> Conversion | None:
        return Conversion.safe if self.unify(context, other) == self else None

    def unify(self, _context: object, other: Type) -> Type | None:
        return common(self, other) if kind(other) else None


@register_model(LanesOf)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: DataModelManager, lanes: LanesOf) -> None:
        one = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(one, LANES))


def kind(given: Type) -> Any:
    one = given.dtype if isinstance(given, LanesOf) else given
    return next((plain for family, plain in _KINDS.items() if isinstance(one, family)), None)


def common(*given: Type) -> Type:
    """The type that holds them all."""
    return shaped(max(map(kind, given), key=list(_KINDS.values()).index), *given)


def shaped(plain: Type, *given: Type) -> Type:
    """Lanes of that type if any of the given are lanes, and otherwise one number."""
    return LanesOf(plain) if any(isinstance(one, LanesOf) for one in given) else plain


def shuffled(builder: Builder, vector: Value, order: list[int]) -> Value:
    return builder.shuffle_vector(vector, vector, ir.VectorType(INDEX, LANES)(order))


def _copies(context: Context, builder: Builder, old: Type, new: LanesOf, value: Value) -> Value:
    one, empty = context.cast(builder, value, old, new.dtype), context.get_constant_null(new)
    return shuffled(builder, builder.insert_element(empty, one, INDEX(0)), [0] * LANES)


def _to_floats(
    context: Context, builder: Builder, old: LanesOf, new: LanesOf, value: Value
) -> Value:
    assert (old.dtype, new.dtype) == (types.int64, types.float64)
    floats = ir.Constant(context.get_value_type(new), [_SHIFT] * LANES)
    shifted = builder.add(value, builder.bitcast(floats, value.type))
    return builder.fsub(builder.bitcast(shifted, floats.type), floats)


def to_whole(builder: Builder, floats: Value) -> Value:
    """Lanes of floats, rounded towards zero."""
    kinds, shift = ir.VectorType(ir.IntType(64), LANES), floats.type([_SHIFT] * LANES)
    signature = ir.FunctionType(floats.type, [floats.type])
    trunc = cgutils.get_or_insert_function(builder.module, signature, f"llvm.trunc.v{LANES}f64")
    shifted = builder.fadd(builder.call(trunc, [floats]), shift)
    return builder.sub(builder.bitcast(shifted, kinds), builder.bitcast(shift, kinds))


def _define(function: Callable[..., object], name: str) -> None:
    def typer(a: Type, b: Type) -> Signature | None:
        if kind(a) and kind(b) and isinstance(both := common(a, b), LanesOf):
            return (LanesOf(types.boolean) if name in _COMPARISONS else both)(both, both)
        return None

    def lower(
        _context: Context, builder: Builder, signature: Signature, values: list[Value]
    ) -> Value:
        floats = signature.args[0].dtype == types.float64
        if name in _ARITHMETIC:
            return getattr(builder, _ARITHMETIC[name][floats])(*values)
        if not floats:
            return builder.icmp_signed(_COMPARISONS[name], *values)
        compare = builder.fcmp_unordered if name == "ne" else builder.fcmp_ordered
        return compare(_COMPARISONS[name], *values)

    type_callable(function)(lambda _: typer)
    lower_builtin(function, LanesOf, LanesOf)(lower)


lower_cast(types.Number, LanesOf)(_copies)
lower_cast(LanesOf, LanesOf)(_to_floats)
for _name in (*_ARITHMETIC, *_COMPARISONS):
    _define(getattr(operator, f"__{_name}__"), _name)
for _name in _ARITHMETIC:
    _define(getattr(operator, f"__i{_name}__"), _name)
