"""Keeps some workers busy with numbered jobs, wherever those workers are."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any

from tacbot._workers.jobs import Job


@dataclass(frozen=True)
class WorkerPool:
    submit: Callable[[Job], Future[Any]]
    room: Callable[[], int]  # how many jobs to have under way
    # Whether a job that failed so is to be run again. It may raise a clearer error.
    excuses: Callable[[BaseException], bool] = lambda _: False

    def play(self, jobs: Iterable[tuple[int, Job]]) -> Iterator[tuple[int, Any]]:
        """Each result as it comes. Few jobs are held at once, so memory stays level."""
        waiting, running = iter(jobs), dict[Future[Any], tuple[int, Job]]()
        while True:
            for numbered in islice(waiting, max(self.room() - len(running), 0)):
                running[self.submit(numbered[1])] = numbered
            if not running:
                return
            # With a timeout, Ctrl-C gets through on Windows too, and new workers are noticed.
            for future in wait(running, 1, FIRST_COMPLETED).done:
                number, job = running.pop(future)
                try:
                    result = future.result()
                except Exception as error:
                    if not self.excuses(error):
                        raise
                    running[self.submit(job)] = number, job
                else:
                    yield number, result
