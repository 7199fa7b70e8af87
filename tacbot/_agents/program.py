"""`exec:COMMAND`: a program in any language, which reads and writes one JSON object a line."""

import contextlib
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from protocol.errors import BadInput
from protocol.json_form import VERSION, Table, write_line
from tacbot._agents.agent_process import AgentProcess, Limits
from tacbot._agents.remote import Launcher, Remote, next_table
from tacbot._games.game import Game

PREFIX = "exec:"


@dataclass(frozen=True, kw_only=True)
class Program(Launcher):
    words: tuple[str, ...]
    files: tuple[str, ...]  # that the command names

    def __call__(self, seed: int, history: object, limits: Limits) -> Remote:
        return _Running(self, seed, limits)

    def start(self) -> "subprocess.Popen[bytes]":
        from tacbot._agents.process_tree import OWN_GROUP

        folder = Path(self.folder or ".")
        for needed in (folder, *(folder / file for file in self.files)):
            if not needed.exists():  # or it would lose every game that this machine plays
                raise BadInput(f"{needed} is missing. Every worker needs it, at that path.")
        command, pipe = [_executable(self.words[0], folder), *self.words[1:]], subprocess.PIPE
        try:
            return subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=pipe, cwd=folder, **OWN_GROUP
            )
        except OSError as error:
            raise BadInput(f"{self.words[0]}: cannot be run: {error.strerror}.") from error


class _Running(Remote):
    def __init__(self, program: Program, seed: int, limits: Limits) -> None:
        self._program, self._seed, self._limits = program, seed, limits
        super().__init__(program.game)

    def _start(self) -> AgentProcess:
        return AgentProcess(self._program.start(), self._limits, self._program.echo)

    def _ask(self, view: Any, first: bool) -> Table:
        if first:  # only now, since a live game's rules are not known before
            start = {
                "type": "start",
                "version": VERSION,
                "game": self._program.game.name,
                "seed": self._seed % 2**53,  # the most that every JSON reader keeps exactly
                "rng_seed": str(self._seed),
                "rules": view.rules,
                "catalog": self._form.catalog,
            }
            self._process.send(write_line(start))
        self._process.send(write_line({"type": "view", "view": self._form.write_view(view)}))
        return next_table(self._process)

    def _farewell(self) -> bytes:
        return write_line({"type": "end"})


def is_program(spec: str) -> bool:
    return spec.lstrip().lower().startswith(PREFIX)


def program_name(*words: object) -> str:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return PREFIX + join(list(map(str, words)))


def find_program(game: Game, spec: str, folder: Path, sources: Iterable[Path] = ()) -> Program:
    """`sources` are its code, beside the files that the command names."""
    if not (words := _split(spec)):
        raise BadInput(f'"{spec}" names no program. Write it as in: exec:node mine.js')
    _executable(words[0], folder)
    files = [word for word in words if os.path.isfile(folder / word)]  # noqa: PTH113 (any text)
    digest = hashlib.sha256(ascii(words).encode())
    for path in (*(folder / file for file in files), *sources):
        with contextlib.suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return Program(
        game=game,
        digest=digest.hexdigest()[:16],
        folder=str(folder.resolve()),
        words=tuple(words),
        files=tuple(files),
    )


def _split(spec: str) -> list[str]:
    lexer = shlex.shlex(spec.strip()[len(PREFIX) :], posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if sys.platform == "win32" else lexer.escape  # its paths have backslashes
    try:
        if "\0" in spec:
            raise ValueError("it has a null character")
        return list(lexer)
    except ValueError as error:
        raise BadInput(f"{spec}: the command cannot be split: {str(error).lower()}.") from None


def _executable(word: str, folder: Path) -> str:
    beside = folder.absolute() / word
    if found := shutil.which(str(beside) if Path(word).name != word else word):
        return str(Path(found).absolute())
    if os.path.isfile(beside):  # noqa: PTH113
        raise BadInput(
            f"{word}: is no program that can be run. Put its interpreter first, as in "
            '"exec:node mine.js", or make it executable and give its path, as in "exec:./mine".'
        )
    raise BadInput(f'No program is named "{word}". Install it, or give its path.')
