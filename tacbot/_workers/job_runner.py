"""Does a job inside a worker, and tells the referee while a kernel is made ready."""

from time import perf_counter

from optimizers.kernels.listeners import COMPILING, WORKING
from tacbot._workers.guarded_game import play_guarded
from tacbot._workers.jobs import CallJob, Compiling, Job
from tacbot._workers.worker_main import tell

_paused = 0.0  # seconds that compiling and loading kernels have taken


def run_job(job: Job) -> object:
    WORKING.add(_pause)
    COMPILING.add(_announce)
    if isinstance(job, CallJob):
        return job.call()
    return play_guarded(job, tell, lambda: perf_counter() - _paused)


def _pause(busy: bool) -> None:
    global _paused
    _paused += -perf_counter() if busy else perf_counter()
    tell(Compiling(busy))


def _announce(_busy: bool) -> None:
    tell(Compiling(True, afresh=True))
