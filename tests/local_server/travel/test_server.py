import asyncio
import re

import pytest
import structlog

from protocol.clock import wall_time
from protocol.travel.events import Placed
from protocol.travel.rules import Rules
from protocol.travel.wire import requests
from protocol.travel.wire.codec import Refused
from protocol.travel.wire.framing import frame
from tests.samples import exchanges, of_kind
from tests.sockets import HOST, join, server, virtual

TICKET = 28
STANDING_STILL = {"rules": Rules(), "speed": 1, "wait": 0}


async def converse(port, texts):
    reader, writer = await asyncio.open_connection(HOST, port)
    writer.write(b"".join(map(frame, texts)))
    replies = [(await reader.readuntil(b"\0"))[:-1].decode() for _ in texts]
    writer.close()
    return replies


async def status_of(asking):
    with pytest.raises(Refused) as refusal:
        await asking
    return refusal.value.status


def tags(text):
    """A reply's tags in their order, without our additions or a list's repeats."""
    ours = {"timeMs", "speed", "rules", "gameTimeMs"}
    return list(dict.fromkeys(tag for tag in re.findall(r"<(\w+)>", text) if tag not in ours))


LOGIN = "<auth><userName>me</userName><userPW>x</userPW></auth>"


@virtual
async def test_malformed_requests_get_the_originals_replies(tmp_path):
    fixed = r"tacerror|commandStatus>(11|14|16|17|18)<"
    pairs = [pair for pair in exchanges("probe")[:330] if re.search(fixed, pair[1])]
    assert len(pairs) > 35
    async with server(tmp_path, **STANDING_STILL) as host, host.login("me") as link:
        await join(link)
        replies = await converse(host.port, [LOGIN, *(request for request, _ in pairs)])
    assert replies[1:] == [reply for _, reply in pairs]


@virtual
async def test_replies_have_the_originals_fields_in_its_order(tmp_path):
    fullest = {}
    for _, reply in exchanges("probe"):
        fullest[tags(reply)[0]] = max(tags(reply), fullest.get(tags(reply)[0], []), key=len)
    game, first = "<gameID>1</gameID>", "<bidID>1</bidID>"
    bid = "<auctionID>1</auctionID><bidString>((1 900)(1 1))</bidString>"
    asked = [
        LOGIN,
        *(f"<{name}>{game}" for name in ("getGameAuctionIDs", "getGameConsts", "getGameParams")),
        f"<submitBid>{bid}",
        f"<replaceBid>{bid}{first}<bidHash>((1 1.0000))",
        *(f"<{name}>{first}" for name in ("bidInfo", "recoverStaticBidInfo")),
        *(f"<{name}/>" for name in ("serverTime", "nextGame", "joinGame", "checkGame")),
        *(f"<{name}/>" for name in ("recoverBidIDs", "transIDs", "initialLastTransID")),
        "<transInfo><transID>1",
        "<getQuote><auctionID>9",
        "<withdrawBid><auctionID>1",
        "<quit/>",
    ]
    async with server(tmp_path, **STANDING_STILL) as host, host.login("me") as link:
        await join(link)
        for reply in await converse(host.port, asked):
            assert tags(reply) == fullest[tags(reply)[0]]


@virtual
async def test_replacing_follows_the_originals_checks(tmp_path):
    async with (
        server(tmp_path, rules=Rules(), speed=1) as host,
        host.login("a") as seller,
        host.login("b") as buyer,
    ):
        await asyncio.gather(join(seller), join(buyer))
        offer = await seller.ask(requests.SubmitBid(TICKET, "((-3 25))"))
        filled = await buyer.ask(requests.SubmitBid(TICKET, "((1 30))"))
        assert filled.bid_hash == "((1 30.0000))"
        status = await seller.ask(requests.BidInfo(offer.bid_id))
        assert (status.bid_hash, status.processing_state) == ("((-2 25.0000))", 4)

        async def reason(link, old, bid_hash):
            request = requests.ReplaceBid(TICKET, "((1 1))", bid_hash, old.bid_id)
            return (await link.ask(request)).reject_reason

        assert await reason(seller, offer, offer.bid_hash) == 20
        assert await reason(seller, offer, status.bid_hash) == 0
        assert await reason(seller, offer, status.bid_hash) == 22
        assert await reason(buyer, filled, "()") == 0
        assert await status_of(reason(buyer, offer, "()")) == 13
        assert await status_of(buyer.ask(requests.BidInfo(offer.bid_id))) == 13
        [number] = (await seller.ask(requests.TransIDs())).ids
        sale = await seller.ask(requests.TransInfo(number))
        assert (sale.quantity, sale.price, sale.trade_party_id) == (-1, 25, "1")


@virtual
async def test_hqw_is_told_only_for_the_bid_that_was_cleared(tmp_path):
    # In a twelve-minute game no hotel closes at the first clearing.
    async with server(tmp_path, Rules(length=720), speed=60) as host, host.login("me") as link:
        await join(link)
        old = await link.ask(requests.SubmitBid(9, "((3 50))"))
        while not (await link.ask(requests.GetQuote(9))).last_quote_time:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        new = await link.ask(requests.SubmitBid(9, "((4 50))"))
        quotes = await link.ask_all(requests.GetQuote(9, n) for n in (old.bid_id, new.bid_id, None))
    assert [quote.hypothetical_quantity_won for quote in quotes] == [3, None, None]


@virtual
async def test_a_user_with_no_seat_cannot_bid_or_look(tmp_path):
    async with server(tmp_path) as host, host.login("a") as seated, host.login("b") as stranger:
        await join(seated)
        assert await status_of(stranger.ask(requests.SubmitBid(1, "((1 900))"))) == 11
        assert await status_of(stranger.ask(requests.GetGameParams(1))) == 5
        assert await status_of(stranger.ask(requests.GetGameParams(2))) == 7
        [nobody] = await converse(host.port, ["<submitBid><auctionID>1<bidString>1 900"])
        assert "<commandStatus>11<" in nobody
        assert not of_kind(await host.events(), Placed)


@virtual
async def test_a_finished_game_answers_until_the_next_one_starts(tmp_path):
    async with server(tmp_path, speed=900, wait=1) as host, host.login("me") as link:
        await join(link)
        await host.events()
        assert (await link.ask(requests.NextGame())).game_id == 2
        assert (await link.ask(requests.GetQuote(1))).auction_status == 3
        assert await status_of(link.ask(requests.SubmitBid(1, "((1 900))"))) == 12
        assert (await join(link)).auction_ids[0].id == 29
        assert await status_of(link.ask(requests.GetGameParams(1))) == 10


@virtual
async def test_an_agent_that_finds_the_game_full_gets_another(tmp_path):
    async with server(tmp_path, Rules(agents=1), wait=60) as host:
        games = []
        for name in "aba":
            async with host.login(name) as link:
                games.append((await link.ask(requests.NextGame())).game_id)
    assert games == [1, 2, 1]


@virtual
async def test_only_an_agent_that_may_not_keep_up_is_warned_about(tmp_path):
    with structlog.testing.capture_logs() as logs:
        async with server(tmp_path) as host, host.login("java") as java, host.login("us") as us:
            await java.ask(requests.NextGame())
            await us.ask(requests.NextGame(any_speed=1))
    assert [line["agent"] for line in logs if line["log_level"] == "warning"] == ["java"]


@virtual
async def test_an_endless_request_closes_its_own_connection_only(tmp_path):
    async with server(tmp_path) as host, host.login("me") as link:
        with pytest.raises((asyncio.IncompleteReadError, ConnectionError)):
            await converse(host.port, ["x" * 50_000])
        assert (await link.ask(requests.ServerTime())).time == pytest.approx(wall_time(), abs=2)


@virtual
async def test_numbers_that_are_no_price_or_quantity_get_status_16(tmp_path):
    bad = ["1 -1", "1 NaN", "1 Infinity", "1 1e10", "1 ten", "1e7 1", "-1e7 1", "NaN 1", "0.5 1"]
    async with server(tmp_path, **STANDING_STILL) as host, host.login("me") as link:
        await join(link)
        for points in (*bad, "(1 1)" * 129):
            assert await status_of(link.ask(requests.SubmitBid(TICKET, points))) == 16
        assert (await link.ask(requests.SubmitBid(1, "-1 900"))).reject_reason == 8
        assert (await link.ask(requests.SubmitBid(TICKET, "(1 1)" * 128))).reject_reason == 0


@virtual
async def test_entities_doctypes_and_endless_nesting_are_refused(tmp_path):
    asked = [
        '<!DOCTYPE a [<!ENTITY b "bb">]><serverTime/>',
        "<auth><userName>&b;</userName><userPW>x</userPW></auth>",
        "<auth><userName>&#60;</userName><userPW>x</userPW></auth>",
        "<serverTime>" + "<a>" * 100,
        "<auth><userName>me</userName><userPW>salt&pepper</userPW></auth>",
    ]
    async with server(tmp_path) as host:
        replies = await converse(host.port, asked)
    assert [tags(reply)[0] for reply in replies] == ["tacerror"] * 4 + ["auth"]


@virtual
async def test_no_request_shows_or_changes_what_is_another_seats(tmp_path):
    async with server(tmp_path, Rules(), 1) as host, host.login("a") as a, host.login("b") as b:
        await asyncio.gather(join(a), join(b))
        flight = await a.ask(requests.SubmitBid(1, "1 900"))
        ticket = await a.ask(requests.SubmitBid(TICKET, "1 5"))
        hotel = await a.ask(requests.SubmitBid(9, "2 5"))
        [trade] = (await a.ask(requests.TransIDs())).ids
        await asyncio.sleep(61)
        prying = {
            requests.BidInfo(flight.bid_id): 13,
            requests.RecoverStaticBidInfo(ticket.bid_id): 13,
            requests.ReplaceBid(TICKET, "1 1", ticket.bid_hash, ticket.bid_id): 13,
            requests.WithdrawBid(TICKET): 15,
            requests.TransInfo(trade): 14,
        }
        assert {request: await status_of(b.ask(request)) for request in prying} == prying
        assert not (await b.ask(requests.TransIDs())).ids
        assert not (await b.ask(requests.RecoverBidIDs())).auction_bid_ids
        rooms = [await one.ask(requests.GetQuote(9, hotel.bid_id)) for one in (a, b)]
        assert [quote.hypothetical_quantity_won for quote in rooms] == [2, None]
        assert await a.ask(requests.GetGameParams(1)) != await b.ask(requests.GetGameParams(1))
        assert (await a.ask(requests.BidInfo(ticket.bid_id))).processing_state == 2
