"""The TCP front end, which speaks the original protocol."""

import asyncio
import contextlib
import ipaddress
import os
from collections.abc import AsyncIterator, Awaitable, Callable

import structlog

from local_server.travel.live_game import Hosting, LiveGame
from local_server.travel.lobby import Connection, Lobby
from protocol.errors import BadInput, TacError
from protocol.travel.wire import codec, requests
from protocol.travel.wire.framing import MAX_REQUEST_BYTES, ProtocolError, Splitter, frame

log = structlog.get_logger()


@contextlib.asynccontextmanager
async def serving(
    hosting: Hosting,
    host: str,
    port: int,
    on_result: Callable[[LiveGame], None],
    ready: Callable[[], Awaitable[object]] | None = None,
) -> AsyncIterator[int]:
    """Run a server for the length of the block, and give its port.

    Agents can log in at once, but none joins a game until `ready` returns.
    """
    _require_loopback(host)
    try:
        async with asyncio.TaskGroup() as tasks:
            door = _Door(Lobby(hosting, tasks, on_result))
            try:
                server = await asyncio.start_server(door.talk, host, port)
            except OSError as error:
                cause = os.strerror(error.errno) if error.errno else error
                raise TacError(f"Cannot listen on {host}:{port}: {cause}. Try --port.") from None
            try:
                if ready is not None:
                    await ready()
                door.open.set()
                yield server.sockets[0].getsockname()[1]
            finally:
                server.close()
                await door.hang_up()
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


class _Door:
    def __init__(self, lobby: Lobby) -> None:
        self.open = asyncio.Event()
        self._lobby = lobby
        self._talks: set[asyncio.Task[object]] = set()

    async def talk(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.current_task()
        assert task is not None
        self._talks.add(task)
        try:
            await self._converse(reader, writer)
        except ProtocolError as error:
            log.warning("connection closed", cause=str(error))
        except (ConnectionError, asyncio.CancelledError):
            pass  # asyncio would report either as a failure, with a traceback
        finally:
            self._talks.discard(task)
            writer.close()

    async def hang_up(self) -> None:
        for task in self._talks:
            task.cancel()
        await asyncio.gather(*self._talks, return_exceptions=True)

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connection, splitter = Connection(), Splitter(MAX_REQUEST_BYTES)
        while data := await reader.read(1 << 14):
            answers, leaving = [], False
            for text in splitter.feed(data):
                answer, leaving = await self._answer(connection, text)
                answers.append(frame(answer))
                if leaving:
                    break
            writer.write(b"".join(answers))
            await writer.drain()
            if leaving:
                return
            await asyncio.sleep(0)  # a busy client must not hold up the game's clock

    async def _answer(self, connection: Connection, text: str) -> tuple[str, bool]:
        """The reply, and whether it is the last."""
        try:
            request = codec.decode_request(text)
        except codec.Malformed as error:
            return codec.encode_error(error), False
        except codec.Refused as refusal:
            return codec.encode_reply(refusal.name, refusal.status), False
        if isinstance(request, requests.NextGame):
            await self.open.wait()
        try:
            reply = self._lobby.answer(connection, request)
        except codec.Refused as refusal:
            return codec.encode_reply(request.name, refusal.status), False
        return codec.encode_reply(request.name, reply), isinstance(request, requests.Quit)
