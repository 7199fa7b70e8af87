"""The modules beside an agent's file, which are private to that file.

Two versions of an agent may each have a `prices.py`, and a process holds one module of a name. So
the file's `import prices` is turned into `import PACKAGE.prices`, where the package is its own.
"""

import builtins
import contextlib
import linecache
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from tacbot._agents.clash import PACKAGES


@dataclass
class Neighbours(Loader):
    package: str
    texts: Mapping[str, str]  # by their path from the agent's folder
    folder: Path  # in full
    typed: Path  # as tracebacks show it

    def install(self) -> None:
        """In place of the last run's, so that no global carries over."""
        for name in [name for name in sys.modules if name.partition(".")[0] == self.package]:
            del sys.modules[name]
        others = [one for one in sys.meta_path if getattr(one, "package", None) != self.package]
        sys.meta_path[:] = [self, *others]

    @contextlib.contextmanager
    def by_plain_names(self) -> Iterator[None]:
        """Meanwhile a library that loads a saved object finds these modules, and not a rival's."""
        others = {name: sys.modules.pop(name, None) for name in self._plain_names()}
        self._lend_names()
        try:
            yield
        finally:
            for name in others:
                sys.modules.pop(name, None)
            sys.modules.update({name: module for name, module in others.items() if module})

    def run(self, module: ModuleType, path: str, text: str) -> None:
        # Tracebacks then quote this text, though the file be edited or on another machine.
        linecache.cache[path] = len(text), None, text.splitlines(keepends=True), path
        if self.texts:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))

    def find_spec(self, name: str, _path: object = None, _to: object = None) -> ModuleSpec | None:
        package, *parts = name.split(".")
        is_folder = any(Path(path).parent.is_relative_to(Path(*parts)) for path in self.texts)
        path = "/".join([*parts, "__init__"] if is_folder else parts) + ".py"
        if package == self.package and (is_folder or path in self.texts):
            return ModuleSpec(name, self, loader_state=path, is_package=is_folder)
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        if text := self.texts.get(path := module.__spec__.loader_state):
            module.__file__ = str(self.folder / path)
            self.run(module, str(self.typed / path), text)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = f"{self.package}.{name.partition('.')[0]}"
        if level or not (top in sys.modules or self.find_spec(top)):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.package}.{name}", globals, locals, fromlist)
        self._lend_names()  # `pickle` imports a class's module, and then looks it up by name
        return module if fromlist else sys.modules[top]

    def _lend_names(self) -> None:
        for name in self._plain_names():
            if module := sys.modules.get(f"{self.package}.{name}"):
                sys.modules[name] = module

    def _plain_names(self) -> set[str]:
        paths = (Path(path.removesuffix(".py")) for path in self.texts)
        names = (one.parts for path in paths for one in (path, *path.parents[:-1]))
        return {".".join(parts) for parts in names if parts[0] not in PACKAGES}
