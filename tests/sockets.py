"""A real server on loopback, and a relay in front of it that can meddle with messages."""

import asyncio
import contextlib
import functools
from dataclasses import dataclass

from agent.live import Login, Scribe
from agent.scm import link as scm_link
from agent.travel import link as travel_link
from local_server.listening import serving
from local_server.live_game import Hosting
from protocol.travel.wire import codec, requests
from protocol.travel.wire.framing import frame
from tacbot._bench.virtual_loop import run_virtually
from tacbot._strategies import find
from tests.samples import SHORT, game_of, open_recording

HOST = "127.0.0.1"


def virtual(test):
    """Runs an async test on a virtual clock, with its connections in memory."""

    @functools.wraps(test)
    def run(*args, **fixtures):
        run_virtually(test(*args, **fixtures))

    return run


@dataclass
class Server:
    game: object
    port: int
    out: object
    finished: asyncio.Queue

    def login(self, user):
        link = scm_link if self.game.name == "scm" else travel_link
        return link.logged_in(Login(HOST, self.port, user, "secret"))

    async def events(self):
        """The server's own record of the next game to finish."""
        game = await self.finished.get()
        return open_recording(game.journal.path).events


@contextlib.asynccontextmanager
async def server(out, rules=SHORT, speed=90, fill=("idle",), wait=0.2):
    """A server for whichever game the rules are for."""
    game, finished = game_of(rules), asyncio.Queue()

    def fill_seat(seed, seat, nth):
        recipe = find(game, fill[nth % len(fill)])
        return recipe.name, recipe.make(seed, seat)

    hosting = Hosting(
        rules=rules,
        out=out,
        seed=0,
        fill=fill_seat,
        on_result=finished.put_nowait,
        speed=speed,
        wait=wait,
    )
    async with asyncio.timeout(10_000), serving(HOST) as running:
        running.ready.set()
        yield Server(game, await running.listen(0, game.front_end(hosting)), out, finished)


async def play(host, strategy, user="me", port=None):
    login = Login(HOST, port or host.port, user, "secret")
    async with host.game.client(login, Scribe(host.out)) as client:
        return await client.play(strategy)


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
