"""Tables, progress and logs. Results go to standard output, and the rest to standard error."""

from __future__ import annotations

import contextlib
import io
import json
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from tacbot._results import SeatResult

# Off a terminal, progress is logged this often at first, and less often as the work goes on.
LOG_SECONDS = 2
RESUME = "Run the same command again to resume."

Result = TypeVar("Result")


def printable(text: str) -> str:
    """Other people's text cannot move the cursor or break a line."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


class Stopped(Exception):
    """Ctrl-C, with a word on what has been kept."""


def run_and_report(work: Callable[[], Result], report: Callable[[Result], None], kept: str) -> None:
    """After Ctrl-C it reports on what has finished, if anything has, and says what is `kept`."""
    try:
        report(work())
    except KeyboardInterrupt as stop:
        if result := getattr(stop, "result", None):
            report(result)
        raise Stopped(kept) from None


def figure(number: float, sign: str = "") -> str:
    """A score or a difference. Small ones keep a decimal, so that they do not all read as 0."""
    return f"{number:{sign}z,.{int(abs(number) < 9.95 and number % 1 != 0)}f}"


def command_line(*words: object) -> str:
    """A tacbot command that can be pasted into this system's shell."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["tacbot", *map(str, words)])


class Output:
    """A command's standard output. With `--json` it takes the JSON object and nothing else."""

    def __init__(self, as_json: bool, stream: TextIO) -> None:
        from rich.console import Console

        self.as_json, self._stream = as_json, stream
        width = None if stream.isatty() else 200
        self._console: Console = Console(file=stream, width=width, quiet=as_json)

    def say(self, *lines: str) -> None:
        if not self.as_json:
            print(*map(printable, lines), sep="\n", file=self._stream, flush=True)

    def show(self, *tables: Table) -> None:
        for one in tables:
            self._console.print()
            self._console.print(one)

    def json(self, value: object) -> None:
        import msgspec

        if self.as_json:
            # Written again as ASCII, which survives any terminal's encoding.
            plain = json.loads(msgspec.json.encode(value, enc_hook=str))
            print(json.dumps(plain), file=self._stream, flush=True)


@contextlib.contextmanager
def command_output(as_json: bool, compiles: bool = True) -> Iterator[Output]:
    """Set up logs and the notice of compilation. A strategy's own prints go to standard error."""
    _set_up_logs()
    if compiles:
        from optimizers.compiled import on_compile

        on_compile(announce_compilation)
    output = Output(as_json, sys.stdout)
    with contextlib.redirect_stdout(sys.stderr):
        yield output


_announced = False


def announce_compilation() -> None:
    global _announced
    if not _announced:
        _announced = True
        print("Compiling the solvers. This takes some seconds, and happens once.", file=sys.stderr)


class _ErrorLog:
    """Standard error may be a file on a full disk, which must not end a live game."""

    def msg(self, line: str) -> None:
        with contextlib.suppress(OSError):
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = exception = msg


def _set_up_logs() -> None:
    import structlog

    def tame(_logger: object, _level: str, entry: MutableMapping[str, Any]) -> dict[str, Any]:
        return {k: printable(v) if isinstance(v, str) else v for k, v in entry.items()}

    # A plain traceback, because a rich one shows local variables, and one may be the password.
    renderer = structlog.dev.ConsoleRenderer(
        colors=sys.stderr.isatty() and sys.platform != "win32",
        pad_event_to=0,
        pad_level=False,
        sort_keys=False,
        exception_formatter=structlog.dev.plain_traceback,
    )
    stamp = structlog.processors.TimeStamper("%H:%M:%S", utc=False)
    structlog.configure(
        processors=[structlog.processors.add_log_level, stamp, tame, renderer],
        # Looked up for each line, since a live display takes standard error over.
        logger_factory=lambda *_: _ErrorLog(),
    )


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
    """With a blank line above and below."""
    from rich.console import Console

    Console(file=(text := io.StringIO()), width=200, force_jupyter=False, color_system=None).print(
        made
    )
    return f"\n{text.getvalue()}"


def result_in_words(result: SeatResult) -> str:
    return ", ".join(f"{title.lower()} {value}" for title, value in result._columns().items())


def standings(results: Sequence[SeatResult]) -> Table:
    ranked = sorted(enumerate(results), key=lambda pair: -pair[1].score)
    rows = (
        (rank, r.agent, seat, *r._columns().values()) for rank, (seat, r) in enumerate(ranked, 1)
    )
    columns = (">#", "Agent", ">Seat", *(f">{title}" for title in results[0]._columns()))
    return table("Standings", columns, rows)
