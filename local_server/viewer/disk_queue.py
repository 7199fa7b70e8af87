"""Spectators' work on the disk. A busy thread slows the games, so there is one, and it rests."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from protocol.clock import monotonic

Result = TypeVar("Result")

# After each job it rests this many times as long, but never for so long that a page seems dead.
REST, LONGEST_REST_SECONDS = 4, 5.0


class DiskQueue:
    def __init__(self) -> None:
        self._queue, self._rested = asyncio.Lock(), 0.0

    async def run(self, work: Callable[[], Result]) -> Result:
        async with self._queue:
            await asyncio.sleep(max(self._rested - monotonic(), 0))
            began, job = monotonic(), asyncio.ensure_future(asyncio.to_thread(work))
            try:
                return await asyncio.shield(job)
            finally:  # a spectator who leaves does not free the thread
                await asyncio.wait([job])
                now = monotonic()
                self._rested = now + min(REST * (now - began), LONGEST_REST_SECONDS)
