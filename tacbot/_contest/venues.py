"""Where a contest's games are played: on this machine's workers, or on a Dask cluster's."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice

from tacbot._referee.fixture import Fixture, Listener, Outcome
from tacbot._referee.referee import Referee


@dataclass(frozen=True)
class Venue:
    submit: Callable[[Fixture], Future[Outcome]]
    room: Callable[[], int]  # how many games to have under way
    # Whether a game that failed so is to be played again. It may raise a clearer error.
    excuses: Callable[[BaseException], bool] = lambda _: False

    def play(self, fixtures: Iterable[tuple[int, Fixture]]) -> Iterator[tuple[int, Outcome]]:
        """Each game as it ends. Few are held at once, so memory does not grow with their number."""
        waiting, running = iter(fixtures), dict[Future[Outcome], tuple[int, Fixture]]()
        while True:
            for numbered in islice(waiting, max(self.room() - len(running), 0)):
                running[self.submit(numbered[1])] = numbered
            if not running:
                return
            # With a timeout, Ctrl-C gets through on Windows too, and new workers are noticed.
            for future in wait(running, 1, FIRST_COMPLETED).done:
                number, fixture = running.pop(future)
                try:
                    outcome = future.result()
                except Exception as error:
                    if not self.excuses(error):
                        raise
                    running[self.submit(fixture)] = number, fixture
                else:
                    yield number, outcome


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextlib.contextmanager
def this_machine(workers: int, listener: Listener) -> Iterator[Venue]:
    # The referee is closed first, which ends the games that the threads wait for.
    with ThreadPoolExecutor(workers) as threads, Referee() as referee:
        yield Venue(lambda one: threads.submit(referee.play, one, listener), lambda: 2 * workers)
