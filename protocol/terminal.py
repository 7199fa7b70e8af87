"""Tables and progress, as text for a terminal."""

from __future__ import annotations

import contextlib
import io
import shlex
import subprocess
import sys
import time
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.table import Table


# Off a terminal, progress is logged this often at first, and less often as the work goes on.
LOG_SECONDS = 2


def printable(text: str) -> str:
    """Other people's text cannot move the cursor or break a line."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def storable(text: str) -> str:
    """Without the lone surrogates that UTF-8 cannot hold, as a file's name may have."""
    return text.encode(errors="backslashreplace").decode()


def figure(number: float, sign: str = "") -> str:
    """A score or a difference. Small ones keep a decimal, so that they do not all read as 0."""
    return f"{number:{sign}z,.{int(abs(number) < 9.95 and number % 1 != 0)}f}"


def minutes(seconds: float) -> str:
    """A game time as people read it: 4:05."""
    return f"{int(seconds // 60)}:{int(seconds % 60):02d}"


def ranks(scores: Sequence[float]) -> list[int]:
    """Each one's place, from 1. Equal scores share one, even if adding them up left a trace."""
    ordered = sorted(round(score, 6) for score in scores)
    return [1 + len(ordered) - bisect_right(ordered, round(score, 6)) for score in scores]


@cache  # so that it is said once
def announce_compilation() -> None:
    print("Compiling the solvers. This takes some seconds, and happens once.", file=sys.stderr)


@contextlib.contextmanager
def progress(
    title: str, total: float, log_steps: bool = False, quiet: bool = False
) -> Iterator[Callable[..., None]]:
    """Gives a function that advances by one, or to a position. Off a terminal it can log steps."""
    from rich.console import Console
    from rich.progress import Progress

    live, log_steps = sys.stderr.isatty() and not quiet, log_steps and not quiet
    console = Console(stderr=True, force_jupyter=False, quiet=not live)
    with Progress(console=console, transient=True, disable=not live) as bar:
        task = bar.add_task(title, total=total)
        started = logged = time.monotonic()

        def advance(position: float | None = None) -> None:
            nonlocal logged
            done = bar.tasks[0].completed + 1 if position is None else position
            bar.update(task, completed=done)
            due = time.monotonic() > logged + LOG_SECONDS + (logged - started) / 10
            if log_steps and not live and due:
                logged = time.monotonic()
                print(f"{title}: {done:.0f} of {total:.0f}", file=sys.stderr)

        yield advance


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """Columns whose names start with ">" are set to the right."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    made.title, made.title_justify = Text(printable(title), style="bold") if title else None, "left"
    for name in columns:
        right = name.startswith(">")
        made.add_column(name.lstrip(">"), justify="right" if right else "left", overflow="fold")
    for row in rows:
        made.add_row(*(Text(printable(str(cell))) for cell in row))
    return made


def table_as_text(made: Table) -> str:
    """With a blank line above and below. Its rule is in ASCII where output is not in Unicode."""
    from rich.console import Console

    text = io.StringIO()
    Console(file=text, width=200, force_jupyter=False, color_system=None).print(made)
    return "\n" + text.getvalue().replace("─", "-" if Console().options.ascii_only else "─")


def command_line(*words: object) -> str:
    """A tacbot command that can be pasted into this system's shell."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["tacbot", *map(str, words)])
