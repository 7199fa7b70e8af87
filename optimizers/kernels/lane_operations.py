"""The machine code of each operation in `lanes`."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from llvmlite.ir import IRBuilder as Builder, Value
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.registry import cpu_target
from numba.core.types import Array, IntegerLiteral, NumberClass, Type
from numba.core.typing import Signature
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from optimizers.kernels.lane_type import INDEX, LanesOf, common, kind, shaped, shuffled, to_whole
from optimizers.kernels.lanes import LANES

Values = list[Value]
Primitive = tuple[Signature, Callable[[Context, Builder, Signature, Values], Value]]


def _primitive(definition: Callable[..., Primitive]) -> Callable[..., Any]:
    """A definition is given its arguments' types, and returns a signature and a code generator."""
    return cast(Callable[..., Any], intrinsic(prefer_literal=True)(definition))


def _address(
    context: Context, builder: Builder, table: Array, value: Value, index: Values
) -> Value:
    array = context.make_array(table)(context, builder, value)
    return cgutils.get_item_pointer(context, builder, table, array, index)


def _row_address(
    context: Context, builder: Builder, table: Array, value: Value, number: Value
) -> Value:
    assert table.layout == "C"
    data = context.make_array(table)(context, builder, value).data
    rows = builder.bitcast(data, context.get_value_type(LanesOf(table.dtype)).as_pointer())
    return builder.gep(rows, [number])


@_primitive
def row(_typing: object, table: Array, number: Type) -> Primitive:
    """The lanes of table[number, lane]. From a plain list it is that one number."""

    def code(context: Context, builder: Builder, _signature: Signature, values: Values) -> Value:
        if table.ndim == 1:
            return builder.load(_address(context, builder, table, values[0], [values[1]]))
        return builder.load(_row_address(context, builder, table, *values), align=8)

    return (table.dtype if table.ndim == 1 else LanesOf(table.dtype))(table, types.intp), code


@_primitive
def set_row(_typing: object, table: Array, number: Type, lanes: Type) -> Primitive:
    def code(context: Context, builder: Builder, _signature: Signature, values: Values) -> Value:
        builder.store(values[2], _row_address(context, builder, table, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(table, types.intp, LanesOf(table.dtype)), code


@_primitive
def blank(_typing: object, rows: IntegerLiteral, dtype: "NumberClass[Type]") -> Primitive:
    """A table[row, lane] on the kernel's stack. `rows` must be a constant."""
    table = Array(dtype.instance_type, 2, "C")

    def code(context: Context, builder: Builder, _signature: Signature, _values: Values) -> Value:
        array, lanes = context.make_array(table)(context, builder), LanesOf(table.dtype)
        data = cgutils.alloca_once(builder, context.get_value_type(lanes), rows.literal_value)
        shape, strides = map(cgutils.intp_t, (rows.literal_value, LANES)), (8 * LANES, 8)
        data = builder.bitcast(data, array.data.type)
        populate_array(array, data, [*shape], [*map(cgutils.intp_t, strides)], 8, None)
        return array._getvalue()

    return table(rows, dtype), code


@_primitive
def at(_typing: object, lanes: Type, lane: Type) -> Primitive:
    return kind(lanes)(lanes, types.intp), lambda _c, builder, _s, v: builder.extract_element(*v)


@_primitive
def where(_typing: object, truths: Type, yes: Type, no: Type) -> Primitive:
    either = common(truths, yes, no)
    return either(truths, either, either), lambda _c, builder, _s, values: builder.select(*values)


@_primitive
def larger(_typing: object, a: Type, b: Type) -> Primitive:
    return (both := common(a, b))(both, both), lambda _c, builder, _s, ab: _larger(builder, *ab)


def _larger(builder: Builder, a: Value, b: Value) -> Value:
    floats = getattr(a.type, "element", a.type) == ir.DoubleType()
    compare = builder.fcmp_ordered if floats else builder.icmp_signed
    return builder.select(compare(">", a, b), a, b)


@_primitive
def largest(_typing: object, lanes: Type) -> Primitive:
    def code(_context: Context, builder: Builder, _signature: Signature, values: Values) -> Value:
        best = values[0]
        for half in (4, 2, 1):
            best = _larger(builder, best, shuffled(builder, best, [k ^ half for k in range(LANES)]))
        return builder.extract_element(best, INDEX(0))

    return kind(lanes)(lanes), code


@_primitive
def whole(_typing: object, floats: Type) -> Primitive:
    """Rounded towards zero."""

    def code(context: Context, builder: Builder, signature: Signature, values: Values) -> Value:
        if isinstance(floats, LanesOf):
            return to_whole(builder, values[0])
        return builder.fptosi(values[0], context.get_value_type(signature.return_type))

    return shaped(types.int64, floats)(floats), code


@_primitive
def bits(_typing: object, truths: Type) -> Primitive:
    """A number whose bit k says whether lane k is true."""

    def code(_context: Context, builder: Builder, _signature: Signature, values: Values) -> Value:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(truths), code


@_primitive
def lowest_bit(_typing: object, number: Type) -> Primitive:
    return types.int64(types.int64), lambda _c, builder, _s, n: builder.cttz(*n, cgutils.false_bit)


def type_of(name: str) -> Type:
    """As numba knows the operation of that name."""
    cpu_target.target_context.refresh()
    cpu_target.typing_context.refresh()
    return cast(Type, cpu_target.typing_context.resolve_value_type(globals()[name]))
