import gzip
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from msgspec.structs import replace

from local_server.travel.replay.rerun import verify
from protocol.journal import Header, Recording
from protocol.travel.bids import Point
from protocol.travel.events import Placed
from protocol.travel.rules import STANDARD
from tests.samples import ORIGINAL, SHORT, open_recording, played


def as_recording(events):
    header = Header(game="travel", seats=("x",) * 8)
    return Recording(Path(), header, list(events), list(range(len(events))))


def short_game():
    return played("roxybot*2", "dummy*6", rules=SHORT)


@pytest.mark.parametrize("game", [1, 2, 3])
def test_the_originals_bids_give_its_trades_and_its_hotel_ties_need_no_guess(game):
    difference, guessed = verify(open_recording(ORIGINAL / f"game{game}.log.gz"), STANDARD)
    assert difference is None
    assert not any(count for good, count in guessed.items() if not good.is_ticket)


@settings(max_examples=60)
@given(st.data(), st.sampled_from([(0, 0.0001), (0, -0.5), (0, 50), (1, 0)]))
def test_any_one_bid_altered_is_found(data, change):
    events = list(short_game())
    line = data.draw(st.sampled_from([i for i, e in enumerate(events) if isinstance(e, Placed)]))
    (quantity, price), *rest = events[line].points
    altered = Point(quantity * (1 + change[0]), price + change[1])
    events[line] = replace(events[line], points=(altered, *rest))
    assert verify(as_recording(events), SHORT)[0].line >= line


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("b,765,-1,29,s,2,4,1000.0000", "b,765,-1,29,s,2,4,281.9999"),
        ("b,772,-1,37,s,2,1,40.0000", "b,772,-1,37,s,2,1,40.0001"),
        ("t,-1,auction,29,4,282.0000", "t,-1,auction,29,4,282.0001"),
    ],
)
def test_guessing_lost_digits_cannot_excuse_a_printed_one(tmp_path, true, false):
    text = gzip.decompress((ORIGINAL / "game2.log.gz").read_bytes()).decode()
    (tmp_path / "log").write_text(text.replace(true, false, 1))
    assert verify(open_recording(tmp_path / "log"), STANDARD)[0] is not None
