"""A relay between a client and its server that delays, stalls, cuts and loses what they send."""

import asyncio
import math
import random
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import cast

from protocol.clock import monotonic

HOST = "127.0.0.1"
# Well past the time after which a client gives a link up, so that a request can come very late.
LONGEST_STALL = 20.0


class Failure(Enum):
    CUT = "cut"  # both ends see the connection close
    HALF_OPEN = "half_open"  # nothing more gets through, and neither end is told
    ONE_WAY = "one_way"  # the same, in one direction
    STALL = "stall"  # one direction stops for a while, and then delivers everything


@dataclass
class Outage:
    """A failure that strikes once so many more bytes have gone in one direction."""

    failure: Failure
    upstream: bool
    after: int


class FaultyLink:
    def __init__(self, server_port: int, rng: random.Random, latency: float) -> None:
        """Each delivery takes from `latency` seconds to three times that."""
        self.server_port, self.rng, self.latency = server_port, rng, latency
        self.outage: Outage | None = None
        self.next_outage: Callable[[], Outage | None] = lambda: None
        self.failures: Counter[str] = Counter()
        self._calls: set[asyncio.Task[object]] = set()

    async def listen(self) -> int:
        """Returns the port for the client."""
        listener = await asyncio.get_running_loop().create_server(self._accept, HOST, 0)
        return int(listener.sockets[0].getsockname()[1])

    def _accept(self) -> asyncio.Protocol:
        near, far = _Side(self, upstream=True), _Side(self, upstream=False)
        near.other, far.other = far, near

        async def call() -> None:
            try:
                await asyncio.get_running_loop().create_connection(
                    lambda: far, HOST, self.server_port
                )
            except OSError:
                far.connection_lost(None)

        self._calls.add(task := asyncio.create_task(call()))
        task.add_done_callback(self._calls.discard)
        return near


class _Side(asyncio.Protocol):
    """Takes what one end sends, and passes it on in order. An empty piece is a close."""

    other: "_Side"

    def __init__(self, link: FaultyLink, upstream: bool) -> None:
        self._link, self._upstream = link, upstream
        self._transport: asyncio.Transport | None = None
        self._on_the_way: deque[tuple[float, bytes]] = deque()
        self._held_until, self._dead = -math.inf, False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._pass_on(b"")

    def data_received(self, data: bytes) -> None:
        link, outage = self._link, self._link.outage
        if outage and outage.upstream == self._upstream and not self._dead:
            if outage.after < len(data):
                if outage.after:
                    self._pass_on(data[: outage.after])
                self._fail(outage.failure)
                data, link.outage = data[outage.after :], link.next_outage()
            else:
                outage.after -= len(data)
        self._pass_on(data)

    def _fail(self, failure: Failure) -> None:
        self._link.failures[failure.value] += 1
        if failure is Failure.STALL:
            self._held_until = monotonic() + self._link.rng.uniform(0, LONGEST_STALL)
            return
        for side in (self,) if failure is Failure.ONE_WAY else (self, self.other):
            if failure is Failure.CUT:
                side._pass_on(b"")
            side._dead = True

    def _pass_on(self, data: bytes) -> None:
        if self._dead:
            return
        arrives = monotonic() + self._link.latency * self._link.rng.uniform(1, 3)
        self._on_the_way.append((max(arrives, self._held_until), data))
        if len(self._on_the_way) == 1:
            self._schedule()

    def _schedule(self) -> None:
        asyncio.get_running_loop().call_at(self._on_the_way[0][0], self._deliver)

    def _deliver(self) -> None:
        while self._on_the_way and self._on_the_way[0][0] <= monotonic() + 1e-6:
            data, transport = self._on_the_way.popleft()[1], self.other._transport
            if transport and data:
                transport.write(data)
            elif transport:
                transport.close()
        if self._on_the_way:
            self._schedule()
