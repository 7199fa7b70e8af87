"""Watches worker processes from outside, and finishes each game whatever becomes of them.

Games repeat exactly. So a game whose worker is lost is simply played again, and one in which an
agent stalls or crashes is played again with that seat silent from that turn on.
"""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from protocol.errors import TacError
from protocol.results import Fault, FaultKind
from tacbot._agents.packing import PackedAgent
from tacbot._workers.job_runner import run_job
from tacbot._workers.jobs import (
    Compiling,
    Forfeit,
    GameJob,
    Job,
    JournalOpened,
    Listener,
    Message,
    Turn,
)
from tacbot._workers.worker import TICK, Worker, WorkerLost

# A seat is blamed for a worker's death if it happens twice in one turn, or this often in any.
DEATHS_IN_ONE_SEAT = 4
MAX_LOST_WORKERS = 12  # in one game, with no seat to blame


class _Stalled(Exception):
    """A turn has passed the limit. The text says where the agent was."""


@dataclass
class _Attempt:
    """Follows one try at a job, by the worker's messages."""

    job: Job
    listener: Listener
    turn: Turn = Turn(None)  # noqa: RUF009 (it is a tuple)
    waited: float = 0.0  # for this turn
    compiling: bool = False
    journal: Path | None = None

    def run(self, worker: Worker) -> Any:
        return worker.run(partial(run_job, self.job), self._hear, partial(self._tick, worker))

    def _hear(self, message: Message) -> None:
        match message:
            case Turn():
                self.turn, self.waited = message, 0.0
            case Compiling():
                self.compiling = message.busy
            case JournalOpened():
                self.journal = message.path
        self.listener(message)

    def _tick(self, worker: Worker) -> None:
        """Time is counted in ticks, so that a laptop's sleep or Ctrl-Z costs an agent only one."""
        if not isinstance(job := self.job, GameJob) or self.turn.seat is None or self.compiling:
            return
        # Bundled agents always return, and their results must not depend on the machine.
        # One in a process of its own is timed by the worker, which then plays on without it.
        agent = job.seats[self.turn.seat]
        if isinstance(agent, PackedAgent) and agent.digest and not agent.launcher:
            self.waited += TICK
        if 0 < job.turn_limit < self.waited:
            why = f"It had not returned after {job.turn_limit:g} s. --turn-limit allows it more."
            raise _Stalled("\n".join([*worker.interrupt(), why]))


class Referee:
    """Does jobs from any number of threads, with a worker for each that is busy."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._lock, self._closed = threading.Lock(), False

    def play(self, job: Job, listener: Listener = lambda _: None) -> Any:
        """A game's `Outcome`, or what a call returns."""
        deaths: list[Turn] = []
        kind: FaultKind | None
        while len(deaths) < MAX_LOST_WORKERS:
            attempt = _Attempt(job, listener)
            try:
                with self._worker() as worker:
                    return attempt.run(worker)
            except _Stalled as stall:
                kind, text = "stalled", str(stall)
            except WorkerLost as loss:
                deaths.append(attempt.turn)
                kind, text = "crashed" if _repeats(deaths) else None, str(loss)
            if attempt.journal and not self._closed:  # the next attempt writes it again
                attempt.journal.unlink(missing_ok=True)
            if kind and isinstance(job, GameJob) and attempt.turn.seat is not None:
                job, deaths = _with_forfeit(job, attempt.turn, kind, text), []
                listener(job.forfeits[attempt.turn.seat].fault)
        raise TacError(f"The workers keep dying in {job.name}. {text}")

    def dismiss_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
        self.dismiss_idle()

    @contextlib.contextmanager
    def _worker(self) -> Iterator[Worker]:
        """It is kept for the next job, unless this one fails."""
        with self._lock:
            if self._closed:
                raise TacError("The games have been stopped.")
            self._busy.add(worker := self._idle.pop() if self._idle else Worker())
        try:
            yield worker
        except BaseException:
            worker.close()
            raise
        finally:
            with self._lock:
                self._busy.remove(worker)
        with self._lock:
            self._idle.append(worker)


def _repeats(deaths: list[Turn]) -> bool:
    """Whether the last death is its seat's doing. Something outside may kill a worker too."""
    in_seat = [death for death in deaths if death.seat == deaths[-1].seat]
    return deaths[-1] in in_seat[:-1] or len(in_seat) >= DEATHS_IN_ONE_SEAT


def _with_forfeit(job: GameJob, turn: Turn, kind: FaultKind, text: str) -> GameJob:
    assert turn.seat is not None
    fault = Fault(job.seats[turn.seat].name, kind, job.seed, turn.seat, turn.time, text)
    return replace(job, forfeits={**job.forfeits, turn.seat: Forfeit(turn.number, fault)})
