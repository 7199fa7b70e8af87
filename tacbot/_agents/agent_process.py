"""The process of one seat in one game: its pipes, its limits and its end.

Each pipe has a thread, so that nothing that the process does or fails to do can block the game.
"""

import contextlib
import itertools
import os
import queue
import re
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Protocol

from protocol.errors import TacError
from protocol.results import FaultKind
from tacbot._agents.interpreter import crash_traceback, ending_in_words

TICK = 0.1  # seconds
GRACE_SECONDS = 1.0  # to exit by itself, once its input has ended
MAX_LINE = 16 << 20
MAX_UNREAD = 1 << 20  # of lines that nobody has asked for
MAX_ECHO = 1 << 20  # of its standard error, in one game
LAST_WORDS = 3000  # characters of that, in a fault

_PYTHONS_REPORT = re.compile(r"Fatal Python error: |Stack \(most recent call first\)")
_KILLED = (-signal.SIGTERM, -9)


@dataclass(frozen=True)
class Limits:
    seconds: float = 0.0  # for one answer; 0 is none
    megabytes: float = 0.0  # likewise


class AgentFailed(TacError):
    """An agent in another process has gone wrong. The last line of the text says how."""

    def __init__(self, text: str, kind: FaultKind = "crashed", from_outside: bool = False) -> None:
        super().__init__(text)
        self.kind, self.from_outside = kind, from_outside


class Child(Protocol):
    """What is needed of a `Popen`."""

    pid: int
    stdin: IO[bytes] | None
    stdout: IO[bytes] | None
    stderr: IO[bytes] | None

    def wait(self) -> int: ...


class AgentProcess:
    def __init__(self, child: Child, limits: Limits, echo: bool) -> None:
        """With `echo` its standard error is passed on to ours."""
        from tacbot._agents.process_tree import ProcessTree  # most runs never need psutil

        self._child, self._limits, self._tree = child, limits, ProcessTree(child.pid)
        self._to_send = queue.SimpleQueue[bytes | None]()
        self._lines = queue.SimpleQueue[bytes]()  # an empty one is the last
        self._bytes_in = self._bytes_out = 0  # of that queue
        self._errors = b""  # the end of its standard error
        self._grace = queue.SimpleQueue[float]()
        self._ended, self._too_large = threading.Event(), False
        self._status: int | None = None  # if it exited by itself
        self._readers = [_start(self._read), _start(lambda: self._read_errors(echo))]
        _start(self._write)
        _start(self._watch)

    def send(self, data: bytes) -> None:
        self._to_send.put(data)

    def receive(self, timed: bool = True) -> bytes:
        """Its next line. Time is counted in ticks, so that a laptop's sleep costs only one."""
        for ticks in itertools.count(1):
            ended = self._ended.is_set()
            try:
                line = self._lines.get(not ended, TICK)
            except queue.Empty:
                if ended:
                    break
                if timed and 0 < (limit := self._limits.seconds) < ticks * TICK:
                    why = f"It had not returned after {limit:g} s. --turn-limit allows it more."
                    self._tree.find_descendants()
                    self._tree.terminate()  # which makes Python say where it is
                    raise self.failure(why, "stalled") from None
                continue
            self._bytes_out += len(line)
            if len(line) > MAX_LINE:
                raise self.failure(f"It wrote a line of over {MAX_LINE >> 20} MB.")
            if line and not self._is_too_large():
                return line
            break
        raise self.failure()

    def failure(self, why: str = "", kind: FaultKind = "crashed") -> AgentFailed:
        """Ends it. With no reason given, the reason is how it ended."""
        self.end(0 if self._too_large else GRACE_SECONDS / (4 if why else 1), wait=True)
        errors = self._errors.decode(errors="replace").replace("\r\n", "\n")
        report = errors[found.start() :] if (found := _PYTHONS_REPORT.search(errors)) else ""
        words = errors.removesuffix(report).rstrip()[-LAST_WORDS:]
        from_outside = not why and not self._too_large and self._status in _KILLED
        if self._too_large:
            limit = self._limits.megabytes
            why, kind = f"It took over {limit:g} MB. --memory-limit allows it more.", "crashed"
        elif not why and self._status is None:
            why = "It closed its standard output."
        lines = ["The end of its standard error:", words] if words else []
        lines += [*crash_traceback(report), why or ending_in_words(self._status, report)]
        return AgentFailed("\n".join(lines), kind, from_outside)

    def end(self, grace: float = GRACE_SECONDS, wait: bool = False) -> None:
        """Without `wait` it takes no lock, so a finalizer may call it."""
        self._grace.put(grace)
        while wait and not self._ended.wait(TICK):  # a wait with no timeout is deaf on Windows
            pass

    def unread_line(self) -> bytes:
        return b"" if self._lines.empty() else self._lines.get()

    def _is_too_large(self) -> bool:
        if self._limits.megabytes and self._tree.megabytes() > self._limits.megabytes:
            self._too_large = True
        return self._too_large

    def _watch(self) -> None:
        grace = 0.0
        for ticks in itertools.count():
            with contextlib.suppress(queue.Empty):
                grace = self._grace.get(timeout=TICK)
                break
            if ticks % 5 == 0:
                self._tree.find_descendants()
            if self._is_too_large() or self._tree.has_exited():
                break
        self._tree.find_descendants()
        self._to_send.put(None)
        deadline = time.monotonic() + grace
        while not (exited := self._tree.has_exited()) and time.monotonic() < deadline:
            time.sleep(0.002)
        self._tree.kill()
        status = self._child.wait()
        self._status = status if exited else None
        for reader in self._readers:
            reader.join(GRACE_SECONDS)  # a process that got away may hold the pipe open
        self._ended.set()

    def _write(self) -> None:
        assert self._child.stdin
        with contextlib.suppress(OSError), self._child.stdin as pipe:  # `receive` tells of its end
            while (data := self._to_send.get()) is not None:
                pipe.write(data)
                pipe.flush()

    def _read(self) -> None:
        assert self._child.stdout
        with self._child.stdout as pipe:
            while line := pipe.readline(MAX_LINE + 1):
                if len(line) > MAX_LINE or not line.isspace():
                    self._bytes_in += len(line)
                    self._lines.put(line)
                while self._bytes_in - self._bytes_out > MAX_UNREAD:
                    if self._ended.wait(TICK / 10):
                        return
        self._lines.put(b"")

    def _read_errors(self, echo: bool) -> None:
        assert self._child.stderr
        room = MAX_ECHO * echo
        with self._child.stderr as pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                self._errors = (self._errors + chunk)[-8 * LAST_WORDS :]
                if room > 0:
                    room -= len(chunk)
                    cut = b"\n(The rest of this agent's standard error is not shown.)\n"
                    with contextlib.suppress(OSError):
                        os.write(2, chunk + cut * (room <= 0))


def _start(work: Callable[[], None]) -> threading.Thread:
    (thread := threading.Thread(target=work, daemon=True)).start()
    return thread
