"""AgentWare's HTTP transport: each request is one POST, and they go one at a time."""

import asyncio
from urllib.parse import quote

import aiohttp

from agent.live.link import LinkLost, Login, dial
from agent.travel.live.link import Carryover, Link
from protocol.errors import ProtocolError
from protocol.network_errors import cause
from protocol.travel.wire import PORT
from protocol.travel.wire.framing import MAX_REPLY_BYTES, Splitter

_HEADERS = {"Content-Type": "application/x-www-form-urlencoded"}  # though the body is not


class HttpLink(Link):
    advice = (
        "does not answer a login over TAC Travel's HTTP transport, which the original server "
        f"lacks. Over TCP, agents usually connect to port {PORT}."
    )

    def __init__(self, login: Login) -> None:
        super().__init__(login, Carryover(copy=None, one_at_a_time=True))
        self._outbox: asyncio.Queue[bytes] = asyncio.Queue()
        self._poster: asyncio.Task[None] | None = None

    async def open(self) -> None:
        """A trial connection tells a server that is not there from one that does not answer."""
        (await dial(self.login, asyncio.Protocol())).close()
        self._poster = asyncio.create_task(self._post_all())

    async def close(self) -> None:
        await super().close()
        if self._poster:
            await asyncio.wait([self._poster])

    def _transmit(self, data: bytes) -> None:
        self._outbox.put_nowait(data)

    async def _post_all(self) -> None:
        login = self.login
        url = f"{login.address}/{quote(login.user, safe='')}/{quote(login.password, safe='')}"
        async with aiohttp.ClientSession(headers=_HEADERS) as session:
            try:
                while True:
                    self._take(await _exchange(session, url, await self._outbox.get()))
            except (OSError, ProtocolError, aiohttp.ClientError) as error:
                why = _why(error)
        self.fail(LinkLost(why))

    def _end(self) -> None:
        super()._end()
        if self._poster:
            self._poster.cancel()


async def _exchange(session: aiohttp.ClientSession, url: str, request: bytes) -> str:
    async with session.post(url, data=request, allow_redirects=False) as response:
        if response.status // 100 != 2:
            raise ProtocolError(f"the server answered with HTTP status {response.status}")
        splitter, texts = Splitter(MAX_REPLY_BYTES), list[str]()
        async for chunk in response.content.iter_any():
            if texts := texts or splitter.feed(chunk):
                break
        return (texts or splitter.feed(b"\0"))[0]  # the NUL is optional


def _why(error: Exception) -> str:
    """aiohttp's own words can quote the path, and so the password."""
    if isinstance(error, ProtocolError):
        return str(error)
    return cause(error) if getattr(error, "errno", None) else "the server closed it"
