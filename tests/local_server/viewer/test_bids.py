"""What came of each bid, held against the `fill` events, which name the bid that traded."""

from collections import Counter

import pytest

from local_server.travel.replay.decisions import decisions
from protocol.travel.events import Filled, Placed, Rejected, Traded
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
