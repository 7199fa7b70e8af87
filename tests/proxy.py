"""A reverse proxy on loopback, which puts a site under a path as the manual's nginx does."""

import asyncio
import contextlib
import queue

import aiohttp
from aiohttp import web
from yarl import URL

from tacbot._workers.background import Background
from tests.sockets import HOST


@contextlib.contextmanager
def proxied(site, path):
    """Gives the site's new address."""
    ports = queue.Queue()
    running = Background(_serve(site, path, ports.put))
    try:
        yield f"http://{HOST}:{ports.get(timeout=30)}{path}"
    finally:
        running.stop()


async def _serve(site, path, listening):
    async def forward(request):
        address = URL(site + request.raw_path.removeprefix(path), encoded=True)
        if (socket := web.WebSocketResponse()).can_prepare(request):
            async with session.ws_connect(address) as upstream:
                await socket.prepare(request)
                async for message in upstream:
                    with contextlib.suppress(ConnectionError):
                        await socket.send_str(message.data)
            return socket
        async with session.get(address, headers={"Accept": request.headers["Accept"]}) as reply:
            return web.Response(
                status=reply.status, body=await reply.read(), content_type=reply.content_type
            )

    (app := web.Application()).router.add_get(path + "{rest:.*}", forward)
    runner = web.AppRunner(app, handler_cancellation=True, shutdown_timeout=0.1)
    async with aiohttp.ClientSession() as session:
        await runner.setup()
        try:
            await web.TCPSite(runner, HOST, 0).start()
            listening(runner.addresses[0][1])
            await asyncio.Event().wait()
        finally:
            await runner.cleanup()
