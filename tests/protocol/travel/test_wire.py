import contextlib
import re

import pytest
from hypothesis import given, strategies as st

from protocol.errors import ProtocolError
from protocol.travel.goods import Good
from protocol.travel.wire import codec, requests
from protocol.travel.wire.bid_string import format_bid, parse_bid
from protocol.travel.wire.framing import MAX_REQUEST_BYTES, Splitter, frame
from protocol.travel.wire.setup import (
    list_auctions,
    list_parameters,
    read_auctions,
    read_parameters,
)
from tests.samples import ORIGINAL, bid, exchanges, open_recording

CAPTURES = ["probe", "dummyagent"]


def read_and_write_again(request_text, reply_text):
    try:
        name = codec.decode_request(request_text).name
        return codec.encode_reply(name, codec.decode_reply(name, reply_text))
    except codec.Malformed as error:
        return codec.encode_error(error)
    except codec.Refused as refusal:
        return codec.encode_reply(refusal.name, refusal.status)


@pytest.mark.parametrize("capture", CAPTURES)
def test_every_captured_reply_is_read_and_written_again_byte_for_byte(capture):
    assert len(exchanges(capture)) > 400
    for request, reply in exchanges(capture):
        assert read_and_write_again(request, reply) == reply


def test_the_captures_hold_every_kind_of_request():
    texts = [request for capture in CAPTURES for request, _ in exchanges(capture)]
    assert {name for text in texts for name in re.findall(r"^<(\w+)", text)} >= set(codec.REQUESTS)


def test_every_request_of_agentware_survives_a_round_trip():
    for text, _ in exchanges("dummyagent"):
        request = codec.decode_request(text)
        assert codec.decode_request(codec.encode_request(request)) == request


@pytest.mark.parametrize("capture", CAPTURES)
def test_a_stream_split_at_every_byte_gives_the_same_messages(capture):
    texts = [text for pair in exchanges(capture) for text in pair] + ["<a>größe</a>"]
    stream, splitter = b"".join(map(frame, texts)), Splitter(MAX_REQUEST_BYTES)
    assert [text for i in range(len(stream)) for text in splitter.feed(stream[i : i + 1])] == texts


def test_a_stream_split_at_any_one_byte_gives_the_same_messages():
    texts = [text for pair in exchanges("probe")[:12] for text in pair]
    stream = b"".join(map(frame, texts))
    for cut in range(len(stream)):
        splitter = Splitter(MAX_REQUEST_BYTES)
        assert splitter.feed(stream[:cut]) + splitter.feed(stream[cut:]) == texts


def test_a_request_of_40960_bytes_is_too_long():
    assert Splitter(MAX_REQUEST_BYTES).feed(b"x" * 40_959 + b"\0")
    with pytest.raises(ProtocolError):
        Splitter(MAX_REQUEST_BYTES).feed(b"x" * 40_960)


def test_bid_strings_are_read_as_the_original_read_them():
    checked = 0
    for request, reply in exchanges("probe"):
        if not request.startswith("<submitBid") or "NaN" in request:
            continue
        if bid_hash := re.search("<bidHash>(.*?)<", reply):
            assert format_bid(parse_bid(codec.decode_request(request).bid_string)) == bid_hash[1]
            checked += 1
        elif "<commandStatus>16<" in reply:
            with pytest.raises(ValueError):
                parse_bid(codec.decode_request(request).bid_string)
            checked += 1
    assert checked > 60


@pytest.mark.parametrize(
    "text", ["1 NaN", "1 Infinity", "1 1e999", "1e999 1", "1 0x1p99999", "1 1_0"]
)
def test_a_price_or_quantity_that_is_no_real_number_is_refused(text):
    with pytest.raises(ValueError):
        parse_bid(text)


@given(st.lists(st.tuples(st.integers(-99, 99).filter(bool), st.integers(0, 10**9))))
def test_a_bid_with_four_decimals_survives_the_wire(points):
    original = bid(*((quantity, price / 10_000) for quantity, price in points))
    assert parse_bid(format_bid(original)) == original


def reply_to(name):
    return next(reply for request, reply in exchanges("dummyagent") if f"<{name}>" in request)


def test_the_setup_messages_agree_with_the_log_of_the_same_game():
    recording = open_recording(ORIGINAL / "game1.log.gz")
    deal = recording.events[1 + recording.header.seats.index("dummy")]
    parameters = codec.decode_reply("getGameParams", reply_to("getGameParams"))
    assert read_parameters(parameters) == (deal.clients, deal.tickets)
    assert list_parameters(deal.clients, deal.tickets) == parameters
    auctions = codec.decode_reply("getGameAuctionIDs", reply_to("getGameAuctionIDs"))
    assert read_auctions(auctions)[Good.GOOD_1] == 9
    assert list_auctions(1) == auctions.auction_ids


PIECES = ["<", ">", "/", "?", " ", "1", "x", "list", "ids", "transIDs", "transID", "commandStatus"]
TAGS = [f"<{slash}{name}>" for name in PIECES[7:] for slash in ("", "/")]


@given(st.lists(st.sampled_from(PIECES + TAGS * 2)).map("".join))
def test_rubbish_is_a_protocol_error_and_nothing_worse(text):
    with contextlib.suppress(ProtocolError):
        assert isinstance(codec.decode_request(text), requests.Request)
    with contextlib.suppress(ProtocolError):
        assert isinstance(codec.decode_reply("transIDs", f"<transIDs>{text}</transIDs>").ids, list)


def test_a_login_never_shows_its_password():
    assert "hunter2" not in repr(requests.Auth("me", "hunter2"))
