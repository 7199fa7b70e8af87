"""TCP connections in memory, for the virtual loop. They lose nothing and take no time."""

import asyncio
from collections.abc import Callable
from types import SimpleNamespace
from typing import Self

Address = tuple[str, int]

HIGH_WATER = 1 << 16  # asyncio's own
CHUNK = 1 << 18  # the most that asyncio reads at once


class Listener:
    def __init__(self, new_protocol: Callable[[], asyncio.Protocol], address: Address) -> None:
        self.new_protocol, self.address = new_protocol, address
        self.sockets = [SimpleNamespace(getsockname=lambda: address)]
        self.is_open = True

    def close(self) -> None:
        self.is_open = False


class End(asyncio.Transport):
    """One end of a connection. What it writes waits here until the other end reads."""

    peer: Self

    def __init__(self, protocol: asyncio.Protocol, own: Address, other: Address) -> None:
        super().__init__({"sockname": own, "peername": other})
        self._protocol, self._loop = protocol, asyncio.get_running_loop()
        self._unsent, self._high_water = bytearray(), HIGH_WATER
        self._reading = True
        self._flushing = self._full = self._eof = self._eof_sent = False
        self._closing = self._closed = False

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if self._closing:
            return
        self._unsent += data
        self._flush_soon()
        if len(self._unsent) > self._high_water and not self._full:
            self._full = True
            self._protocol.pause_writing()

    def write_eof(self) -> None:
        self._eof = True
        self._flush_soon()

    def close(self) -> None:
        self._closing = True
        self.write_eof()
        self.peer._flush_soon()

    def abort(self) -> None:
        self._unsent.clear()
        self.close()

    def is_closing(self) -> bool:
        return self._closing

    def pause_reading(self) -> None:
        self._reading = False

    def resume_reading(self) -> None:
        self._reading = True
        self.peer._flush_soon()

    def get_write_buffer_size(self) -> int:
        return len(self._unsent)

    def set_write_buffer_limits(self, high: int | None = None, low: int | None = None) -> None:
        self._high_water = HIGH_WATER if high is None else high

    def get_protocol(self) -> asyncio.Protocol:
        return self._protocol

    def _flush_soon(self) -> None:
        if not (self._flushing or self._closed or self._loop.is_closed()):
            self._flushing = True
            self._loop.call_soon(self._flush)

    def _flush(self) -> None:
        self._flushing, peer = False, self.peer
        if self._unsent and peer._closing:
            self._lose(ConnectionResetError("Connection reset by peer"))
            return
        if self._unsent and peer._reading:
            data = bytes(self._unsent[:CHUNK])
            del self._unsent[:CHUNK]
            peer._protocol.data_received(data)
            self._flush_soon()
        if self._unsent:
            return
        if self._full:
            self._full = False
            self._protocol.resume_writing()
        if self._eof and not self._eof_sent:
            self._eof_sent = True
            if not peer._closing and not peer._protocol.eof_received():
                peer.close()
        if self._closing:
            self._lose(None)

    def _lose(self, error: Exception | None) -> None:
        if not self._closed:
            self._closing = self._closed = True
            self._protocol.connection_lost(error)


def connect(
    protocol: asyncio.Protocol, port: int, listener: Listener
) -> tuple[End, asyncio.Protocol]:
    accepted, own = listener.new_protocol(), ("127.0.0.1", port)
    near, far = End(protocol, own, listener.address), End(accepted, listener.address, own)
    near.peer, far.peer = far, near
    accepted.connection_made(far)
    protocol.connection_made(near)
    return near, protocol
