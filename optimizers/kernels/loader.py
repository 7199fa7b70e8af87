"""Runs a kernel's machine code. It needs LLVM's linker and numba's C helpers, but not numba."""

import builtins
import math
import sys
from collections.abc import Callable
from functools import cache
from typing import cast

from llvmlite import binding as llvm

from optimizers.kernels.numba_parts import part_of_numba

ENTRY = "entry"  # the name of the function that Python calls


def load(function: Callable[..., object], code: list[bytes]) -> Callable[..., object]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target().create_target_machine())
    for file in code:
        engine.add_object_file(llvm.ObjectFileRef.from_data(file))
    engine.finalize_object()
    functions = part_of_numba("_dynfunc")
    environment = functions.Environment(function.__globals__)
    module, address = sys.modules[function.__module__], engine.get_function_address(ENTRY)
    made = functions.make_function(module, function.__name__, "", address, environment, engine)
    return cast(Callable[..., object], made)


@cache
def _target() -> llvm.Target:
    """It also tells the linker of all that numba's code may call."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    helpers = part_of_numba("_helperlib").c_helpers | part_of_numba("_dynfunc").c_helpers
    symbols = {f"numba_{name}": address for name, address in helpers.items()}
    # As numba does, since a process on Windows can hold several C libraries.
    symbols |= {name: helpers[name] for name in helpers.keys() & dir(math)}
    symbols |= {f"PyExc_{name}": id(x) for name, x in vars(builtins).items() if isinstance(x, type)}
    symbols |= {"_Py_NoneStruct": id(None), "_Py_NotImplementedStruct": id(NotImplemented)}
    for name, address in symbols.items():
        llvm.add_symbol(name, address)
    return llvm.Target.from_triple(llvm.get_process_triple())
