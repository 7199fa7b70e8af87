"""Keeps compiled kernels on disk, each under a hash of everything that its machine code came from.

numba's own cache looks only at the kernel's file, though the kernels and constants of other files
are compiled into it.
"""

import hashlib
import os
import pickle
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import llvmlite
import numba
import numpy as np
from numba.core.base import BaseContext
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

FOLDERS = Path(__file__).with_name("__pycache__"), Path(user_cache_dir("tacbot", False))
UNUSED_SECONDS = 14 * 24 * 3600  # after which an entry is deleted
_VERSIONS = sys.version, numba.__version__, llvmlite.__version__, np.__version__


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each signature, put in place whole, so processes can compile side by side."""

    def __init__(self, function: Callable[..., object], key: object) -> None:
        self._name, self._key = function.__name__, (_VERSIONS, function.__qualname__, key)

    def load_overload(self, signature: object, context: BaseContext) -> CompileResult | None:
        # numba would first import all that its compiler needs, and SciPy's linear algebra too.
        for path in self._paths(signature, context):
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                stored = pickle.loads(path.read_bytes())
                with suppress(OSError):
                    os.utime(path)
                return CompileResult._rebuild(context, *stored)
        return None

    def save_overload(self, signature: object, compiled: CompileResult) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        for path in self._paths(signature, compiled.target_context):
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                draft = path.with_stem(uuid.uuid4().hex)
                draft.write_bytes(dumps(compiled._reduce()))
                draft.replace(path)
                _delete_unused(path.parent)
                return

    def _paths(self, signature: object, context: BaseContext) -> list[Path]:
        """In order of preference: some may be read-only."""
        key = repr((self._key, signature, context.codegen().magic_tuple()))
        name = f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"
        chosen = numba.config.CACHE_DIR
        return [folder / name for folder in ([Path(chosen, "tacbot")] if chosen else FOLDERS)]


def _delete_unused(folder: Path) -> None:
    for path in folder.glob("*.kernel"):
        with suppress(OSError):  # another process may be first
            if path.stat().st_mtime < time.time() - UNUSED_SECONDS:
                path.unlink()
