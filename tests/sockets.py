"""A real server on loopback, and a relay in front of it that can meddle with messages."""

import asyncio
import contextlib
from dataclasses import dataclass

from agent.travel.client import Client
from agent.travel.link import logged_in
from local_server.travel.live_game import Hosting
from local_server.travel.server import serving
from protocol.travel.rules import Rules
from protocol.travel.wire import codec, requests
from protocol.travel.wire.framing import frame
from tacbot._recordings import open_recording
from tacbot._strategies import find

HOST = "127.0.0.1"


@dataclass
class Server:
    port: int
    out: object
    finished: asyncio.Queue

    def login(self, user):
        return logged_in(HOST, self.port, user, "secret")

    async def events(self):
        """The server's own record of the next game to finish."""
        game = await self.finished.get()
        return open_recording(game.journal.path).events


@contextlib.asynccontextmanager
async def server(out, rules=Rules(length=180), speed=90, fill=("idle",), wait=0.2):  # noqa: B008
    def fill_seat(seed, seat, nth):
        name = fill[nth % len(fill)]
        return name, find(name).make(seed, seat)

    hosting = Hosting(out=out, seed=0, fill=fill_seat, rules=rules, speed=speed, wait=wait)
    finished = asyncio.Queue()
    async with asyncio.timeout(120), serving(hosting, HOST, 0, finished.put_nowait) as port:
        yield Server(port, out, finished)


async def play(host, strategy, user="me", port=None):
    async with logged_in(HOST, port or host.port, user, "secret") as link:
        return await Client(link, user, host.out).play(strategy)


async def join(link):
    """Take a seat by hand, and wait for the start."""
    game = await link.ask(requests.NextGame())
    while True:
        with contextlib.suppress(codec.Refused):
            return await link.ask(requests.GetGameAuctionIDs(game.game_id))
        await asyncio.sleep(0.01)


@contextlib.asynccontextmanager
async def answering(answer):
    """A server that gives each message to `await answer(text)`, and sends back what it returns."""

    async def talk(reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, OSError, asyncio.CancelledError):
            while reply := await answer((await reader.readuntil(b"\0"))[:-1].decode()):
                writer.write(frame(reply))
        writer.close()

    listener = await asyncio.start_server(talk, HOST, 0)
    try:
        yield listener.sockets[0].getsockname()[1]
    finally:
        listener.close()


@contextlib.asynccontextmanager
async def relay(host, meddle):
    """Each request goes to `await meddle(request, forward)`, which returns the reply."""
    async with host.login("me") as upstream:

        async def answer(text):
            request = codec.decode_request(text)
            try:
                return codec.encode_reply(request.name, await meddle(request, upstream.ask))
            except codec.Refused as refusal:
                return codec.encode_reply(request.name, refusal.status)

        async with answering(answer) as port:
            yield port
