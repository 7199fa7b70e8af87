"""Reads the server's clock. The client never looks at its own time of day."""

import asyncio
from typing import NamedTuple

from agent.travel.live.link import Link
from protocol.clock import monotonic
from protocol.errors import ProtocolError
from protocol.travel.wire import requests

TICK_POLL_SECONDS = 0.02
MILLISECOND = 0.001


class Reading(NamedTuple):
    """Bounds on the server's time less `monotonic()`. A slow reply widens them, but they hold."""

    low: float
    high: float
    told: float

    def correct(self, offset: float) -> float:
        """The nearest offset that this reading allows."""
        return min(max(offset, self.low), self.high)


async def read_clock(link: Link) -> Reading:
    asked = monotonic()
    reply = await link.ask(requests.ServerTime())
    told, grain = (
        (reply.time, 1.0) if reply.time_ms is None else (reply.time_ms / 1000, MILLISECOND)
    )
    return Reading(told - MILLISECOND - monotonic(), told + grain - asked, told)


async def clock_offset(link: Link) -> float:
    """The original server tells whole seconds only, so this waits for the second to change."""
    readings = [await read_clock(link)]
    while readings[-1].told == readings[0].told:
        if len(readings) > 2 / TICK_POLL_SECONDS:
            raise ProtocolError("the server's clock stands still")
        await asyncio.sleep(TICK_POLL_SECONDS)
        readings.append(await read_clock(link))
    return (max(r.low for r in readings) + min(r.high for r in readings)) / 2
