"""What came of each bid, held against the `fill` events, which name the bid that traded."""

from collections import Counter
from itertools import pairwise

import pytest

from local_server.travel.replay.decisions import decisions
from protocol.travel.events import Filled, Placed, Rejected, Traded
from protocol.travel.state import Ledger
from tacbot._games.recordings import open_replay
from tests.recorded import journal_of
from tests.samples import FORMATS, ORIGINAL


@pytest.mark.parametrize("log", [None, "game2.log.gz"])
def test_a_trade_goes_to_the_bid_that_the_auction_filled(log):
    recording = open_replay(ORIGINAL / log if log else journal_of("travel")).recording
    filled = {event.id for event in recording.events if isinstance(event, Filled)}
    for seat in range(8):
        sent = [e for e in recording.events if isinstance(e, Placed | Rejected) and e.seat == seat]
        bids = [bid for *_, bids in decisions(recording, seat) for bid in bids if bid.points]
        assert [(bid.rejected, bool(bid.trades)) for bid in bids] == [
            (isinstance(event, Rejected), event.id in filled) for event in sent if event.points
        ]
    assert filled


@pytest.mark.parametrize(
    "record", [FORMATS / "journal-v1-seat.jsonl.gz", ORIGINAL / "game1.log.gz"]
)
def test_a_seats_bids_have_all_its_trades_between_them(record):
    recording = open_replay(record).recording
    bids = [bid for *_, bids in decisions(recording, 0) for bid in bids]
    trades = [event for event in recording.events if isinstance(event, Traded)]
    made = [(t.good, t.quantity, t.price) for t in trades if t.buyer == 0]
    made += [(t.good, -t.quantity, t.price) for t in trades if t.seller == 0]
    assert Counter((bid.good, *trade) for bid in bids for trade in bid.trades) == Counter(made)
    assert made


@pytest.mark.parametrize("record", [None, ORIGINAL / "game2.log.gz"], ids=["ours", "original"])
def test_the_bids_that_have_not_left_are_those_that_the_seats_view_has(record):
    recording, seen = open_replay(record or journal_of("travel")).recording, 0
    sent = [[bid for *_, bids in decisions(recording, seat) for bid in bids] for seat in range(8)]
    ledger = Ledger(8)
    for event, following in pairwise(recording.events):
        ledger.apply(event)
        if following.time // 10 > event.time // 10:
            for account, bids in zip(ledger.accounts, sent, strict=True):
                live = (b for b in bids if b.points and not b.rejected and b.time <= event.time)
                standing = [b.good for b in live if b.until is None or b.until > event.time]
                assert sorted(standing) == [good for good, bid in enumerate(account.bids) if bid]
                seen += len(standing)
    assert seen > 100
