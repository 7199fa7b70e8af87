"""A user's agent file, with the modules beside it that it imports, as text that can travel.

It runs under a private name, so it may be called `agent.py`.
"""

import ast
import os
import sys
import traceback
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from protocol.errors import BadInput
from protocol.files import read_file
from tacbot._agents.clash import HOME, PACKAGES
from tacbot._agents.neighbours import Neighbours

_PRIVATE = "_tacbot_strategy_"
_folders: set[Path] = set()  # those that we have put on the import path


class Unloadable(BadInput):
    """The agent is there, and its own code is at fault."""


@dataclass(frozen=True)
class AgentFile:
    path: str  # as typed
    origin: str  # in full
    text: str
    neighbours: Mapping[str, str]  # their text, by their path from this file's folder

    @property
    def beside(self) -> Neighbours:
        folders = Path(self.origin).parent, Path(self.path).parent
        return Neighbours(f"{self.module}_beside", self.neighbours, *folders)

    @property
    def module(self) -> str:
        return f"{_PRIVATE}{zlib.crc32(self.origin.encode(errors='replace')):08x}"

    def run(self) -> ModuleType:
        """Afresh each time, so that no global carries over from another game."""
        module = ModuleType(self.module)
        module.__file__, sys.modules[module.__name__] = self.origin, module
        if str(folder := Path(self.origin).parent) not in sys.path:
            sys.path.append(str(folder))  # last, for imports by name at run time; it hides nothing
            _folders.add(folder)
        if self.neighbours:
            self.beside.install()
        try:
            with self.beside.by_plain_names():
                self.beside.run(module, self.path, self.text)
        except SyntaxError as error:
            place = f"{error.filename or self.path}, line {error.lineno or 1}"
            raise Unloadable(f"{place}: {error.msg}.") from None
        except (Exception, SystemExit) as error:
            raise failure_in(self.path, error) from error
        return module


def read_agent_file(path: Path) -> AgentFile:
    if is_pattern(path):
        raise BadInput(f"{path}: is a pattern, and one agent is needed here. Name its file.")
    text, origin = read_file(path).text, path.resolve()
    neighbours: dict[str, str] = {}
    unread = [text]
    while unread:
        for name in _imported_by(unread.pop()):
            for file in _files_of(name, origin.parent):
                if (key := file.relative_to(origin.parent).as_posix()) not in neighbours:
                    neighbours[key] = read_file(file).text
                    unread.append(neighbours[key])
    return AgentFile(str(path), str(origin), text, dict(sorted(neighbours.items())))


def is_pattern(path: Path) -> bool:
    """Windows leaves `*.py` for the program to expand."""
    return bool(set("*?") & set(str(path))) and not os.path.exists(path)  # noqa: PTH110


def failure_in(what: str, error: BaseException) -> Unloadable:
    """A mistake in a user's code, with the last line of it that ran."""
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if (module := frame.f_globals.get("__name__", "")).startswith(_PRIVATE):
            place = f", {frame.f_code.co_filename}" * ("." in module) + f", line {line}"
    return Unloadable(f"{what}{place}: {type(error).__name__}: {error}.")


def _imported_by(text: str) -> Iterator[str]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # running it will say where
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _files_of(name: str, folder: Path) -> list[Path]:
    """The source of a module or package in the folder, unless an installed one has its name."""
    single = folder / f"{name}.py"
    files = [single] if single.is_file() else sorted((folder / name).rglob("*.py"))
    if not files or name == "tacbot":
        return []
    if name in PACKAGES:
        return [] if folder == HOME else files
    if getattr(sys.modules.get(name), "__name__", "").startswith(_PRIVATE):  # an agent has lent it
        return files
    try:
        spec = find_spec(name)
    except ValueError:  # it is in use already, and has no spec
        return []
    places = [*(spec.submodule_search_locations or [spec.origin or "/"])] if spec else []
    # Python puts the script's or the notebook's folder on the path, which installs nothing.
    users = {folder, *_folders, Path.cwd(), Path(sys.argv[0] if sys.argv else "").resolve().parent}
    installed = any(Path(place).resolve().parent not in users for place in places)
    return [] if installed else files
