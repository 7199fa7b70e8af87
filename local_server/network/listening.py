"""The sockets of a server, whichever games it hosts."""

from __future__ import annotations

import asyncio
import contextlib
import socket
import sys
from collections.abc import AsyncIterator, Callable, Iterable
from typing import TYPE_CHECKING, Protocol

from local_server.network.connections import MAX_CONNECTIONS, Connection, Connections, Logins
from local_server.network.origins import is_loopback
from protocol.errors import BadInput, ProtocolError, TacError
from protocol.network_errors import cause

if TYPE_CHECKING:
    from aiohttp.web import RouteDef


WEB_PORT = 8080
# A front end reads this much at a time, which is a millisecond's work at most.
READ_BYTES = 1 << 10
# What a connection may have waiting, in the system and again here. Left alone it is megabytes.
BACKLOG_BYTES = 1 << 14
# On Windows asyncio stops listening for good if a client resets while it is being accepted.
ACCEPT_BY_HAND = sys.platform == "win32"


class FrontEnd(Protocol):
    """Speaks one game's protocol."""

    async def converse(
        self, connection: Connection, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None: ...

    def routes(self) -> list[RouteDef]:
        """What it answers on the web port."""
        return []


NewFrontEnd = Callable[["Listeners"], FrontEnd]
NewProtocol = Callable[[], asyncio.Protocol]


class Listeners:
    def __init__(self, host: str, tasks: asyncio.TaskGroup, connections: Connections) -> None:
        self.ready = asyncio.Event()  # agents can log in before this is set, but join no game
        self.tasks, self.connections = tasks, connections  # the games run in the first
        self._host = host
        self._front_ends: list[FrontEnd] = []
        self._listeners: list[asyncio.Server] = []
        self._resources = contextlib.AsyncExitStack()

    async def listen(self, port: int, new_front_end: NewFrontEnd) -> int:
        """Returns the port, which is any free one for 0."""
        front_end = new_front_end(self)

        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            connection = self.connections.add(writer.transport)
            connection.task = asyncio.current_task()
            try:
                await front_end.converse(connection, reader, writer)
            except ProtocolError as error:
                self.connections.warn(connection, f"connection closed: {error}")
            except (OSError, asyncio.IncompleteReadError, asyncio.CancelledError):
                pass  # asyncio would report each as a failure, with a traceback
            finally:
                self.connections.remove(connection)
                connection.close()

        def new_protocol() -> asyncio.Protocol:
            return asyncio.StreamReaderProtocol(asyncio.StreamReader(BACKLOG_BYTES), talk)

        bound = await self._open(port, new_protocol)
        self._front_ends.append(front_end)
        return bound

    async def listen_web(self, port: int, pages: Iterable[RouteDef] = ()) -> int:
        """For the games that are listening by now, and for the viewer's pages."""
        from local_server.network.web import web_port

        routes = [route for front_end in self._front_ends for route in front_end.routes()]
        application = web_port(self.connections, [*pages, *routes])
        return await self._open(port, await self._resources.enter_async_context(application))

    async def aclose(self) -> None:
        for listener in self._listeners:
            listener.close()
        for connection in (connections := self.connections.all):
            connection.abort()
        await asyncio.gather(*(c.task for c in connections if c.task), return_exceptions=True)
        await self._resources.aclose()

    async def _open(self, port: int, new_protocol: NewProtocol) -> int:
        try:
            listener = await asyncio.get_running_loop().create_server(
                new_protocol, self._host, port, start_serving=not ACCEPT_BY_HAND
            )
        except (socket.gaierror, UnicodeError):
            raise BadInput(f'--host is "{self._host}", which names no address.') from None
        except OSError as error:
            raise TacError(f"Cannot listen on {self._host}:{port}: {cause(error)}.") from None
        self._listeners.append(listener)
        for real in (one for one in listener.sockets if hasattr(one, "setsockopt")):
            real.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BACKLOG_BYTES)
            if ACCEPT_BY_HAND:
                (own := real.dup()).listen()
                accepting = _accept(self._resources.enter_context(own), new_protocol)
                self._resources.push_async_callback(_end, self.tasks.create_task(accepting))
        return int(listener.sockets[0].getsockname()[1])


async def _accept(listener: socket.socket, new_protocol: NewProtocol) -> None:
    loop = asyncio.get_running_loop()
    while True:
        try:
            await loop.connect_accepted_socket(new_protocol, (await loop.sock_accept(listener))[0])
        except OSError:
            await asyncio.sleep(0.01)  # in case it lasts, as a lack of memory may


async def _end(task: asyncio.Task[None]) -> None:
    """Before its socket closes, since Windows's `select` fails on a closed one."""
    task.cancel()
    await asyncio.wait([task])


@contextlib.asynccontextmanager
async def serving(host: str, logins: Logins | None = None) -> AsyncIterator[Listeners]:
    """A server for the length of the block. Without accounts it stays on loopback."""
    if logins is None and not is_loopback(host):
        raise BadInput(
            f'--host is "{host}", but a server without accounts listens on loopback only. '
            "Make some with `tacbot accounts add NAME` or `tacbot accounts import FILE`."
        )
    _allow_enough_files()
    try:
        async with asyncio.TaskGroup() as tasks:
            async with contextlib.aclosing(Listeners(host, tasks, Connections(logins))) as server:
                tasks.create_task(server.connections.drop_removed_accounts())
                yield server
            raise _Closing
    except BaseExceptionGroup as failures:
        if not isinstance(failures.exceptions[0], _Closing):
            raise failures.exceptions[0] from None


class _Closing(Exception):
    """Makes the task group cancel the games that are still running."""


def _allow_enough_files() -> None:
    """macOS starts a process with 256, and connections would leave none for a journal."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < 2 * MAX_CONNECTIONS:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (2 * MAX_CONNECTIONS, hard))
