"""A command's output. Results go to standard output, and logs to standard error."""

from __future__ import annotations

import contextlib
import json
import os
import sys
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from protocol.results import SeatResult
from optimizers.kernels.listeners import COMPILING
from protocol.errors import TacError
from protocol.log import log
from protocol.terminal import announce_compilation, printable, ranks, table

RESUME = "Run the same command again to resume."


Result = TypeVar("Result")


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


class Output:
    """A command's standard output. With `--json` it takes the JSON object and nothing else."""

    def __init__(self, as_json: bool, stream: TextIO) -> None:
        self.as_json, self._stream = as_json, stream

    @cached_property
    def _console(self) -> Console:
        from rich.console import Console

        width = None if self._stream.isatty() else 200
        return Console(file=self._stream, width=width, quiet=self.as_json)

    def open_browser(self, url: str) -> None:
        """Only for a person at a desktop. Without one, a text browser would take the terminal."""
        import threading
        import webbrowser

        desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
        if desktop and sys.stderr.isatty() and not self.as_json:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    def say(self, *lines: str, exactly: bool = False) -> None:
        """A letter that the output's encoding lacks is escaped, or with `exactly` is a failure."""
        if not self.as_json:
            text, encoding = "\n".join(map(printable, lines)), self._stream.encoding or "utf-8"
            if exactly and text.encode(encoding, "replace").decode(encoding) != text:
                raise TacError(f"Output in {encoding} cannot hold every name. Use --json.")
            with _writing():
                print(text, file=self._stream, flush=True)

    def show(self, *tables: Table) -> None:
        with _writing():
            for one in tables:
                self._console.print()
                self._console.print(one)

    def result_with_files(self, result: Any) -> None:
        """For one that tells itself in words, and has `files` and a `report`."""
        written = ", ".join(str(path) for path in (*result.files, result.report) if path)
        self.say(*str(result).split("\n"), "", f"Wrote {written}.")
        self.json(result)

    def json(self, value: object) -> None:
        import msgspec

        if self.as_json:
            # Written again as ASCII, which survives any terminal's encoding.
            plain = json.loads(msgspec.json.encode(value, enc_hook=str))
            with _writing():
                print(json.dumps(plain), file=self._stream, flush=True)


@contextlib.contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # as after `| head`, which needs no message
        raise
    except OSError as error:
        raise TacError(f"Standard output cannot be written: {error.strerror}.") from None


@contextlib.contextmanager
def command_output(as_json: bool) -> Iterator[Output]:
    """Set up logs and the notice of compilation. A strategy's own prints go to standard error."""
    log.set_up = _set_up_logs
    COMPILING.add(_announce)
    output = Output(as_json, sys.stdout)
    with contextlib.redirect_stdout(sys.stderr):
        yield output


def _announce(_busy: bool) -> None:
    announce_compilation()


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


def result_in_words(result: SeatResult) -> str:
    return ", ".join(f"{title.lower()} {value}" for title, value in result._columns().items())


def standings(results: Sequence[SeatResult]) -> Table:
    ranked = sorted(enumerate(results), key=lambda pair: -pair[1].score)
    places = ranks([result.score for result in results])
    rows = ((places[seat], r.agent, seat, *r._columns().values()) for seat, r in ranked)
    columns = (">#", "Agent", ">Seat", *(f">{title}" for title in results[0]._columns()))
    return table("Standings", columns, rows)
