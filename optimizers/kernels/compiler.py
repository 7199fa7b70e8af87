"""Compiles a kernel into machine code that `loader` can run without numba.

numba only translates each function, into LLVM's code. A second process optimises that and makes
machine code of it, while numba goes on to the next function.
"""

import inspect
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache

import numba
from llvmlite import ir
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompileResult, Flags, compile_extra
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate

from optimizers.kernels import backend
from optimizers.kernels.entry import Entry
from optimizers.kernels.loader import ENTRY

Function = Callable[..., object]
Types = tuple[types.Type, ...]
Build = Callable[..., tuple[bytes, bytes]]

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "_nrt": False}


class _Unit(JITCodeLibrary):  # type: ignore[misc]
    """Takes the code that numba writes for one function, in place of numba's own optimiser."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.sources: list[str] = []
        self.symbol = name  # the one that it exports
        self.callees: list[_Unit] = []
        self.inlinable = self.code = b""

    def add_ir_module(self, module: ir.Module) -> None:
        if any(name.startswith("numba.dynamic.globals") for name in module.globals):
            raise TypeError(f"{self.name} reads a global array that is large or not contiguous")
        self.sources.insert(0, str(module))  # LLVM links in only what earlier sources call

    def add_linking_library(self, library: JITCodeLibrary) -> None:
        if isinstance(library, _Unit):
            self.callees += [library] * (library not in self.callees)
        elif (source := str(library._get_module_for_linking())) not in self.sources:
            self.sources.append(source)  # one of numba's own functions, such as `max`

    def build(self, build: Build) -> None:
        """After those that it calls."""
        self.codegen._customize_tm_options(machine := {"opt": 3})
        inlinable = [callee.inlinable for callee in self.callees if callee.inlinable]
        self.inlinable, self.code = build(machine, self.sources, inlinable, self.symbol)

    def needs(self) -> "list[_Unit]":
        """Those that it calls, at any depth, and then itself."""
        return [*dict.fromkeys(unit for callee in self.callees for unit in callee.needs()), self]


_on_translated: list[Callable[[_Unit], object]] = []


def machine_code(function: Function, arguments: tuple[object, ...]) -> list[bytes]:
    """Object files, for arguments of the same types as these."""
    with global_compiler_lock, _building_in_background():
        kernel = _translate(function, tuple(map(numba.typeof, arguments)))
        entry = _Unit(ENTRY)
        entry.add_ir_module(Entry(kernel.target_context, kernel.fndesc).module)
        entry.build(backend.build)
    for unit in kernel.library.needs():
        if (
            not unit.code
        ):  # Ctrl-C or an error stopped the other process, perhaps in an earlier call
            unit.build(backend.build)
    return [unit.code for unit in (*kernel.library.needs(), entry)]


@cache
def type_of(function: Function) -> types.Type:
    """A kernel, as those that call it see it."""
    parameters = inspect.signature(function)

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: Types, named: dict[str, types.Type]) -> Signature:
            (bound := parameters.bind(*given, **named)).apply_defaults()
            kinds = tuple(k if isinstance(k, types.Type) else numba.typeof(k) for k in bound.args)
            return _translate(function, kinds).signature.replace(pysig=parameters)

        def get_impl_key(self, signature: Signature) -> object:
            return function, signature.args

    return types.Function(Call)


@cache
def _translate(function: Function, arguments: Types) -> CompileResult:
    context, flags, unit = cpu_target.target_context, Flags(), _Unit(function.__name__)
    cpu_target.options.parse_as_flags(flags, _OPTIONS)
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    result = compile_extra(
        context.typing_context, context, function, arguments, None, flags, {}, unit
    )
    context.insert_user_function((function, arguments), result.fndesc, [unit])
    unit.symbol = result.fndesc.llvm_func_name
    for listener in _on_translated:
        listener(unit)
    return result


@contextmanager
def _building_in_background() -> Iterator[None]:
    """Each function that is translated in the block. Its end waits for them."""

    def build_there(*request: object) -> tuple[bytes, bytes]:
        assert child.stdin and child.stdout
        pickle.dump(request, child.stdin)
        child.stdin.flush()
        return pickle.load(child.stdout)  # type: ignore[no-any-return]

    command, pipe = [sys.executable, "-P", backend.__file__], subprocess.PIPE
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    try:
        with ThreadPoolExecutor(1) as thread:
            _on_translated.append(lambda unit: thread.submit(unit.build, build_there))
            yield
    finally:
        _on_translated.clear()
        child.kill()
        child.communicate()
