"""A real server on loopback, and a relay in front of it that can meddle with messages."""

import asyncio
import contextlib
import functools
from dataclasses import dataclass

from agent.live.link import Login
from agent.live.reconnecting import Reconnector
from agent.live.recorder import Recorder
from agent.scm.live import link as scm_link
from agent.travel.live import link as travel_link
from local_server.hosting.live_game import Hosting
from local_server.network.listening import serving
from protocol.travel.wire import codec, requests
from protocol.travel.wire.framing import frame
from tacbot._agents.filling import filler
from tacbot._agents.seating import recipes_for
from tacbot._testing.virtual_loop import run_virtually
from tests.samples import SHORT, game_of, open_recording

HOST = "127.0.0.1"


def virtual(test):
    """Runs an async test on a virtual clock, with its connections in memory."""

    @functools.wraps(test)
    def run(*args, **fixtures):
        run_virtually(test(*args, **fixtures))

    return run


@contextlib.asynccontextmanager
async def logged_in(login, game="travel"):
    """One bare link. In Travel it shares its name with any other, as AgentWare's does."""

    def new_link():
        if game == "scm":
            return scm_link.Link(login)
        return travel_link.Link(login, travel_link.Carryover(copy=None))

    async with Reconnector(login, new_link, retry=0) as reconnector:
        yield reconnector.link


@dataclass
class Server:
    game: object
    port: int
    out: object
    finished: asyncio.Queue
    running: object

    def login(self, user):
        return logged_in(Login(HOST, self.port, user, "secret"), self.game.name)

    def client(self, user="me", port=None, http=False, retry=None):
        login = Login(HOST, port or self.port, user, "secret", http)
        return self.game.client(login, Recorder(self.out), retry)

    async def listen_web(self, port=0):
        return await self.running.listen_web(port)

    async def events(self):
        """The server's own record of the next game to finish."""
        game = await self.finished.get()
        return open_recording(game.journal.path).events


@contextlib.asynccontextmanager
async def server(out, rules=SHORT, speed=90, fill=("idle",), wait=0.2, port=0, **more):
    """A server for whichever game the rules are for."""
    game, finished = game_of(rules), asyncio.Queue()

    fill = filler(game, recipes_for(game, fill))
    hosting = Hosting(game, rules, fill, out, 0, finished.put_nowait, speed, wait, **more)
    async with asyncio.timeout(10_000), serving(HOST) as running:
        running.ready.set()
        yield Server(
            game, await running.listen(port, game.front_end(hosting)), out, finished, running
        )


async def play(host, strategy, user="me", port=None):
    async with host.client(user, port) as client:
        return await client.play(strategy)


async def join(link):
    """Take a seat by hand, and wait for the start."""
    game = await link.ask(requests.NextGame())
    while True:
        with contextlib.suppress(codec.Refused):
            return await link.ask(requests.GetGameAuctionIDs(game.game_id))
        await asyncio.sleep(0.01)


@contextlib.asynccontextmanager
async def answering(answer, port=0):
    """A server that gives each message to `await answer(text)`, and sends back what it returns."""

    async def talk(reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, OSError, asyncio.CancelledError):
            while reply := await answer((await reader.readuntil(b"\0"))[:-1].decode()):
                writer.write(frame(reply))
        writer.close()

    listener = await asyncio.start_server(talk, HOST, port)
    try:
        yield listener.sockets[0].getsockname()[1]
    finally:
        listener.close()


class HangUp(Exception):
    """Makes a relay close its connection."""


@contextlib.asynccontextmanager
async def relay(host, meddle):
    """Each request goes to `await meddle(request, forward)`, which returns the reply.

    Like the original server, it echoes no ref and does not tell one copy from another.
    """
    async with host.login("me") as upstream:

        async def answer(text):
            request = codec.decode_request(text)
            if isinstance(request, requests.Auth):
                request = requests.Auth(request.user_name, "secret")
            try:
                return codec.encode_reply(request.name, await meddle(request, upstream.ask))
            except codec.Refused as refusal:
                return codec.encode_reply(request.name, refusal.status)
            except codec.Malformed as error:
                return codec.encode_error(error)
            except HangUp:
                return None

        async with answering(answer) as port:
            yield port
