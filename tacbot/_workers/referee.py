"""Watches worker processes from outside, and finishes each game whatever becomes of them.

Games repeat exactly. So a game whose worker is lost is simply played again, and one in which an
agent stalls or crashes is played again with that seat silent from that turn on.
"""

import base64
import contextlib
import json
import os
import pickle
import queue
import re
import subprocess
import sys
import threading
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from protocol.errors import TacError
from protocol.results import Fault
from tacbot._agents.clash import HOME, PACKAGES
from tacbot._workers.jobs import (
    Compiling,
    Done,
    Fixture,
    Forfeit,
    Journalling,
    Listener,
    Task,
    Turn,
    task_in_words,
)
from tacbot._workers.worker_main import MESSAGE

# Time is counted in these steps, so that a laptop's sleep or a Ctrl-Z costs an agent only one.
TICK = 0.1
# A seat is blamed for a worker's death if it happens twice in one turn, or this often in any.
DEATHS_IN_ONE_SEAT = 4
MAX_LOST_WORKERS = 12  # in one game, with no seat to blame

# Not `multiprocessing`: that runs the user's main script again, and a Dask worker may not use it.
_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from tacbot._workers.worker_main import main; main()"
)
# Hashes are fixed so that sets of strings repeat, and each worker keeps to its core.
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


@dataclass
class _Lost(Exception):
    turn: Turn
    stalled: bool
    account: str


class _Worker:
    def __init__(self) -> None:
        path = [entry for entry in sys.path if isinstance(entry, str) and entry]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps([*path, str(Path.cwd())])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ENVIRONMENT | dict(os.environ),
            start_new_session=True,  # so that Ctrl-C cannot catch it while it starts
        )
        self._lines = queue.SimpleQueue[bytes]()
        threading.Thread(target=self._listen, daemon=True).start()

    def play(self, task: Task, listener: Listener) -> Any:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # it has died, which shows below
            self._process.stdin.write(pickle.dumps(task))
            self._process.stdin.flush()
        turn, waited, compiling, stalled, crash = Turn(None), 0.0, False, False, list[bytes]()
        while (line := self._next_line()) != b"":
            if line is None:
                if not isinstance(task, Fixture):
                    continue
                # Bundled agents always return, and their results must not depend on the machine.
                watched = turn.seat is not None and task.seats[turn.seat].digest != ""
                waited += TICK * (watched and not compiling)
                if stalled and waited > task.turn_limit + 1:
                    self._process.kill()
                elif not stalled and 0 < task.turn_limit < waited:
                    stalled = True
                    self._process.terminate()  # on which it says where it was
            elif not (line.startswith(MESSAGE) and line.endswith(b"\n")):
                crash.append(line)
            elif not stalled:
                word = pickle.loads(base64.b64decode(line[1:]))
                if isinstance(word, Done):
                    return word.value
                if isinstance(word, Exception):
                    raise word
                if isinstance(word, Turn):
                    turn, waited = word, 0.0
                compiling = word.busy if isinstance(word, Compiling) else compiling
                listener(word)
        self._wait_briefly()
        raise _Lost(turn, stalled, _account(b"".join(crash), self._process.poll(), stalled))

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _next_line(self) -> bytes | None:
        """None after a tick of silence, and empty once the process is gone."""
        try:
            return self._lines.get(timeout=TICK)
        except queue.Empty:  # a child of the agent's may hold the pipe open
            return None if self._process.poll() is None else b""

    def _wait_briefly(self) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self._lines.put(line)
        self._lines.put(b"")


def _account(crash: bytes, status: int | None, stalled: bool) -> str:
    """What `faulthandler` wrote, in a traceback's order and without the frames of the driver."""
    text = crash.decode(errors="replace")
    ours = tuple(str(HOME / package) + os.sep for package in ("tacbot", *PACKAGES))
    frames = re.findall(r'File "(.*)", line (\d+) in (.*)', text)
    calls = [i for i, frame in enumerate(frames) if frame[0].startswith(ours[0])]
    shown = frames[: calls[0]] if calls else frames
    lines = [f'  File "{file}", line {line}, in {name}' for file, line, name in reversed(shown)]
    cause = re.search(r"Fatal Python error: (.*)", text)
    end = f"Its process ended with status {status}{f': {cause[1]}' if cause else ''}."
    heading = ["Traceback (most recent call last):"] if lines else []
    return "\n".join([*heading, *lines, *([] if stalled else [end])])


class Referee:
    """Does tasks from any number of threads, with a worker for each that is busy."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._lock, self._closed = threading.Lock(), False

    def play(self, task: Task, listener: Listener = lambda _: None) -> Any:
        """A fixture's `Outcome`, or what an errand returns."""
        deaths: list[Turn] = []
        while True:
            try:
                return self._attempt(task, listener)
            except _Lost as lost:
                turn, seat = lost.turn, lost.turn.seat
                deaths.append(turn)
                in_seat = [death for death in deaths if death.seat == seat]
                blamed = lost.stalled or turn in in_seat[:-1] or len(in_seat) >= DEATHS_IN_ONE_SEAT
                if isinstance(task, Fixture) and seat is not None and blamed:
                    task, deaths = _with_forfeit(task, seat, lost), []
                    listener(task.forfeits[seat].fault)
                elif len(deaths) >= MAX_LOST_WORKERS:
                    raise TacError(
                        f"The workers keep dying in {task_in_words(task)}. {lost.account}"
                    ) from None

    def dismiss_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.stop()
        self.dismiss_idle()

    def _attempt(self, task: Task, listener: Listener) -> Any:
        with self._lock:
            if self._closed:
                raise TacError("The games have been stopped.")
            worker = self._idle.pop() if self._idle else _Worker()
            self._busy.add(worker)
        journals: list[Path] = []
        try:
            outcome = worker.play(
                task,
                lambda w: journals.append(w.path) if isinstance(w, Journalling) else listener(w),
            )
        except BaseException as error:
            with self._lock:
                self._busy.discard(worker)
                worker.stop()
            if isinstance(error, _Lost) and journals:  # the next attempt writes it again
                journals[0].unlink(missing_ok=True)
            raise
        with self._lock:
            self._busy.discard(worker)
            self._idle.append(worker)
        return outcome


def _with_forfeit(fixture: Fixture, seat: int, lost: _Lost) -> Fixture:
    overdue = f"It had not returned after {fixture.turn_limit:g} s. --turn-limit allows it more."
    text = f"{lost.account}\n{overdue}".lstrip() if lost.stalled else lost.account
    name, time = fixture.seats[seat].name, lost.turn.time
    fault = Fault(name, "stalled" if lost.stalled else "crashed", fixture.seed, seat, time, text)
    return replace(fixture, forfeits={**fixture.forfeits, seat: Forfeit(lost.turn.number, fault)})
