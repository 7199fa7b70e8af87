"""Whole games against our server."""

from types import SimpleNamespace

import pytest
import structlog
from msgspec.structs import replace

from agent.live.link import Login
from agent.travel.live.server_clock import clock_offset
from agent.travel.strategies.simple import Dummy
from local_server.travel.engine.world import draw_world
from protocol.clock import monotonic
from protocol.travel.events import Dealt, Notice, Quoted, Scored, Traded
from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD
from protocol.travel.view import TravelDecision
from protocol.travel.wire import codec, replies, requests
from protocol.travel.wire.replies import Status
from tacbot._games.recordings import open_replay
from tacbot._testing.virtual_loop import take
from tests.samples import SHORT, of_kind, strategy
from tests.sockets import HOST, answering, join, logged_in, play, relay, server, virtual


@virtual
@pytest.mark.slow
async def test_roxybot_plays_a_whole_game_at_speed_20_and_misses_nothing(tmp_path):
    async with server(tmp_path, STANDARD, speed=20, fill=("roxybot", "dummy")) as host:
        game = await play(host, strategy("roxybot"))
        truth = await host.events()
    assert game.missed_deadlines == 0
    assert game.events[-1].score == pytest.approx(
        of_kind(truth, Scored, seat=0)[0].score, abs=0.001
    )
    assert game.events[-1].score > 2500
    assert of_kind(game.events, Quoted, good=Good.IN_1) == of_kind(truth, Quoted, good=Good.IN_1)
    for journal in tmp_path.glob("*.jsonl"):
        assert open_replay(journal).verify().passed
        assert "secret" not in journal.read_text()


@virtual
async def test_two_games_in_a_row_each_start_from_a_clean_slate(tmp_path):
    async with server(tmp_path) as host, host.client() as client:
        games = [await client.play(Dummy()) for _ in range(2)]
        truths = [await host.events() for _ in games]
    assert [game.id for game in games] == [1, 2]
    assert of_kind(games[0].events, Dealt) != of_kind(games[1].events, Dealt)
    for game, truth in zip(games, truths, strict=True):
        assert game.events[-1].score == of_kind(truth, Scored, seat=0)[0].score > 0


@virtual
async def test_a_client_that_joins_late_takes_over_its_bids_and_holdings(tmp_path):
    seen = []

    class Looks:
        def decide(self, view):
            seen.append(view)
            return TravelDecision()

    async with server(tmp_path) as host:
        async with host.login("me") as earlier:
            await join(earlier)
            await earlier.ask(requests.SubmitBid(1, "((2 900)(1 5))"))
        game = await play(host, Looks())
    assert (seen[0].holdings[Good.IN_1], seen[0].bids[Good.IN_1]) == (2, ((1, 5),))
    assert len(of_kind(game.events, Traded)) == 1


@virtual
async def test_a_strategy_that_overruns_a_closing_is_counted_and_the_game_ends(tmp_path):
    class Stuck:
        def decide(self, view):
            take(1000)

    async with server(tmp_path, speed=45) as host:
        game = await play(host, Stuck())
    assert game.missed_deadlines == 3
    assert "Missed the deadline at 1:00" in of_kind(game.events, Notice)[0].text


@virtual
async def test_a_strategy_that_overruns_keeps_its_bids_and_meets_the_next_deadline(tmp_path):
    closings, calls = draw_world(0, SHORT).closings, []
    first, second = min(closings, key=closings.get), max(closings, key=closings.get)

    class Overruns:
        def decide(self, view):
            calls.append(view.time)
            take(70 if len(calls) == 2 else 0)
            return TravelDecision(
                {1: {first: [(1, 50)]}, 3: {second: [(1, 50)]}}.get(len(calls), {})
            )

    with structlog.testing.capture_logs() as logs:
        async with server(tmp_path, speed=1) as host:
            game, truth = await play(host, Overruns()), await host.events()
    assert calls[:3] == pytest.approx([0, 10, 80], abs=0.1)
    assert [trade.good for trade in of_kind(truth, Traded, buyer=0)] == [first, second]
    assert game.missed_deadlines == 1
    assert [line["at"] for line in logs if "Missed" in line["event"]] == ["1:00"]


@virtual
async def test_a_strategy_that_raises_loses_that_turn_only(tmp_path):
    class Stumbles(Dummy):
        turns = 0

        def decide(self, view):
            self.turns += 1
            return super().decide(view) if self.turns > 1 else 1 / 0

    async with server(tmp_path) as host:
        assert (await play(host, Stumbles())).events[-1].utility > 0


@virtual
async def test_a_late_tick_is_waited_for(tmp_path):
    asked, latest = {}, {}

    async def meddle(request, forward):
        reply = await forward(request)
        if request == requests.GetQuote(1):
            # The first time that a new quote is asked for, the one before it is given.
            stale = asked.setdefault(reply.game_time_ms, latest.get("quote", reply))
            asked[reply.game_time_ms] = latest["quote"] = reply
            return stale
        return reply

    async with server(tmp_path, replace(STANDARD, length=70), speed=20) as host:
        async with relay(host, meddle) as port:
            game = await play(host, Dummy(), port=port)
        truth = await host.events()
    assert of_kind(game.events, Quoted, good=Good.IN_1) == of_kind(truth, Quoted, good=Good.IN_1)


@virtual
async def test_a_clock_in_whole_seconds_is_read_to_a_fraction_of_one():
    offset = 1_000_000.7

    async def answer(text):
        name = codec.decode_request(text).name
        now = replies.Time(int(monotonic() + offset))
        return codec.encode_reply(name, replies.User(0) if name == "auth" else now)

    async with answering(answer) as port, logged_in(Login(HOST, port, "me", "x")) as link:
        assert await clock_offset(link) == pytest.approx(offset, abs=0.02)


@virtual
async def test_a_filler_that_never_returns_holds_up_nobody(tmp_path):
    class Stuck:
        def decide(self, view):
            take(1000)

    async with server(
        tmp_path, replace(STANDARD, length=180, agents=3), fill=(Stuck, "dummy")
    ) as host:
        await play(host, strategy("idle"))
        truth = await host.events()
    assert of_kind(truth, Traded, buyer=2)


@virtual
async def test_a_bid_that_the_server_refuses_is_counted_as_rejected(tmp_path):
    async def refuse_bids(request, forward):
        if isinstance(request, requests.SubmitBid):
            raise codec.Refused(Status.BAD_BID_STRING)
        return await forward(request)

    bids = {Good.IN_1: [(1, 800)], Good.OUT_2: [(1, 800)]}
    buyer = SimpleNamespace(decide=lambda view: TravelDecision(bids, wake=1e9))
    async with server(tmp_path, speed=1) as host, relay(host, refuse_bids) as port:
        assert (await play(host, buyer, port=port)).rejected == 2
