"""The inside of a worker process: calls come in on standard input, and messages go out."""

import base64
import os
import pickle
import queue
import threading
import traceback
from typing import Any, BinaryIO, NamedTuple

from protocol.errors import TacError
from tacbot._agents.interpreter import report_crashes_to, take_pipes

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
    pipe, _outbox = take_pipes()
    report_crashes_to(_outbox.fileno())
    threading.Thread(target=_receive, args=[pipe], daemon=True).start()
    while True:
        try:
            tell(Done(hear()()))
        except TacError as error:
            tell(error)
        except Exception:
            tell(RuntimeError(f"A worker failed:\n{traceback.format_exc()}"))


def _receive(pipe: BinaryIO) -> None:
    """Ends the process once its parent is gone, even in the middle of a call that never ends."""
    try:
        while True:
            _inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)
