"""A hash of all the source that a kernel's machine code can come from."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path

_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)
# These are imported only to compile or to load.
_COMPILERS = "backend", "compiler", "entry", "lane_operations", "lane_type", "loader"


@cache
def sources_hash(module: str) -> str:
    """Of the module and of all that it imports, at any depth, from its package and those below."""
    packages = {module.partition(".")[0], "predictors", "optimizers", "protocol"}
    hashes = {name: _read(str(Path(__file__).with_stem(name)))[0] for name in _COMPILERS}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and name not in hashes and name.partition(".")[0] in packages:
            hashes[name], imported = _read(file)
            waiting += imported
    return hashlib.sha256(repr((module, hashes)).encode()).hexdigest()


@cache
def _read(file: str) -> tuple[bytes, list[str]]:
    """A source file's hash, and the names in its imports, of which some are modules."""
    source, imported = Path(file).read_text("utf-8"), []
    for module, names in _IMPORT.findall(source):
        imported += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return hashlib.sha256(source.encode()).digest(), imported
