"""The web port. Whatever is served on it brings its routes, and all share the same limits."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Callable, Iterable
from typing import cast

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from local_server.network.connections import LOGIN_UNITS, Connection, Connections
from protocol.log import log

IDLE_SECONDS = 600
MAX_BODY_BYTES = 40_960  # the longest request that any game's protocol allows
# After its request a spectator sends only a WebSocket's pings and its goodbye.
MAX_SPECTATOR_BYTES = 1 << 14


@contextlib.asynccontextmanager
async def web_port(
    connections: Connections, routes: Iterable[web.RouteDef]
) -> AsyncIterator[Callable[[], asyncio.Protocol]]:
    """Gives what makes the protocol of each connection."""
    app = web.Application(client_max_size=MAX_BODY_BYTES, middlewares=[_paced])
    app.add_routes(routes)
    # A path can hold a password, and aiohttp quotes the path in its logs and in its errors.
    silent = logging.Logger("silent", logging.CRITICAL + 1)
    runner = web.AppRunner(
        app,
        access_log=None,
        logger=silent,
        auto_decompress=False,
        keepalive_timeout=IDLE_SECONDS,
        max_line_size=4096,
        max_field_size=4096,
        handler_cancellation=True,
        shutdown_timeout=1,
    )
    await runner.setup()
    try:
        new_handler = runner.server
        assert new_handler is not None
        yield lambda: _Counted(connections, new_handler())
    finally:
        await runner.cleanup()


def connection_of(request: web.Request) -> Connection:
    if request.transport is None:
        raise ConnectionResetError
    return cast(_Counted, request.transport.get_protocol()).connection


@web.middleware
async def _paced(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A request that finds no page, or is refused, costs its connection as a login does."""
    limit = connection_of(request).limit
    await limit.wait()
    try:
        return await handler(request)
    except web.HTTPException:
        limit.spend(LOGIN_UNITS)
        raise
    except (OSError, HttpProcessingError, web.RequestPayloadError):  # the client's own doing
        raise
    except Exception:
        log.exception("a web request failed")
        raise


class _Counted(asyncio.Protocol):
    """aiohttp's protocol, counted among the server's connections."""

    connection: Connection

    def __init__(self, connections: Connections, inner: asyncio.Protocol) -> None:
        self._connections, self._inner = connections, inner
        self._heard_as_spectator = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._inner.connection_made(transport)
        self.connection = self._connections.add(cast(asyncio.Transport, transport))

    def connection_lost(self, error: Exception | None) -> None:
        self._connections.remove(self.connection)
        self._inner.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        self._heard_as_spectator += len(data) * self.connection.watching
        if self._heard_as_spectator > MAX_SPECTATOR_BYTES:
            self.connection.abort()
        else:
            self._inner.data_received(data)

    def pause_writing(self) -> None:
        self._inner.pause_writing()

    def resume_writing(self) -> None:
        self._inner.resume_writing()
