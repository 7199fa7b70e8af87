"""A fresh Python that is spoken to through pipes: how it starts, and what it says as it crashes."""

import faulthandler
import json
import os
import re
import signal
import sys
import traceback
from pathlib import Path
from typing import BinaryIO

from tacbot._agents.clash import HOME

# Hashes are fixed so that sets of strings repeat, and each process keeps to its core.
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def python_command(module: str) -> list[str]:
    """It calls that module's `main`, with this process's import path."""
    start = (
        f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); import {module} as m; m.main()"
    )
    return [sys.executable, "-P", "-c", start, json.dumps(import_path())]


def import_path() -> list[str]:
    entries = (entry for entry in sys.path if isinstance(entry, str) and entry)
    return [*(str(Path(entry).absolute()) for entry in entries), str(Path.cwd())]


def environment() -> dict[str, str]:
    return _ENVIRONMENT | dict(os.environ)


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Standard input and output, which an agent's `input` and `print` then cannot touch."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    sys.breakpointhook = _no_debugger
    return pipes


def report_crashes_to(descriptor: int) -> None:
    """Python writes there where it was, if it crashes or is asked to end."""
    faulthandler.enable(descriptor, all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGTERM, descriptor, all_threads=False, chain=True)


def crash_traceback(report: str) -> list[str]:
    """Such a report in the usual order, and without the frames of the driver."""
    lines: list[str] = []
    for file, line, name in re.findall(r'File "(.*)", line (\d+) in (.*)', report):
        if Path(file).is_relative_to(HOME / "tacbot"):
            break
        lines.insert(0, f'  File "{file}", line {line}, in {name}')
    return ["Traceback (most recent call last):", *lines] if lines else []


def ending_in_words(status: int | None, report: str) -> str:
    cause = re.search(r"Fatal Python error: (.*)", report)
    return f"Its process ended with status {status}{f': {cause[1].strip()}' if cause else ''}."


def users_traceback(error: BaseException) -> str:
    """Without the frames that led to the user's code."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith("tacbot."):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()


def _no_debugger(*_: object, **__: object) -> None:
    raise RuntimeError("breakpoint() needs the terminal. Use: tacbot play --turn-limit 0")
