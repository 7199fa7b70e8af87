"""The inside of a worker process: calls come in on standard input, and messages go out."""

import base64
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any, BinaryIO, NamedTuple

from protocol.errors import TacError

# Marks a line as a message. Any other is Python's own account of a crash.
MESSAGE = b"\0"

_inbox = queue.SimpleQueue[bytes]()
_outbox: BinaryIO


class Done(NamedTuple):
    """What a call returned."""

    value: Any


def tell(message: object) -> None:
    """Send something to the process that started this one. An exception is raised there."""
    try:
        _outbox.write(MESSAGE + base64.b64encode(pickle.dumps(message)) + b"\n")
        _outbox.flush()
    except OSError:
        os._exit(0)


def hear() -> Any:
    """Wait for the next thing that it sends."""
    return pickle.loads(_inbox.get())


def main() -> None:
    global _outbox
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    pipe, _outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # An agent's `print` and `input` must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    sys.breakpointhook = _no_debugger
    faulthandler.enable(_outbox, all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGTERM, _outbox, all_threads=False, chain=True)
    threading.Thread(target=_receive, args=[pipe], daemon=True).start()
    while True:
        try:
            tell(Done(hear()()))
        except TacError as error:
            tell(error)
        except Exception:
            tell(RuntimeError(f"A worker failed:\n{traceback.format_exc()}"))


def _no_debugger(*_: object, **__: object) -> None:
    raise RuntimeError("breakpoint() needs the terminal. Use: tacbot play --turn-limit 0")


def _receive(pipe: BinaryIO) -> None:
    """Ends the process once its parent is gone, even in the middle of a call that never ends."""
    try:
        while True:
            _inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)
