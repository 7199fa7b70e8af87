"""The worker process: tasks come in on standard input, and word goes out on standard output."""

import base64
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from time import perf_counter
from typing import BinaryIO

from optimizers.kernels.compiled import on_compile, while_numba_works
from protocol.errors import TacError
from tacbot._workers.guarded_game import play_fixture
from tacbot._workers.jobs import Compiling, Done, Errand, Task, task_in_words

# Marks a line as a message. Any other is Python's own account of a crash.
MESSAGE = b"\0"


class _Clock:
    """Stands still while numba loads or compiles."""

    def __init__(self) -> None:
        self._paused = 0.0

    def __call__(self) -> float:
        return perf_counter() - self._paused

    def pause(self, busy: bool) -> None:
        self._paused += -perf_counter() if busy else perf_counter()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the referee decides when to stop
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # An agent's `print` and `input` must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    sys.breakpointhook = _no_debugger
    faulthandler.enable(outbox, all_threads=False)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGTERM, outbox, all_threads=False, chain=True)

    def tell(word: object) -> None:
        try:
            outbox.write(MESSAGE + base64.b64encode(pickle.dumps(word)) + b"\n")
            outbox.flush()
        except OSError:
            os._exit(0)

    def numba_works(busy: bool) -> None:
        clock.pause(busy)
        tell(Compiling(busy))

    clock, tasks = _Clock(), queue.SimpleQueue[Task]()
    while_numba_works(numba_works)
    on_compile(lambda: tell(Compiling(True, afresh=True)))
    threading.Thread(target=_receive, args=(inbox, tasks), daemon=True).start()
    while True:
        task = tasks.get()
        try:
            tell(Done(task.call() if isinstance(task, Errand) else play_fixture(task, tell, clock)))
        except TacError as error:
            tell(error)
        except Exception:
            failure = f"A worker failed in {task_in_words(task)}:\n{traceback.format_exc()}"
            tell(RuntimeError(failure))


def _no_debugger(*_: object, **__: object) -> None:
    raise RuntimeError("breakpoint() needs the terminal. Use: tacbot play --turn-limit 0")


def _receive(inbox: BinaryIO, tasks: "queue.SimpleQueue[Task]") -> None:
    """Ends the process once the referee is gone, even in the middle of a turn that never ends."""
    try:
        while True:
            tasks.put(pickle.load(inbox))
    finally:
        os._exit(0)
