"""Keeps kernels' machine code on disk, each under a hash of everything that it came from.

numba's own cache looks only at the kernel's file, though the kernels and constants of other files
are compiled into it.
"""

import hashlib
import marshal
import os
import sys
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from optimizers.kernels.numba_parts import part_of_numba

_USERS_FOLDER = part_of_numba("appdirs", "misc").user_cache_dir("tacbot", False)
FOLDERS = Path(__file__).with_name("__pycache__"), Path(_USERS_FOLDER)
UNUSED_SECONDS = 14 * 24 * 3600  # after which an entry is deleted
_NUMBA = part_of_numba("_version").get_versions()["version"]
_VERSIONS = sys.version, _NUMBA, llvmlite.__version__, np.__version__
_PROCESSOR = llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features()


def paths_of(name: str, key: object) -> list[Path]:
    """In order of preference: some may be read-only."""
    settings = {k: v for k, v in sorted(os.environ.items()) if k.startswith("NUMBA_")}
    chosen = settings.pop("NUMBA_CACHE_DIR", None)
    digest = hashlib.sha256(repr((_VERSIONS, _PROCESSOR, settings, key)).encode()).hexdigest()
    folders = [Path(chosen, "tacbot")] if chosen else FOLDERS
    return [folder / f"{name}-{digest[:32]}.kernel" for folder in folders]


def read(paths: list[Path]) -> list[bytes] | None:
    for path in paths:
        with suppress(OSError, zlib.error):
            code: list[bytes] = marshal.loads(zlib.decompress(path.read_bytes()))
            with suppress(OSError):
                os.utime(path)
            return code
    return None


def write(paths: list[Path], code: list[bytes]) -> None:
    """The file is put in place whole, so processes can compile side by side."""
    for path in paths:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_stem(uuid.uuid4().hex)
            draft.write_bytes(zlib.compress(marshal.dumps(code)))  # which adds a checksum
            draft.replace(path)
            _delete_unused(path.parent)
            return


def _delete_unused(folder: Path) -> None:
    for path in folder.glob("*.kernel"):
        with suppress(OSError):  # another process may be first
            if path.stat().st_mtime < time.time() - UNUSED_SECONDS:
                path.unlink()
