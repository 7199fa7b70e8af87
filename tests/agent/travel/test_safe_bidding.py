"""The ways in which real agents lose points between a wish and a message."""

import asyncio
import math
from dataclasses import dataclass

import pytest
import structlog
from msgspec.structs import replace

from local_server.travel.engine.world import draw_world
from protocol.travel.events import Notice, Placed, Rejected, Scored, Traded
from protocol.travel.goods import Good
from protocol.travel.rules import Rules
from protocol.travel.view import TravelDecision
from protocol.travel.wire import replies, requests
from tests.samples import SHORT, bid, of_kind
from tests.sockets import play, relay, server, virtual

FLIGHT, TICKET = Good.IN_1, Good.MUSEUM_4


@dataclass
class Script:
    wishes: object  # from a view to bids

    def decide(self, view):
        return TravelDecision(self.wishes(view))


def bought(events, good):
    return sum(trade.quantity for trade in of_kind(events, Traded, good=good, buyer=0))


def told(game):
    return " ".join(notice.text for notice in of_kind(game.events, Notice))


async def meddled_game(tmp_path, wishes, meddle, rules=SHORT):
    async with server(tmp_path, rules, speed=60) as host, relay(host, meddle) as port:
        return await play(host, Script(wishes), port=port), await host.events()


@pytest.mark.parametrize("hidden", ["transaction", "transaction and bid", "everything"])
@virtual
async def test_an_unconfirmed_purchase_is_never_made_again(tmp_path, hidden):
    times, receipts = [0], {}

    def wishes(view):
        times.append(view.time)
        return {FLIGHT: [(2 - view.holdings[FLIGHT], 900 + view.time)]}

    async def meddle(request, forward):
        reply = await forward(request)
        if isinstance(reply, replies.Receipt):
            receipts[reply.bid_id] = reply.bid_hash
        if times[-1] < 150 and isinstance(request, requests.TransIDs):
            return replies.Transactions([])
        if times[-1] < 150 and isinstance(request, requests.BidInfo) and hidden != "transaction":
            sent, state = receipts[request.bid_id], 2 if hidden == "everything" else 0
            return replies.BidStatus(sent, sent, 0, state, 0, 0)
        return reply

    game, truth = await meddled_game(tmp_path, wishes, meddle)
    assert bought(truth, FLIGHT) == bought(game.events, FLIGHT) == 2
    assert game.events[-1].score == of_kind(truth, Scored, seat=0)[0].score


@virtual
async def test_a_purchase_whose_reply_is_slow_is_not_made_again(tmp_path):
    async def meddle(request, forward):
        reply = await forward(request)
        if isinstance(request, requests.SubmitBid):
            await asyncio.sleep(1)
        return reply

    _, truth = await meddled_game(
        tmp_path, lambda v: {FLIGHT: [(2 - v.holdings[FLIGHT], 900)]}, meddle
    )
    assert bought(truth, FLIGHT) == 2


@virtual
async def test_a_bid_filled_in_part_just_before_its_replacement_is_bid_for_the_rest(tmp_path):
    start = draw_world(0, SHORT).tickets[0][-1]

    def wishes(view):
        return {TICKET: [(start + 3 - view.holdings[TICKET], 60 if view.bids[TICKET] else 50)]}

    async with server(tmp_path, speed=60, wait=0.5) as host, host.login("rival") as rival:
        sales = ["((-1 50))"]

        async def meddle(request, forward):
            if isinstance(request, requests.ReplaceBid) and sales:
                await rival.ask(requests.SubmitBid(request.auction_id, sales.pop()))
            reply = await forward(request)
            if isinstance(request, requests.NextGame):
                await rival.ask(request)
            return reply

        async with relay(host, meddle) as port:
            game = await play(host, Script(wishes), port=port)
        truth = await host.events()
    assert [b.points for b in of_kind(truth, Placed, seat=0)] == [bid((3, 50)), bid((2, 60))]
    assert [rejection.reason for rejection in of_kind(truth, Rejected)] == [20]
    assert game.rejected == 1 and "cut to buy 2 at 60" in told(game)


@virtual
async def test_a_flight_filled_by_a_move_is_not_bought_twice_though_its_hash_is_stale(tmp_path):
    walks = draw_world(0, SHORT).flight_prices
    flight = Good(max(range(8), key=lambda f: walks[f][0] - min(walks[f][:12])))
    low, shown = min(walks[flight][:12]) + 0.5, {}

    def wishes(view):
        """Two flights: one at a price that a move will meet, and at last the rest at any price."""
        if view.time < 140:
            return {} if view.bids[flight] else {flight: [(1, low), (1, 1)]}
        return {flight: [(2 - view.holdings[flight], 900)]}

    async def meddle(request, forward):
        """As the original: a move's fill shows in no string, and any hash passes."""
        assert not isinstance(request, requests.ReplaceBid)
        reply = await forward(request)
        if isinstance(request, requests.BidInfo):
            first = shown.setdefault(request.bid_id, reply.bid_hash)
            return replace(reply, bid_string=first, bid_hash=first)
        return reply

    game, truth = await meddled_game(tmp_path, wishes, meddle)
    assert of_kind(truth, Traded, good=flight)[0].price == low
    assert bought(truth, flight) == bought(game.events, flight) == 2
    assert "has not" not in told(game)


@virtual
async def test_a_hotel_bid_that_would_not_beat_the_quote_is_repaired_or_withheld(tmp_path):
    rules = Rules(length=180, hotel_period=20, rooms=4)
    closings = draw_world(0, rules).closings
    kept, dropped = sorted(closings, key=closings.get)[-2:]

    def wishes(view):
        if not view.quotes[kept].ask or not view.quotes[dropped].ask:
            return {kept: [(4, 100)], dropped: [(4, 100)]}
        return {kept: [(1, 300)], dropped: [(1, 50)]} if view.time < 100 else {}

    with structlog.testing.capture_logs() as logs:
        async with server(tmp_path, rules, speed=30) as host:
            game, truth = await play(host, Script(wishes)), await host.events()
    assert not of_kind(truth, Rejected)
    assert of_kind(truth, Placed, good=kept)[1].points == bid((1, 300), (3, 101))
    assert len(of_kind(truth, Placed, good=dropped)) == 1
    why = "the ask is 100, so a new bid needs 4 at 101 or more"
    for words in (f"repaired to buy 1 at 300, buy 3 at 101: {why}", f"withheld: {why}"):
        assert words in told(game) and any(words in line["event"] for line in logs)


@virtual
async def test_a_hotel_bid_that_a_quote_overtakes_is_repaired_and_sent_again(tmp_path):
    rules, hotel = Rules(length=280, hotel_period=30, flight_period=3, rooms=4), Good.GOOD_1

    def wishes(view):
        return {hotel: [(1, 300)] if view.bids[hotel] else [(4, 100)]} if view.time < 30 else {}

    async def meddle(request, forward):
        while isinstance(request, requests.ReplaceBid):
            if (await forward(requests.GetQuote(request.auction_id))).last_ask_price:
                break
            await asyncio.sleep(0.02)
        return await forward(request)

    async with server(tmp_path, rules, speed=30) as host, relay(host, meddle) as port:
        game, truth = await play(host, Script(wishes), port=port), await host.events()
    assert (
        [rejection.reason for rejection in of_kind(truth, Rejected)] == [21] * game.rejected == [21]
    )
    assert of_kind(truth, Placed)[-1].points == bid((1, 300), (3, 101))


@virtual
async def test_a_negative_or_nan_price_is_refused_in_words(tmp_path):
    wishes = {FLIGHT: [(1, -5)], TICKET: [(1, math.nan)], Good.PARK_1: [(1, 5)]}
    async with server(tmp_path) as host:
        game, truth = await play(host, Script(lambda _: wishes)), await host.events()
    assert [placed.good for placed in of_kind(truth, Placed)] == [Good.PARK_1]
    assert "in_1 refused: its price is -5, which is negative" in told(game)
    assert "museum_4 refused: its price is nan, which is not a number" in told(game)
