"""Spectators: who may look, and how much of the server they may take between them."""

import asyncio
import contextlib
import gzip
from collections.abc import AsyncGenerator, AsyncIterator, Mapping
from functools import partial

from aiohttp import web
from aiohttp.typedefs import Handler

from local_server.network.connections import Connections
from local_server.network.origins import HEADERS, is_loopback, why_refused
from local_server.network.rate_limit import RateLimit
from local_server.network.web import connection_of

# All spectators share one rate limit, about a tenth of a core: 100 requests or 10 MB a second. The
# burst lets a hundred of them open a game at once.
RATE, BURST = 10_000, 50_000
REQUEST_UNITS, BYTES_A_UNIT = 100, 1000
# A spectator that takes nothing for this long is dropped.
STALL_SECONDS = 30
PIECE_BYTES = 1 << 16


class Spectators:
    def __init__(self, connections: Connections, host: str) -> None:
        self._connections, self._local = connections, is_loopback(host)
        self._limit, self._queue = RateLimit(RATE, BURST), asyncio.Lock()

    def get(self, path: str, handler: Handler) -> web.RouteDef:
        """A route for spectators. Each request has a connection of its own."""
        return web.get(path, partial(self.admit, handler=handler))

    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        self._connections.admit_spectator(connection := connection_of(request))
        await self._pay(REQUEST_UNITS)
        why = why_refused(
            request.headers.get("Host", ""), request.headers.get("Origin"), self._local
        )
        response = refusal(403, why) if why else await handler(request)
        # Or one that never reads the last bytes would keep its place.
        connection.deadline = asyncio.get_running_loop().call_later(STALL_SECONDS, connection.abort)
        return response

    async def send(
        self, request: web.Request, packed: bytes, kind: str, status: int = 200
    ) -> web.StreamResponse:
        """Answer with gzipped text of that content type."""
        headers = {"Content-Type": f"{kind}; charset=utf-8"}
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = packed, "gzip"
        else:
            body = await asyncio.to_thread(gzip.decompress, packed)

        async def pieces() -> AsyncIterator[bytes]:
            for start in range(0, len(body), PIECE_BYTES):
                yield body[start : start + PIECE_BYTES]

        headers["Content-Length"] = str(len(body))
        return await self.stream(request, pieces(), headers, status)

    async def stream(
        self,
        request: web.Request,
        pieces: AsyncIterator[bytes],
        headers: Mapping[str, str],
        status: int = 200,
    ) -> web.StreamResponse:
        response = web.StreamResponse(status=status, headers={**HEADERS, **headers})
        response.force_close()
        await response.prepare(request)
        if request.method == "HEAD":
            return response
        async for piece in pieces:
            await self._pay(len(piece) / BYTES_A_UNIT)
            async with _patience(request):
                await response.write(piece)
        return response

    async def feed(
        self, request: web.Request, messages: AsyncGenerator[str, None]
    ) -> web.StreamResponse:
        """Push the messages over a WebSocket. A slow reader holds up only its own."""
        socket = web.WebSocketResponse(compress=False, timeout=1)
        if not socket.can_prepare(request):
            return refusal(400, "This address takes a WebSocket.")
        await socket.prepare(request)

        async def push() -> None:
            with contextlib.suppress(ConnectionError):
                async with contextlib.aclosing(messages):
                    async for message in messages:
                        await self._pay(len(message) / BYTES_A_UNIT)
                        async with _patience(request):
                            await socket.send_str(message)

        jobs = asyncio.create_task(push()), asyncio.create_task(socket.receive())
        try:  # a spectator has nothing to say but goodbye
            done, _ = await asyncio.wait(jobs, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            for job in jobs:
                job.cancel()
        await asyncio.wait(jobs)
        return socket

    async def _pay(self, units: float) -> None:
        async with self._queue:  # first come, first served, and only the first keeps waking
            await self._limit.wait()
            self._limit.spend(units)


def refusal(status: int, why: str) -> web.Response:
    response = web.Response(status=status, text=f"{why}\n", headers=HEADERS)
    response.force_close()
    return response


@contextlib.asynccontextmanager
async def _patience(request: web.Request) -> AsyncIterator[None]:
    timer = asyncio.get_running_loop().call_later(STALL_SECONDS, connection_of(request).abort)
    try:
        yield
    finally:
        timer.cancel()
