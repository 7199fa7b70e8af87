"""What a student hands in: a file or a folder, in which the agent has to be found."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from protocol.files import read_file, read_typed
from tacbot._agents.agent_file import Unloadable
from tacbot._agents.program import PREFIX, program_name

COMMAND_FILE = "command.txt"
# By suffix: what runs such a file, and what its text has if it is an agent and not a helper.
INTERPRETERS = {".java": "java", ".js": "node", ".mjs": "node", ".cjs": "node"}
_SIGNS = {".py": r"\bdef\s+decide\b", ".java": r"\bvoid\s+main\b"}
_USUAL_SIGN = r"\bstdin\b"

_CLUTTER = re.compile(
    r"[.].*|~[$].*|.*~|__MACOSX|__pycache__|node_modules|thumbs[.]db|desktop[.]ini|icon\r",
    re.IGNORECASE | re.DOTALL,
)
MAX_FILES = 10_000


@dataclass(frozen=True)
class HandIn:
    spec: str  # a Python file, or `exec:` and a command
    folder: Path | None = None  # where it runs, if not here
    sources: tuple[Path, ...] = ()


def is_clutter(path: Path) -> bool:
    """What systems and tools leave lying about."""
    return bool(_CLUTTER.fullmatch(path.name)) or os.path.isfile(path / "pyvenv.cfg")  # noqa: PTH113


def is_source(path: Path) -> bool:
    return path.suffix.lower() in (".py", *INTERPRETERS)


def open_hand_in(path: Path) -> HandIn:
    if not path.is_dir():
        if path.suffix.lower() == ".py":
            return HandIn(str(path))
        read_typed(path)
        return HandIn(_command_for(path))
    files = _files_in(path)
    sources = tuple(filter(is_source, files))
    if commands := [file for file in files if file.name.lower() == COMMAND_FILE]:
        file = _only(path, commands)
        lines = (line for _, line in read_typed(file).each_line() if line[0] != "#")
        return HandIn(PREFIX + next(lines, "").removeprefix(PREFIX), file.parent, sources)
    named = [file for file in sources if file.stem.lower() == "agent"]
    python = [file for file in named if file.suffix.lower() == ".py"]
    if not sources:
        raise Unloadable(f"{path}: has no .py, .java or .js file, and no {COMMAND_FILE}.")
    file = _only(
        path, python or [*filter(_has_sign, named)] or [*filter(_has_sign, sources)] or [*sources]
    )
    is_python = file.suffix.lower() == ".py"
    return HandIn(str(file) if is_python else _command_for(Path(file.name)), file.parent, sources)


def _command_for(file: Path) -> str:
    word = f".{os.sep}{file}" if str(file).startswith("-") else file  # or it would be an option
    return program_name(INTERPRETERS[file.suffix.lower()], word)


def _files_in(folder: Path) -> list[Path]:
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_clutter(Path(parent, name))]
        files += (Path(parent, name) for name in names if not _CLUTTER.fullmatch(name))
        if len(files) > MAX_FILES:
            raise Unloadable(f"{folder}: has over {MAX_FILES:,} files.")
    return sorted(filter(Path.is_file, files))


def _has_sign(file: Path) -> bool:
    sign = _SIGNS.get(file.suffix.lower(), _USUAL_SIGN)
    return bool(re.search(sign, read_file(file).text))


def _only(folder: Path, files: list[Path]) -> Path:
    """The one nearest the top. Those further down are often old versions."""
    depth = min(len(file.parts) for file in files)
    first, *others = [file for file in files if len(file.parts) == depth]
    if others:
        names = ", ".join(file.relative_to(folder).as_posix() for file in [first, *others][:6])
        raise Unloadable(
            f"{folder}: any of {names} may be the agent. Name one alone agent{first.suffix}."
        )
    return first
