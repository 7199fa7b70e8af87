"""The function by which Python enters a kernel's machine code.

`entry(fingerprint, arguments)` runs the kernel if the arguments have that fingerprint, and
otherwise gives NotImplemented. It goes through the facts in the order of `arguments.fingerprint`.
numba's own wrapper checks no types, and takes longer to compile than a small kernel.
"""

from collections.abc import Callable
from itertools import count

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.funcdesc import FunctionDescriptor
from numba.np.arrayobj import populate_array

from optimizers.kernels.arguments import flags_that_count
from optimizers.kernels.loader import ENTRY

_OBJECT, _WORD, _INT = cgutils.voidptr_t, ir.IntType(64), ir.IntType(32)
# The start of numpy's PyArrayObject. Its head is any object's, and ends with the type.
_HEAD, _WORDS = ir.ArrayType(ir.IntType(8), object.__basicsize__ - 8), _WORD.as_pointer()
_ARRAY = ir.LiteralStructType([_HEAD, _WORD, _OBJECT, _INT, _WORDS, _WORDS, _OBJECT, _OBJECT, _INT])
_TYPE, _DATA, _NDIM, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(1, 9)


class Entry:
    def __init__(self, context: BaseContext, kernel: FunctionDescriptor) -> None:
        self.module = context.create_module(ENTRY)
        function = ir.Function(self.module, ir.FunctionType(_OBJECT, [_OBJECT] * 3), ENTRY)
        self._context, self._builder = context, ir.IRBuilder(function.append_basic_block())
        self._python = python = context.get_python_api(self._builder)
        fingerprint, given = (python.tuple_getitem(function.args[1], place) for place in (0, 1))
        self._facts = self._builder.bitcast(python.bytes_as_string(fingerprint), _WORDS)
        self._places, self._refusal = count(), function.append_basic_block()
        with self._builder.goto_block(self._refusal):
            python.incref(answer := python.get_c_object("_Py_NotImplementedStruct"))
            self._builder.ret(answer)
        self._check(given, types.Tuple(kernel.argtypes))
        self._cleanups: list[Callable[[], None]] = []
        self._call(kernel, self._items(given, kernel.argtypes))

    def _check(self, value: ir.Value, kind: types.Type) -> None:
        python = self._python
        self._expect(self._field(value, _TYPE))
        if isinstance(kind, types.BaseTuple):
            self._expect(python.tuple_size(value))
            for place, item in enumerate(kind):
                self._check(python.tuple_getitem(value, place), item)
        elif isinstance(kind, types.Array):
            mask = _INT(flags_that_count(kind.layout == "C"))
            self._expect(python.object_hash(self._field(value, _DTYPE)))
            self._expect(self._field(value, _NDIM))
            self._expect(self._builder.and_(self._field(value, _FLAGS), mask))
        elif isinstance(kind, types.Record):
            number = python.object_hash(dtype := python.object_getattr_string(value, "dtype"))
            python.decref(dtype)
            self._expect(number)

    def _expect(self, fact: ir.Value) -> None:
        builder = self._builder
        expected = builder.load(builder.gep(self._facts, [_WORD(next(self._places))]))
        same = builder.icmp_signed("==", builder.zext(fact, _WORD), expected)
        builder.cbranch(same, rest := builder.append_basic_block(), self._refusal)
        builder.position_at_end(rest)

    def _field(self, value: ir.Value, number: int) -> ir.Value:
        fields = self._builder.bitcast(value, _ARRAY.as_pointer())
        return self._builder.load(self._builder.gep(fields, [_INT(0), _INT(number)]))

    def _items(self, value: ir.Value, kinds: types.BaseTuple) -> list[ir.Value]:
        return [self._native(self._python.tuple_getitem(value, n), k) for n, k in enumerate(kinds)]

    def _native(self, value: ir.Value, kind: types.Type) -> ir.Value:
        context, builder = self._context, self._builder
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, self._items(value, kind))
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder)
            shape, strides = (
                [builder.load(builder.gep(numbers, [_WORD(axis)])) for axis in range(kind.ndim)]
                for numbers in (self._field(value, _SHAPE), self._field(value, _STRIDES))
            )
            data = builder.bitcast(self._field(value, _DATA), array.data.type)
            size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
            return populate_array(array, data, shape, strides, size, None, value)._getvalue()
        native = self._python.to_native_value(kind, value)
        self._cleanups += filter(None, [native.cleanup])
        return native.value

    def _call(self, kernel: FunctionDescriptor, arguments: list[ir.Value]) -> None:
        context, builder, python = self._context, self._builder, self._python
        with python.if_object_ok(python.err_occurred()):  # such as a number past 64 bits
            builder.ret(python.get_null_object())
        function, thread = context.declare_function(self.module, kernel), python.save_thread()
        status, result = context.call_conv.call_function(
            builder, function, kernel.restype, kernel.argtypes, arguments
        )
        python.restore_thread(thread)
        for cleanup in self._cleanups:
            cleanup()
        with builder.if_then(status.is_ok):
            with builder.if_then(status.is_none):
                python.return_none()
            kind = kernel.restype
            kind = kind.type if isinstance(kind, types.Optional) else kind
            builder.ret(python.from_native_value(kind, result))
        context.call_conv.raise_error(builder, python, status)
        builder.ret(python.get_null_object())
