"""The function by which Python enters a kernel's machine code.

`entry(fingerprint, arguments)` runs the kernel if the arguments have that fingerprint, and
otherwise gives NotImplemented. It goes through the facts in the order of `arguments.fingerprint`.
"""

from itertools import count

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext

from optimizers.kernels.arguments import flags_that_count
from optimizers.kernels.loader import ENTRY

_OBJECT, _WORD, _INT = cgutils.voidptr_t, ir.IntType(64), ir.IntType(32)
# The start of numpy's PyArrayObject: a head that ends with the object's type, and then the data,
# ndim, shape, strides, base, dtype and flags.
_HEAD = ir.ArrayType(ir.IntType(8), object.__basicsize__ - 8), _WORD
_ARRAY = ir.LiteralStructType([*_HEAD, _OBJECT, _INT, *[_OBJECT] * 4, _INT])
_TYPE, _NDIM, _DTYPE, _FLAGS = 1, 3, 7, 8


def entry_module(context: BaseContext, wrapper: str, arguments: types.Type) -> ir.Module:
    """`wrapper` names numba's own function, which unpacks the arguments without checking them."""
    module, signature = context.create_module(ENTRY), ir.FunctionType(_OBJECT, [_OBJECT] * 3)
    entry = ir.Function(module, signature, ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    python, (closure, pair, keywords) = context.get_python_api(builder), entry.args
    facts = builder.bitcast(
        python.bytes_as_string(python.tuple_getitem(pair, 0)), _WORD.as_pointer()
    )
    places, refusal = count(), entry.append_basic_block()
    with builder.goto_block(refusal):
        python.incref(answer := python.get_c_object("_Py_NotImplementedStruct"))
        builder.ret(answer)

    def expect(fact: ir.Value) -> None:
        expected, rest = builder.gep(facts, [_WORD(next(places))]), entry.append_basic_block()
        same = builder.icmp_signed("==", builder.zext(fact, _WORD), builder.load(expected))
        builder.cbranch(same, rest, refusal)
        builder.position_at_end(rest)

    def field(value: ir.Value, number: int) -> ir.Value:
        fields = builder.bitcast(value, _ARRAY.as_pointer())
        return builder.load(builder.gep(fields, [_INT(0), _INT(number)]))

    def check(value: ir.Value, kind: types.Type) -> None:
        expect(field(value, _TYPE))
        if isinstance(kind, types.BaseTuple):
            expect(python.tuple_size(value))
            for place, item in enumerate(kind):
                check(python.tuple_getitem(value, place), item)
        elif isinstance(kind, types.Array):
            expect(python.object_hash(field(value, _DTYPE)))
            expect(field(value, _NDIM))
            expect(builder.and_(field(value, _FLAGS), _INT(flags_that_count(kind.layout == "C"))))
        elif isinstance(kind, types.Record):
            number = python.object_hash(dtype := python.object_getattr_string(value, "dtype"))
            python.decref(dtype)
            expect(number)

    check(given := python.tuple_getitem(pair, 1), arguments)
    builder.ret(builder.call(ir.Function(module, signature, wrapper), [closure, given, keywords]))
    return module
