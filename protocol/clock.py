"""Game time on the wall clock, for a game that may run faster than real time."""

import asyncio
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class GameClock:
    """Monotonic, so that setting the computer's clock cannot disturb a game."""

    zero: float  # the reading of time.monotonic() at which the game starts
    speed: float = 1.0

    def now(self) -> float:
        return (time.monotonic() - self.zero) * self.speed

    async def sleep_until(self, moment: float) -> None:
        while (left := moment - self.now()) > 0:  # noqa: ASYNC110 (a timer may fire early)
            await asyncio.sleep(left / self.speed)


def minutes(seconds: float) -> str:
    """A game time as people read it: 4:05."""
    return f"{int(seconds // 60)}:{int(seconds % 60):02d}"
