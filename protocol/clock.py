"""Time as live code reads it: from the event loop, which in a simulation is not the real one."""

import asyncio
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass


class VirtualTime(ABC):
    """Marks an event loop whose time is simulated. It starts no thread."""

    @abstractmethod
    def wall_time(self) -> float: ...


def monotonic() -> float:
    return asyncio.get_running_loop().time()


def wall_time() -> float:
    """Seconds since 1970."""
    loop = asyncio.get_running_loop()
    return loop.wall_time() if isinstance(loop, VirtualTime) else time.time()


@dataclass
class GameClock:
    """Monotonic, so that setting the computer's clock cannot disturb a game."""

    zero: float  # the reading of monotonic() at which the game starts
    speed: float = 1.0

    def now(self) -> float:
        return (monotonic() - self.zero) * self.speed

    async def sleep_until(self, moment: float) -> None:
        while (left := moment - self.now()) > 0:  # noqa: ASYNC110 (a timer may fire early)
            await asyncio.sleep(left / self.speed)
