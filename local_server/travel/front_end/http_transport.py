"""AgentWare's HTTP transport: each message is one POST to `/NAME/PASSWORD`."""

from __future__ import annotations

from typing import TYPE_CHECKING
from urllib.parse import unquote
from weakref import WeakKeyDictionary

from aiohttp import web

from local_server.network.connections import Caller, Connections
from local_server.network.web import caller_of
from protocol.travel.wire.framing import decode

if TYPE_CHECKING:
    from local_server.travel.front_end.server import TravelServer


def routes(server: TravelServer, door: Connections) -> list[web.RouteDef]:
    proven: WeakKeyDictionary[Caller, str] = WeakKeyDictionary()  # the path that each logged in by

    async def post(request: web.Request) -> web.Response:
        if "Origin" in request.headers:  # any page in a browser could post to a server on loopback
            raise web.HTTPForbidden
        caller, path = caller_of(request), request.raw_path
        body = await request.read()
        if proven.get(caller) != path:
            name, _, password = path[1:].encode(errors="surrogateescape").partition(b"/")
            # AgentWare sends the path as it is, and other clients escape it.
            spellings = dict.fromkeys((decode(password), unquote(decode(password))))
            if await door.log_in(caller, unquote(decode(name)), *spellings):
                proven[caller] = path
        text = decode(body.partition(b"\0")[0])
        reply = await server.answer_post(caller, text, logged_in=proven.get(caller) == path)
        return web.Response(body=reply, content_type="text/xml")

    return [web.post("/{name}/{password:.*}", post)]
