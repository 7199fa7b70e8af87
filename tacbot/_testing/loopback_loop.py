"""The virtual loop with real sockets on loopback: it jumps to its next timer when none is ready."""

import asyncio
import selectors
import sys
from typing import Any

from tacbot._testing.virtual_loop import PASS_SECONDS, VirtualLoop

# Linux delivers over loopback before `send` returns. Other systems take a moment.
DELIVERY_SECONDS = 0.0 if sys.platform == "linux" else 0.001


class _Poller(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout: float | None = None) -> list[Any]:
        ready = super().select(None if timeout is None else min(timeout, DELIVERY_SECONDS))
        self.now += PASS_SECONDS if ready else max(timeout or 0, PASS_SECONDS)
        return ready


class LoopbackLoop(VirtualLoop):
    skipper = _Poller  # type: ignore[assignment]
    create_server = asyncio.SelectorEventLoop.create_server  # type: ignore[assignment]
    create_connection = asyncio.SelectorEventLoop.create_connection  # type: ignore[assignment]
    sock_connect = asyncio.SelectorEventLoop.sock_connect
