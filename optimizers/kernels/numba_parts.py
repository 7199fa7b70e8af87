"""The few modules of numba that stand alone. Importing its package takes a quarter of a second."""

from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType


@cache
def part_of_numba(name: str, folder: str = "") -> ModuleType:
    package = find_spec("numba")
    assert package and package.origin
    # Under a name of our own, so that numba can still import it in the usual way.
    spec = PathFinder.find_spec(f"{__name__}.{name}", [str(Path(package.origin).parent / folder)])
    assert spec and spec.loader
    spec.loader.exec_module(module := module_from_spec(spec))
    return module
