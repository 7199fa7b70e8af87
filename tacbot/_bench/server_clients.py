"""The clients of `tacbot bench server`. Each role runs in a worker, and tells what it sees."""

import asyncio
import contextlib
import random
import re
import socket
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from protocol.clock import GameClock, monotonic, wall_time
from protocol.travel.goods import FLIGHTS, HOTELS, TICKETS, Good
from protocol.travel.wire.framing import frame
from protocol.travel.wire.setup import first_auction
from tacbot._workers.worker import Worker
from tacbot._workers.worker_main import hear, tell

HOST = "127.0.0.1"
AGENTS = [f"agent{number}" for number in range(80)]
FLOODER, PASSWORD = "flooder", "secret"
SPARE_SECONDS = 120  # for logging in and for the end. After these a client stops by itself.
# The flood: connections under its name, others that never log in, and the most that each sends.
OWN, STRANGERS, MOST_BYTES = 10, 20, 32 << 20
REDIAL_SECONDS = 0.1

Role = Callable[..., Coroutine[None, None, None]]


def is_flooded(moment: float, period: int) -> bool:
    return round(moment / period) % 2 == 1


def login(name: str, password: str = PASSWORD) -> str:
    return f"<auth><userName>{name}</userName><userPW>{password}</userPW></auth>"


def quote(auction: int) -> str:
    return f"<getQuote><auctionID>{auction}</auctionID></getQuote>"


def bid(auction: int, points: str) -> str:
    return f"<submitBid><auctionID>{auction}</auctionID><bidString>{points}</bidString></submitBid>"


def number(reply: str, tag: str) -> float:
    found = re.search(f"<{tag}>([^<]+)", reply)
    return float(found[1]) if found else 0


@dataclass
class Seen:
    replies: list[tuple[float, float]] = field(default_factory=list)  # when asked, and the wait
    closings: list[float | None] = field(default_factory=list)  # how long after its second
    refused: list[str] = field(default_factory=list)


class Agent:
    """Asks what AgentWare asks, as often, and bids in every hotel and ticket auction each time."""

    def __init__(self, streams: tuple[asyncio.StreamReader, asyncio.StreamWriter]) -> None:
        self._reader, self._writer = streams
        self.game, self.start, self.first, self.seen = 0, 0.0, 0, Seen()
        self._turn = asyncio.Lock()

    async def ask(self, requests: Sequence[str]) -> list[str]:
        async with self._turn:
            asked, replies = wall_time(), []
            self._writer.write(b"".join(map(frame, requests)))
            for _ in requests:
                replies.append((await self._reader.readuntil(b"\0")).decode())
                self.seen.replies.append((asked - self.start, wall_time() - asked))
        # The game may be about to start (7), or a hotel may close between quote and bid (12).
        self.seen.refused += [r[:200] for r in replies if not re.search("Status>(0|7|12)<", r)]
        return replies

    async def join(self, seen: Seen) -> None:
        [game] = await self.ask(["<nextGame></nextGame>"])
        self.game, self.start = int(number(game, "gameID")), number(game, "startTime")
        self.first, self.seen = first_auction(self.game), seen

    async def until(self, moment: float) -> None:
        await GameClock(monotonic() + self.start - wall_time()).sleep_until(moment)

    async def quotes(self, goods: Sequence[Good]) -> list[str]:
        return await self.ask([quote(self.first + good) for good in goods])

    async def play(self, period: int, rng: random.Random) -> None:
        lag = rng.uniform(0.05, 0.95)  # AgentWare knows the server's clock to a second
        await self.until(lag)
        setup = f"<getGameAuctionIDs><gameID>{self.game}</gameID></getGameAuctionIDs>"
        while number((await self.ask([setup]))[0], "commandStatus"):  # noqa: ASYNC110
            await asyncio.sleep(REDIAL_SECONDS)
        for second in range(9 * period):
            await self.until(second + lag)
            if second % 10 == 0:
                await self.quotes(FLIGHTS)
            if second % max(period, 10) == 0:
                await self._bid(HOTELS, rng)
            if second % 30 == 0:
                await self._bid(TICKETS, rng)
                [listing] = await self.ask(["<transIDs></transIDs>"])
                latest = re.findall(r"<transID>\d+</transID>", listing)[-4:]
                await self.ask([f"<transInfo>{one}</transInfo>" for one in latest])

    async def _bid(self, goods: Sequence[Good], rng: random.Random) -> None:
        bids = []
        for good, told in zip(goods, await self.quotes(goods), strict=True):
            if good.is_hotel and number(told, "auctionStatus") == 1:
                bids.append(bid(self.first + good, f"((3 {number(told, 'lastAskPrice') + 20}))"))
            elif good.is_ticket:
                points = f"(({rng.choice((1, -1))} {rng.randint(50, 110)}))"
                bids.append(bid(self.first + good, points))
        ids = (number(receipt, "bidID") for receipt in await self.ask(bids))
        await self.ask([f"<bidInfo><bidID>{n:.0f}</bidID></bidInfo>" for n in ids if n])

    async def watch_hotels(self, period: int) -> None:
        """One more must be closed just after each closing time, and be stamped with that second."""
        for closing in range(1, len(HOTELS) + 1):
            await self.until(closing * period + 0.002)
            closed = [q for q in await self.quotes(HOTELS) if number(q, "auctionStatus") == 3]
            due = self.start + closing * period
            right = len(closed) == closing and due in (number(q, "lastClearTime") for q in closed)
            self.seen.closings.append(wall_time() - due if right else None)


async def logged_in(port: int, name: str) -> Agent:
    agent = Agent(await asyncio.open_connection(HOST, port))
    await agent.ask([login(name)])
    return agent


async def agents(port: int, period: int, seed: int) -> None:
    """They log in, and join when they are told to."""
    players, seen = await asyncio.gather(*(logged_in(port, name) for name in AGENTS)), Seen()
    tell(None)
    hear()
    await asyncio.gather(*(agent.join(seen) for agent in players))
    one_a_game = {agent.first: agent for agent in players}.values()
    await asyncio.gather(
        *(agent.play(period, random.Random(f"{seed} {n}")) for n, agent in enumerate(players)),
        *(agent.watch_hotels(period) for agent in one_a_game),
    )
    await asyncio.sleep(max(agent.start for agent in players) + 9 * period + 0.5 - wall_time())
    tell(seen)


async def flooder(port: int, period: int, seed: int) -> None:
    """It has a seat, and sends bids, quotes and rubbish as fast as the sockets take them."""
    seated, rng, counts = await logged_in(port, FLOODER), random.Random(seed), Counter[str]()
    await seated.join(Seen())
    tell(seated.start)
    long_bid = "".join(f"(-1 {200 + point})" for point in range(128))
    ticket = seated.first + TICKETS[0]
    loads = [
        b"".join(frame(bid(ticket, f"((1 {rng.randint(1, 40)}))")) for _ in range(100)),
        frame(bid(ticket + 1, long_bid)) * 10,
        frame(quote(ticket)) * 300,
        bytes(10_000),
        rng.randbytes(10_000),
    ]

    async def pour(opening: str, load: bytes, reads: bool, seconds: float) -> None:
        reader, writer = await asyncio.open_connection(HOST, port)
        counts["connections"] += 1
        # Filling megabytes of buffer would load this computer, and not the server.
        if real := writer.get_extra_info("socket"):
            real.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 14)

        async def listen() -> None:
            with contextlib.suppress(OSError):
                while reads and (data := await reader.read(1 << 16)):
                    counts["replies"] += data.count(0)

        listening = asyncio.create_task(listen())
        with contextlib.suppress(OSError):  # the time's end is one too
            async with asyncio.timeout(seconds):
                writer.write(frame(opening))
                for _ in range(MOST_BYTES // len(load)):
                    writer.write(load)
                    counts["bytes"] += len(load)
                    await writer.drain()
                    await asyncio.sleep(0)
        listening.cancel()
        writer.transport.abort()

    async def knock() -> None:
        end = wall_time() + period
        for _ in range(round(period / REDIAL_SECONDS)):
            if wall_time() < end:
                opening = rng.choice((login(rng.choice(AGENTS), "wrong"), quote(1)))
                await pour(opening, rng.choice(loads), True, REDIAL_SECONDS)

    for closing in range(1, len(HOTELS), 2):
        await seated.until((closing - 0.5) * period)
        own = (pour(login(FLOODER), loads[n % len(loads)], n > 0, period) for n in range(OWN))
        await asyncio.gather(*own, *(knock() for _ in range(STRANGERS)))
    tell(dict(counts))


@contextlib.contextmanager
def in_worker(role: Role, port: int, period: int, *more: object) -> Iterator[Worker]:
    with contextlib.closing(Worker()) as worker:
        worker.send(partial(_act, 9 * period + SPARE_SECONDS, partial(role, port, period, *more)))
        yield worker


def _act(seconds: float, role: Role) -> None:
    asyncio.run(asyncio.wait_for(role(), seconds))
