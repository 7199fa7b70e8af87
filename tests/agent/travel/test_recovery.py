"""Travel on a bad link, against a server with none of our additions as well as with them."""

import asyncio
import random
import re
from collections import Counter
from dataclasses import dataclass, field

import pytest
from aiohttp import web
from msgspec.structs import replace

from agent.live.link import Login
from agent.live.recorder import Recorder
from protocol.clock import monotonic
from protocol.errors import TacError
from protocol.travel.events import Notice, Quoted, Scored, Traded
from protocol.travel.goods import Good
from protocol.travel.view import TravelDecision
from protocol.travel.wire import codec, replies, requests
from tacbot._games.recordings import open_replay
from tacbot._games.travel import GAME
from tacbot._testing.faulty_link import Failure, FaultyLink, Outage
from tests.samples import of_kind, strategy
from tests.sockets import HOST, HangUp, join, play, relay, server, virtual

FLIGHT = Good.IN_1


@dataclass
class WantsTwo:
    """Two seats on one flight, from some time on."""

    since: float = 0.0
    views: list = field(default_factory=list)

    def decide(self, view):
        self.views.append(view)
        return TravelDecision(
            {FLIGHT: [((view.time >= self.since) * 2 - view.holdings[FLIGHT], 900)]}
        )


def bought(events):
    return sum(trade.quantity for trade in of_kind(events, Traded, good=FLIGHT, buyer=0))


def agree(game, truth):
    return game.events[-1].score == pytest.approx(of_kind(truth, Scored, seat=0)[0].score)


def told(game):
    return " ".join(notice.text for notice in of_kind(game.events, Notice))


@pytest.mark.parametrize("fate", ["lost", "receipt lost", "20 s late", "done, but an error"])
@virtual
async def test_a_bid_of_unknown_fate_buys_once(tmp_path, fate):
    player, struck = WantsTwo(), []

    async def meddle(request, forward):
        if not isinstance(request, requests.SubmitBid) or struck:
            return await forward(request)
        struck.append(request)
        await asyncio.sleep(20 if fate == "20 s late" else 0)
        if fate != "lost":
            await forward(request)
        raise codec.Refused(1) if "error" in fate else HangUp

    async with server(tmp_path, speed=1) as host, relay(host, meddle) as port:
        game, truth = await play(host, player, port=port), await host.events()
    assert bought(truth) == bought(game.events) == 2 and agree(game, truth)
    assert "another agent" not in told(game) and open_replay(game.journal.path).verify().passed
    if fate == "receipt lost":
        assert player.views[1].holdings[FLIGHT] == 2


@virtual
async def test_our_server_drops_a_late_bid_so_the_client_need_not_wait_for_it(tmp_path):
    async with server(tmp_path, speed=1) as host:
        link = FaultyLink(host.port, random.Random(0), latency=0.01)

        class CutsItsBid(WantsTwo):
            def decide(self, view):
                if not self.views:  # just short of the bid's end, after the download before it
                    link.outage = Outage(Failure.STALL, upstream=True, after=180)
                return super().decide(view)

        game = await play(host, CutsItsBid(), port=await link.listen())
        truth = await host.events()
    [trade] = of_kind(truth, Traded, buyer=0)
    assert trade.quantity == 2 and 5 < trade.time < 6 and "withheld" not in told(game)


@pytest.mark.parametrize("error", [codec.Refused(1), codec.Refused(13), codec.Malformed("oops")])
@virtual
async def test_error_replies_cost_nothing(tmp_path, error):
    rng, share = random.Random(0), 0.003 if getattr(error, "status", 1) == 13 else 0.1

    async def meddle(request, forward):
        if not isinstance(request, requests.SubmitBid) and rng.random() < share:
            raise error
        return await forward(request)

    async with server(tmp_path, speed=1) as host, relay(host, meddle) as port:
        game, truth = await play(host, strategy("dummy"), port=port), await host.events()
    assert agree(game, truth) and game.missed_deadlines == 0 and game.events[-1].utility > 7000


@pytest.mark.parametrize("refs", [True, False])
@virtual
async def test_replies_out_of_order_are_matched_or_else_asked_for_one_by_one(tmp_path, refs):
    async def reverse(reader, writer):
        while data := await reader.read(1 << 20):
            texts = (data if refs else re.sub(rb"<ref>\d+</ref>", b"", data)).split(b"\0")[:-1]
            writer.write(b"".join(text + b"\0" for text in reversed(texts)))

    async def talk(reader, writer):
        far_reader, far_writer = await asyncio.open_connection(HOST, host.port)
        replying = asyncio.create_task(reverse(far_reader, writer))
        while data := await reader.read(1 << 20):
            far_writer.write(data)
        replying.cancel()
        far_writer.close()

    async with server(tmp_path, speed=1, fill=("dummy",)) as host:
        await asyncio.start_server(talk, HOST, 7000)
        game, truth = await play(host, strategy("dummy"), port=7000), await host.events()
    assert agree(game, truth) and game.events[-1].utility > 0
    assert of_kind(game.events, Quoted, good=FLIGHT) == of_kind(truth, Quoted, good=FLIGHT)


@pytest.mark.parametrize("skew", [-7200, 86_400])
@virtual
async def test_a_server_whose_clock_is_wrong_and_runs_fast_is_followed(tmp_path, skew):
    async def meddle(request, forward):
        """It claims real speed, tells whole seconds, and gains 3 s a minute."""
        reply = await forward(request)
        if isinstance(reply, replies.NextGame):
            starts.append(reply.start_time)
            return replace(reply, start_time=reply.start_time + skew, speed=None)
        if isinstance(reply, replies.Time):
            now = reply.time_ms / 1000
            return replies.Time(int(now + skew + 0.05 * max(now - starts[0], 0)))
        return reply

    starts, player = [], WantsTwo(since=170)
    async with server(tmp_path, speed=1.05) as host, relay(host, meddle) as port:
        await play(host, player, port=port)
        [trade] = of_kind(await host.events(), Traded, buyer=0)
    assert 170 <= trade.time < 172  # it would be 178.5 on the client's own clock


@virtual
async def test_a_closing_that_passes_while_no_client_runs_is_counted_once(tmp_path):
    async with server(tmp_path, speed=1) as host:
        for lifetime, absence in ((50, 20), (20, 1)):
            playing = asyncio.create_task(play(host, WantsTwo()))
            await asyncio.sleep(lifetime)
            playing.cancel()
            await asyncio.sleep(absence)
        game = await play(host, WantsTwo())
    assert game.missed_deadlines == told(game).count("Missed the deadline at 1:00") == 1


@virtual
async def test_another_agents_bids_under_our_name_are_taken_over_and_then_stop_us(tmp_path):
    async with server(tmp_path, speed=1) as host, host.login("me") as twin:
        player = WantsTwo()
        playing = asyncio.create_task(play(host, player))
        await join(twin)
        await asyncio.sleep(15)
        await twin.ask(requests.SubmitBid(28, "((1 5))"))
        await asyncio.sleep(60)
        assert player.views[-1].bids[Good.MUSEUM_4] == ((1, 5),) and not playing.done()
        for _ in range(5):
            await twin.ask(requests.SubmitBid(2, "((1 900))"))
            await asyncio.sleep(10)
        with pytest.raises(TacError, match='Another agent is playing as "me"'):
            await playing


@virtual
async def test_of_two_copies_on_a_server_that_allows_both_one_plays_on(tmp_path):
    async def copy(number):
        async with relay(host, lambda request, forward: forward(request)) as port:
            await asyncio.sleep(25 * number)
            async with GAME.client(
                Login(HOST, port, "me", "x"), Recorder(tmp_path / str(port))
            ) as c:
                return await c.play(Raises(number))

    @dataclass
    class Raises:
        cents: int

        def decide(self, view):
            return TravelDecision({Good.PARK_1: [(1, view.time // 10 + self.cents / 100 + 1)]})

    async with server(tmp_path, replace(GAME.rules(), length=300), speed=1) as host:
        ends = await asyncio.gather(copy(0), copy(1), return_exceptions=True)
    assert Counter(type(end).__name__ for end in ends) == {"TacError": 1, "PlayedGame": 1}


@virtual
async def test_a_game_over_http_agrees_with_the_server_though_requests_are_cut(tmp_path):
    async with server(tmp_path, speed=1, fill=("scalper",)) as host:
        link = FaultyLink(await host.listen_web(), random.Random(0), latency=0.001)
        link.next_outage = lambda: Outage(Failure.CUT, upstream=True, after=50_000)
        link.outage = link.next_outage()
        login = Login(HOST, await link.listen(), "A student", "a/b?c %41#", http=True)
        async with GAME.client(login, Recorder(tmp_path)) as client:
            game = await client.play(strategy("dummy"))
        assert agree(game, await host.events())
    assert link.failures["cut"] > 3 and game.events[-1].utility > 0


@virtual
async def test_http_is_spoken_as_agentware_speaks_it_and_a_404_hides_the_password(tmp_path):
    seen = []

    async def answer(request):
        seen.append((request.method, request.path, request.content_type, await request.read()))
        return web.Response(status=404)

    await asyncio.get_running_loop().create_server(web.Server(answer), HOST, 7000)
    with pytest.raises(TacError, match="HTTP transport, which the original server lacks") as error:
        await GAME.client(Login(HOST, 7000, "me", "hunter2", True), Recorder(tmp_path)).__aenter__()
    *head, body = seen[0]
    assert head == ["POST", "/me/hunter2", "application/x-www-form-urlencoded"]
    assert body.startswith(b"<auth><userName>me</userName>") and body.endswith(b"</auth>\0")
    assert "hunter2" not in str(error.value) and monotonic() < 25
