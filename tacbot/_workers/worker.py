"""The one way to run something in another process.

It is not `multiprocessing`, which runs the user's main script again, and which a Dask worker may
not use.
"""

import base64
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from protocol.errors import TacError
from tacbot._agents.interpreter import crash_traceback, ending_in_words, environment, python_command
from tacbot._workers.worker_main import MESSAGE, Done

Result = TypeVar("Result")

TICK = 0.1  # seconds
LAST_WORDS_SECONDS = 1


class WorkerLost(TacError):
    """Its process has ended. The text says where and how."""


class Worker:
    """A fresh interpreter that makes calls, one at a time."""

    def __init__(self, low_priority: bool = False) -> None:
        self._process = subprocess.Popen(
            python_command("tacbot._workers.worker_main"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment(),
            process_group=0,  # so that Ctrl-C cannot catch it while it starts
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0) * low_priority,
        )
        if low_priority and sys.platform != "win32":
            with contextlib.suppress(OSError):  # it is lower already
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 10)
        self._messages, self._crash = queue.SimpleQueue[bytes](), bytearray()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def run(
        self,
        call: Callable[[], Result],
        on_message: Callable[[Any], None] = lambda _: None,
        on_tick: Callable[[], None] = lambda: None,
    ) -> Result:
        """What the call returns there. `on_message` gets whatever it passes to `tell`."""
        self.send(call)
        while not isinstance(message := self.receive(on_tick), Done):
            on_message(message)
        return cast(Result, message.value)

    def send(self, value: object) -> None:
        """An idle worker calls it, and a busy one can `hear` it."""
        assert self._process.stdin
        packed = pickle.dumps(pickle.dumps(value))  # so that its imports run in the main thread
        with contextlib.suppress(OSError, ValueError):  # it has died, which `receive` tells
            self._process.stdin.write(packed)
            self._process.stdin.flush()

    def receive(self, on_tick: Callable[[], None] = lambda: None) -> Any:
        """The next message. `on_tick` is called after each tick of silence."""
        while True:
            try:
                line = self._messages.get(timeout=TICK)
            except queue.Empty:
                if self._process.poll() is None:
                    on_tick()
                elif self._has_said_all():
                    raise WorkerLost("\n".join([*self._traceback(), self._ending()])) from None
            else:
                if isinstance(message := pickle.loads(base64.b64decode(line[1:])), Exception):
                    raise message
                return message

    def interrupt(self) -> list[str]:
        """End it. Gives the lines of a traceback of where it was, but on Windows none."""
        self._process.terminate()
        self._has_said_all()
        return self._traceback()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.startswith(MESSAGE) and line.endswith(b"\n"):
                    self._messages.put(line)
                else:
                    self._crash += line

    def _has_said_all(self) -> bool:
        self._reader.join(LAST_WORDS_SECONDS)  # a child of its own may hold the pipe open
        return self._messages.empty()

    def _traceback(self) -> list[str]:
        return crash_traceback(self._crash.decode(errors="replace"))

    def _ending(self) -> str:
        return ending_in_words(self._process.returncode, self._crash.decode(errors="replace"))
