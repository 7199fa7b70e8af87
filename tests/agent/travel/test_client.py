"""Whole games over real sockets."""

import asyncio
import threading
import time

import pytest
import structlog
from msgspec.structs import replace

from agent import live
from agent.live import Login, Scribe
from agent.travel.client import Client
from agent.travel.link import logged_in
from agent.travel.simple import Dummy
from protocol.errors import BadInput, TacError
from protocol.travel.events import Dealt, Notice, Quoted, Scored, Traded
from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD
from protocol.travel.view import TravelDecision
from protocol.travel.wire import codec, replies, requests
from tacbot._replay import open_replay
from tests.samples import of_kind, open_recording, strategy
from tests.sockets import HOST, answering, join, play, relay, server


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
    for journal in tmp_path.iterdir():
        assert open_replay(journal).verify().passed
        assert "secret" not in journal.read_text()


async def test_two_games_in_a_row_each_start_from_a_clean_slate(tmp_path):
    async with server(tmp_path) as host, host.login("me") as link:
        client = Client(link, Scribe(tmp_path))
        games = [await client.play(Dummy()) for _ in range(2)]
        truths = [await host.events() for _ in games]
    assert [game.id for game in games] == [1, 2]
    assert of_kind(games[0].events, Dealt) != of_kind(games[1].events, Dealt)
    for game, truth in zip(games, truths, strict=True):
        assert game.events[-1].score == of_kind(truth, Scored, seat=0)[0].score > 0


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


async def test_a_strategy_that_overruns_a_closing_is_counted_and_the_game_ends(tmp_path):
    released = threading.Event()

    class Stuck:
        def decide(self, view):
            released.wait()

    async with server(tmp_path, speed=45) as host:
        game = await play(host, Stuck())
    released.set()
    assert game.missed_deadlines == 3
    assert "Missed the deadline at 1:00" in of_kind(game.events, Notice)[0].text


async def test_a_strategy_that_raises_loses_that_turn_only(tmp_path):
    class Stumbles(Dummy):
        turns = 0

        def decide(self, view):
            self.turns += 1
            return super().decide(view) if self.turns > 1 else 1 / 0

    async with server(tmp_path) as host:
        assert (await play(host, Stumbles())).events[-1].utility > 0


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


async def test_a_clock_in_whole_seconds_is_read_to_a_fraction_of_one():
    offset = 1_000_000.7

    async def answer(text):
        name = codec.decode_request(text).name
        now = replies.Time(int(time.monotonic() + offset))
        return codec.encode_reply(name, replies.User(0) if name == "auth" else now)

    async with answering(answer) as port, logged_in(Login(HOST, port, "me", "x")) as link:
        assert await link.clock_offset() == pytest.approx(offset, abs=0.2)


async def test_a_wrong_password_is_bad_input():
    async def answer(text):
        return codec.encode_reply("auth", 2)

    async with answering(answer) as port:
        with pytest.raises(BadInput, match='refused "me": wrong name or password'):
            await logged_in(Login(HOST, port, "me", "x")).__aenter__()


@pytest.mark.parametrize("habit", ["silent", "echo", "hangs up"])
async def test_a_server_of_another_kind_is_named_without_showing_the_password(monkeypatch, habit):
    monkeypatch.setattr(live, "LOGIN_SECONDS", 0.3)

    async def answer(text):
        if habit == "silent":
            await asyncio.sleep(5)
        return f"<tacerror>{text.replace('<', '')}</tacerror>" if habit == "echo" else None

    async with answering(answer) as port:
        with pytest.raises(TacError, match="does not answer a login") as error:
            await logged_in(Login(HOST, port, "me", "hunter2")).__aenter__()
    assert "hunter2" not in str(error.value)


async def test_a_connection_lost_in_a_game_is_an_error_that_leaves_the_journal(tmp_path):
    async with server(tmp_path, speed=10) as host, host.login("me") as upstream:

        async def answer(text):
            request = codec.decode_request(text)
            if isinstance(request, requests.SubmitBid):
                return None
            try:
                return codec.encode_reply(request.name, await upstream.ask(request))
            except codec.Refused as refusal:
                return codec.encode_reply(request.name, refusal.status)

        async with answering(answer) as port:
            with pytest.raises(TacError, match=r"connection .* is lost"):
                await play(host, Dummy(), port=port)
    assert "cut short" in open_recording(tmp_path / "travel-game1-me.jsonl").problems[0]


async def test_a_second_agent_under_the_same_name_is_noticed_at_both_ends(tmp_path):
    with structlog.testing.capture_logs() as logs:
        async with server(tmp_path, speed=45, wait=0.5) as host, host.login("me") as twin:

            async def buy():
                await join(twin)
                await asyncio.sleep(1)
                await twin.ask(requests.SubmitBid(1, "((1 900))"))

            await asyncio.gather(play(host, strategy("idle")), buy())
    said = " ".join(line["event"] for line in logs)
    assert "two connections play under one name" in said and "another agent use this name" in said


async def test_a_filler_that_never_returns_holds_up_nobody(tmp_path):
    released = threading.Event()

    class Stuck:
        def decide(self, view):
            released.wait()

    async with server(
        tmp_path, replace(STANDARD, length=180, agents=3), fill=(Stuck, "dummy")
    ) as host:
        await play(host, strategy("idle"))
        truth = await host.events()
    released.set()
    assert of_kind(truth, Traded, buyer=2)
