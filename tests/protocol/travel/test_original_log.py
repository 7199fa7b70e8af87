import gzip

import pytest

from protocol.errors import BadInput
from protocol.travel.clients import Client
from protocol.travel.events import Closed, Dealt, Quoted
from protocol.travel.goods import Good
from tests.samples import ORIGINAL, of_kind, open_recording

LOG = gzip.decompress((ORIGINAL / "game2.log.gz").read_bytes()).decode()


def read(tmp_path, text):
    (tmp_path / "log").write_text(text, encoding="utf-8", newline="")
    return open_recording(tmp_path / "log")


def test_seats_clients_and_endowments_are_read(tmp_path):
    recording = read(tmp_path, LOG)
    assert recording.header.seats[:3] == ("dummy", "dummy0", "fool")
    deal = of_kind(recording.events, Dealt)[0]
    assert deal.clients[0] == Client(2, 3, 61, (163, 103, 146))
    assert deal.tickets == (2, 2, 0, 0, 4, 0, 0, 0, 0, 4, 0, 0)
    assert not recording.problems


def test_the_last_flight_quote_is_a_closing_and_no_move(tmp_path):
    events = read(tmp_path, LOG).events
    assert [q.time for q in of_kind(events, Quoted, good=Good.IN_1)] == list(range(0, 540, 10))
    assert len(of_kind(events, Closed)) == 28


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: "\n\n" + text.replace("\n", " \n\n"),
        lambda text: text.replace(",", ", "),
        lambda text: text.rstrip(),
        lambda text: text.replace(",v,", ",unknown,"),
    ],
)
def test_a_resaved_log_gives_the_same_events(tmp_path, resave):
    assert read(tmp_path, resave(LOG)).events == read(tmp_path, LOG).events


def test_half_a_last_line_is_dropped_though_it_looks_whole(tmp_path):
    cut = LOG.index(",b,765,-1,29,s,2,4,1000.0000") + len(",b,765,-1,29,s,2,4,10")
    recording = read(tmp_path, LOG[:cut])
    assert isinstance(recording.events[-1], Quoted)
    assert "cut in the middle of line 87" in recording.problems[0]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [("q,29,x,0", "line 79: cannot be read"), ("q,29", "line 79.*missing"), ("q,99,1,0", "id 99")],
)
def test_a_damaged_line_is_named(tmp_path, damage, cause):
    with pytest.raises(BadInput, match=cause):
        read(tmp_path, LOG.replace("q,29,282.0000,0.0000", damage, 1))
