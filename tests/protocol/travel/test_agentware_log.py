import gzip
from collections import Counter
from pathlib import Path

import pytest

import tacbot
from protocol.travel.events import Closed, Placed, Traded
from tests.samples import FIELD, needs_field_data, of_kind, open_recording

CLIENT, SERVER = FIELD / "client/aw_GAME_2.log.gz", FIELD / "client/applet2.log.gz"


@needs_field_data
def test_it_gives_the_score_trades_bids_and_closings_of_the_servers_log(command):
    report = command("replay", CLIENT, "--verify", "--html", "page.html", "--json").json
    assert report["verified"] and report["problems"] == []
    own, whole = open_recording(CLIENT), open_recording(SERVER)
    seat = whole.header.seats.index("student")
    assert report["results"][0]["score"] == pytest.approx(4117.46, abs=0.005)
    assert tacbot.replay(SERVER).results[seat].score == pytest.approx(4117.46, abs=0.005)

    def facts(events, seat):
        trades = (
            (t.time, t.good, n, t.price)
            for t in of_kind(events, Traded)
            for s, n in t.sides
            if s == seat
        )
        bids = ((bid.id, bid.good) for bid in of_kind(events, Placed, seat=seat))
        return Counter([*trades, *bids, *(c for c in of_kind(events, Closed) if c.good.is_hotel)])

    assert facts(own.events, 0) == facts(whole.events, seat)


@needs_field_data
@pytest.mark.parametrize("end", [50, 700, 2500])
def test_a_log_that_is_cut_replays_as_far_as_it_goes(command, end):
    lines = gzip.decompress(CLIENT.read_bytes()).splitlines()
    Path("aw.log").write_bytes(b"\r\n".join(lines[:end])[:-30])
    assert "cut short" in command("replay", "aw.log", "--verify", "--json").json["problems"][-1]


def test_a_log_without_the_messages_says_what_is_needed(command):
    Path("aw.log").write_text("24/04 11:55:01 INFO aw.TACAgent|Starting up game: 2\n")
    outcome = command("replay", "aw.log")
    assert outcome.status == 2 and "aw_GAME_N.log" in outcome.err
