"""AgentWare's HTTP transport: each message is one POST to `/NAME/PASSWORD`."""

from collections.abc import Awaitable, Callable
from urllib.parse import unquote
from weakref import WeakKeyDictionary

from aiohttp import web

from local_server.network.connections import Connection, Connections
from local_server.network.web import connection_of
from protocol.travel.wire.framing import decode

# Given a message, and whether its path has logged in: the reply.
Answer = Callable[[Connection, str, bool], Awaitable[bytes]]


def routes(connections: Connections, answer: Answer) -> list[web.RouteDef]:
    proven: WeakKeyDictionary[Connection, str] = WeakKeyDictionary()  # the path of its login

    async def post(request: web.Request) -> web.Response:
        if "Origin" in request.headers:  # any page in a browser could post to a server on loopback
            raise web.HTTPForbidden
        connection, path = connection_of(request), request.raw_path
        body = await request.read()
        if proven.get(connection) != path:
            name, _, password = path[1:].encode(errors="surrogateescape").partition(b"/")
            # AgentWare sends the path as it is, and other clients escape it.
            spellings = dict.fromkeys((decode(password), unquote(decode(password))))
            if await connections.log_in(connection, unquote(decode(name)), *spellings):
                proven[connection] = path
        text = decode(body.partition(b"\0")[0])
        reply = await answer(connection, text, proven.get(connection) == path)
        return web.Response(body=reply, content_type="text/xml")

    return [web.post("/{name}/{password:.*}", post)]
