"""The virtual loop with real sockets on loopback: it jumps to its next timer when none is ready."""

import asyncio
import selectors
import sys
from typing import Any

from tacbot._testing.virtual_loop import PASS_SECONDS, VirtualLoop


class _Poller(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout: float | None = None) -> list[Any]:
        ready = super().select(None if timeout is None else 0)
        self.now += PASS_SECONDS if ready else max(timeout or 0, PASS_SECONDS)
        return ready


class LoopbackLoop(VirtualLoop):
    skipper = _Poller  # type: ignore[assignment]
    create_server = asyncio.SelectorEventLoop.create_server  # type: ignore[assignment]
    create_connection = asyncio.SelectorEventLoop.create_connection  # type: ignore[assignment]
    sock_connect = asyncio.SelectorEventLoop.sock_connect


def fast_loop() -> VirtualLoop:
    """Only Linux delivers before `send` returns. Elsewhere time would jump past bytes under way."""
    return LoopbackLoop() if sys.platform == "linux" else VirtualLoop()
