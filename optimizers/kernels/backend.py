"""Turns one function's LLVM code into machine code. Run as a script, it does so for its parent.

It imports nothing of tacbot's, so that it starts quickly.
"""

import pickle
import sys
from itertools import islice
from typing import Any

from llvmlite import binding as llvm

# A function of more instructions is too large to be inlined, so its callers need not read it.
MAX_INLINED = 200


def build(
    machine: dict[str, Any], sources: list[str], callees: list[bytes], symbol: str
) -> tuple[bytes, bytes]:
    """Gives the optimised code that callers may inline, and an object file.

    `machine` has the options for the processor. `callees` are earlier results' first halves.
    """
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(**machine)
    module = llvm.parse_assembly(sources[0])
    for source in sources[1:]:
        module.link_in(llvm.parse_assembly(source))
    for part in (*module.functions, *module.global_variables):
        if not part.is_declaration and part.name != symbol:
            part.linkage = llvm.Linkage.internal
    for callee in map(llvm.parse_bitcode, callees):
        for function in callee.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = llvm.Linkage.available_externally
        module.link_in(callee)
    module.verify()
    passes = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(3))
    passes.getModulePassManager().run(module, passes)
    instructions = (
        one for block in module.get_function(symbol).blocks for one in block.instructions
    )
    small = next(islice(instructions, MAX_INLINED, None), None) is None
    return module.as_bitcode() if small else b"", target.emit_object(module)


if __name__ == "__main__":
    while True:  # until it is ended, or its parent has gone
        pickle.dump(build(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
