"""An event loop that jumps to its next timer, with no real socket or thread: a seed repeats."""

import asyncio
import errno
import itertools
import selectors
import socket
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar, cast

from protocol.clock import VirtualTime
from tacbot._testing.memory_network import Listener, connect

Result = TypeVar("Result")

# Each pass of the loop takes this long, so that code that polls the clock sees it move.
PASS_SECONDS = 1e-6


class Deadlock(RuntimeError):
    """Every task waits, and no timer is set."""


class _Skipper(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout: float | None = None) -> list[Any]:
        if timeout is None:
            raise Deadlock("every task is waiting for another")
        self.now += max(timeout, PASS_SECONDS)
        return []


class VirtualLoop(asyncio.SelectorEventLoop, VirtualTime):
    """It has one host, so a port is a whole address."""

    skipper = _Skipper

    def __init__(self) -> None:
        self.epoch = 1_800_000_000.25  # the wall time at 0. Change it to set the wall clock.
        self.busy = 0.0
        self._skipper = self.skipper()
        self._listeners: dict[int, Listener] = {}
        self._dialled: dict[socket.socket, int] = {}
        self._free_ports = itertools.count(40_000)
        super().__init__(self._skipper)

    def time(self) -> float:
        return self._skipper.now

    def wall_time(self) -> float:
        return self.epoch + self.time()

    def suspend(self, seconds: float) -> None:
        """Time passes, and no task runs."""
        self._skipper.now += seconds

    def run_in_executor(self, executor: Any, func: Any, *args: Any) -> Any:  # type: ignore[override]
        """The work is done at once, and its result is held back for as long as it `take`s."""

        async def work() -> Any:
            self.busy = 0.0
            result = func(*args)
            await asyncio.sleep(self.busy)
            return result

        return self.create_task(work())

    async def create_server(
        self, protocol_factory: Any, host: Any = None, port: Any = None, **_: Any
    ) -> Any:
        port = port or next(self._free_ports)
        if port in self._listeners and self._listeners[port].is_open:
            raise OSError(errno.EADDRINUSE, "Address already in use")
        self._listeners[port] = Listener(protocol_factory, (host, port))
        return self._listeners[port]

    async def create_connection(
        self, protocol_factory: Callable[[], Any], host: Any = None, port: Any = None, **more: Any
    ) -> Any:
        if sock := more.get("sock"):  # aiohttp makes its own, and calls sock_connect first
            port = self._dialled.pop(sock)
            sock.close()
        await asyncio.sleep(0)
        if port not in self._listeners or not self._listeners[port].is_open:
            raise ConnectionRefusedError(errno.ECONNREFUSED, "Connection refused")
        return connect(protocol_factory(), next(self._free_ports), self._listeners[port])

    async def sock_connect(self, sock: socket.socket, address: Any) -> None:
        self._dialled[sock] = address[1]


def virtual_loop() -> VirtualLoop:
    return cast(VirtualLoop, asyncio.get_running_loop())


def take(seconds: float) -> None:
    """Says, from a strategy or other work for a thread, that it takes this long."""
    virtual_loop().busy += seconds


def run_virtually(work: Coroutine[Any, Any, Result]) -> Result:
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(work)
