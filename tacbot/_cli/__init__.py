"""The `tacbot` command. A subcommand imports what it needs when it runs, so help is instant."""

import atexit
import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from protocol.errors import BadInput, TacError
from protocol.terminal import printable
from tacbot._cli.output import Stopped
from tacbot._cli.plain_values import SETTINGS, PlainValuesCommand

# Each is a module here, with a function of its own name, or an `app` of subcommands.
COMMANDS = """play new check compare tournament tune payoffs serve standings connect replay fork
    agents history accounts competition schema solve study bench""".split()  # noqa: SIM905
INTERRUPTED = "Interrupted. Any journal being written holds the game up to here."


def app_with(commands: Iterable[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True, context_settings=SETTINGS)(tacbot)
    for name in commands:
        module = import_module(f"tacbot._cli.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(cls=PlainValuesCommand)(getattr(module, name))
    return app


def tacbot(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """An agent and a game server for the Trading Agent Competition."""
    if version:
        from importlib import metadata

        print(f"tacbot {metadata.version('tacbot')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Exit status: 0 done, 2 bad input, 130 interrupted, 1 any other failure."""
    try:
        # The others are needed only to be listed, or to be suggested for a word that names none.
        app = app_with(set(arguments[:1]) & set(COMMANDS) or COMMANDS)
        status = int(app(arguments, prog_name="tacbot", standalone_mode=False) or 0)
        return _fail(INTERRUPTED, status) if status == 130 else status
    except Stopped as stop:
        return _fail(f"Interrupted. {stop}", 130)
    except typer.TyperException as error:
        message = getattr(error, "format_message", error.__str__)()
        return _fail(" ".join(message.split()), getattr(error, "exit_code", 2))
    except TacError as error:
        return _fail(str(error), 2 if isinstance(error, BadInput) else 1)
    except (KeyboardInterrupt, typer.Abort):
        return _fail(INTERRUPTED, 130)
    except BrokenPipeError:
        return 1


def _fail(message: str, status: int) -> int:
    print(printable(message), file=sys.stderr)
    return status


def _reserve_standard_output() -> None:
    """For results alone. What a native solver or a subprocess prints goes to standard error."""
    if sys.stderr and sys.__stdout__ and sys.stdout is sys.__stdout__:
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding)
        os.dup2(2, 1)


def main() -> None:
    # numpy's threads take longer to start than they would ever save on tacbot's small arrays.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _reserve_standard_output()
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # Windows would write a file in its local code page, which lacks most names' letters.
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")
    status = run(sys.argv[1:])
    atexit.register(gc.freeze)  # or Python would search every module for garbage as it exits
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again as it exits, and complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = status or 1
    sys.exit(status)
