"""The sockets of a server, whichever games it hosts."""

import asyncio
import contextlib
import ipaddress
import os
from collections.abc import AsyncIterator, Callable
from typing import Protocol

import structlog

from protocol.errors import BadInput, ProtocolError, TacError

log = structlog.get_logger()


class FrontEnd(Protocol):
    """Speaks one game's protocol."""

    async def converse(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None: ...


# It gets the group in which to run games, and an event to await before it seats anyone.
NewFrontEnd = Callable[[asyncio.TaskGroup, asyncio.Event], FrontEnd]


class Server:
    def __init__(self, host: str, tasks: asyncio.TaskGroup) -> None:
        self.ready = asyncio.Event()  # agents can log in before this is set, but join no game
        self._host, self._tasks = host, tasks
        self._listeners: list[asyncio.Server] = []
        self._talks: set[asyncio.Task[object]] = set()

    async def listen(self, port: int, new_front_end: NewFrontEnd) -> int:
        """Returns the port, which is any free one for 0."""
        front_end = new_front_end(self._tasks, self.ready)

        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            task = asyncio.current_task()
            assert task is not None
            self._talks.add(task)
            try:
                await front_end.converse(reader, writer)
            except ProtocolError as error:
                log.warning("connection closed", cause=str(error))
            except (ConnectionError, asyncio.IncompleteReadError, asyncio.CancelledError):
                pass  # asyncio would report each as a failure, with a traceback
            finally:
                self._talks.discard(task)
                writer.close()

        try:
            self._listeners.append(await asyncio.start_server(talk, self._host, port))
        except OSError as error:
            cause = os.strerror(error.errno).lower() if error.errno else error
            raise TacError(f"Cannot listen on {self._host}:{port}: {cause}.") from None
        return int(self._listeners[-1].sockets[0].getsockname()[1])

    async def close(self) -> None:
        for listener in self._listeners:
            listener.close()
        for task in self._talks:
            task.cancel()
        await asyncio.gather(*self._talks, return_exceptions=True)


@contextlib.asynccontextmanager
async def serving(host: str) -> AsyncIterator[Server]:
    """A server for the length of the block. A game that fails ends the block with its error."""
    _require_loopback(host)
    try:
        async with asyncio.TaskGroup() as tasks:
            server = Server(host, tasks)
            try:
                yield server
            finally:
                await server.close()
            raise _Closing
    except BaseExceptionGroup as failures:
        if not isinstance(failures.exceptions[0], _Closing):
            raise failures.exceptions[0] from None


class _Closing(Exception):
    """Makes the task group cancel the games that are still running."""


def _require_loopback(host: str) -> None:
    with contextlib.suppress(ValueError):
        if host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback:
            return
    raise BadInput(
        f'--host is "{host}", but this server has no accounts, so it listens on loopback only. '
        "Remote agents can reach it through an SSH tunnel."
    )
