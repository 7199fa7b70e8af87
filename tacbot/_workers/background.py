"""Runs asyncio code for a caller that is not async, or whose own loop is busy, as a notebook's."""

import asyncio
import contextlib
import threading
from collections.abc import Coroutine
from concurrent.futures import Future, wait
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


class Background(Generic[Result]):
    def __init__(self, work: Coroutine[Any, Any, Result]) -> None:
        self.outcome: Future[Result] = Future()
        self._runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        self._loop = self._runner.get_loop()
        self._task = self._loop.create_task(work)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def result(self) -> Result:
        """Wait for it. Ctrl-C stops it in good order."""
        try:
            while not wait([self.outcome], 0.2).done:  # a wait with no timeout is deaf on Windows
                pass
        finally:
            self.stop()
        return self.outcome.result()

    def stop(self) -> None:
        with contextlib.suppress(RuntimeError):  # it has ended by itself
            self._loop.call_soon_threadsafe(self._task.cancel)
        self._thread.join()

    def _run(self) -> None:
        with self._runner:
            try:
                self.outcome.set_result(self._loop.run_until_complete(self._task))
            except BaseException as error:
                self.outcome.set_exception(error)
