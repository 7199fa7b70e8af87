"""A record that is cut anywhere replays and verifies as far as it goes, and no further."""

import gzip
import random
from pathlib import Path

import pytest

from local_server.scm.replay.replay import ScmReplay
from local_server.travel.replay.replay import TravelReplay
from protocol.files import File
from protocol.journal import Recording
from protocol.scm.events import BankStatus, Opened
from protocol.travel.events import Filled, Removed, Traded
from tacbot._games.recordings import read_recording
from tests.samples import FORMATS, ORIGINAL, open_recording

LOG = gzip.decompress((ORIGINAL / "game2.log.gz").read_bytes()).decode().splitlines(keepends=True)


def verified(lines):
    return TravelReplay(read_recording(File(Path("cut"), "".join(lines).encode()))).verify().passed


def kind_of(line):
    """Lines that differ in no more than their numbers are of one kind."""
    fields = line.strip().split(",")
    return fields[1], fields[5] if fields[1] == "b" else len(fields) if fields[1] == "q" else None


def a_few_of_each(kinds, count):
    """Lengths of prefixes that end in each sequence of two kinds."""
    ends = {}
    for end in range(1, len(kinds) + 1):
        ends.setdefault(tuple(kinds[max(end - 2, 0) : end]), []).append(end)
    dice = random.Random(0)
    return [end for alike in ends.values() for end in dice.sample(alike, min(count, len(alike)))]


def prefix(recording, end):
    events, lines = recording.events[:end], recording.lines[:end]
    return Recording(Path("cut"), recording.header, events, lines, original=recording.original)


@pytest.mark.slow
def test_a_real_log_verifies_whatever_kind_of_line_it_is_cut_after():
    ends = a_few_of_each([kind_of(line) for line in LOG], 1)
    assert len(ends) > 30 and [end for end in ends if not verified(LOG[:end])] == []


@pytest.mark.parametrize("end", [1, 2, 5, 12])
def test_a_log_that_stops_during_the_deal_replays_but_has_no_page(command, end):
    Path("cut.log").write_text("".join(LOG[:end]))
    report = command("replay", "cut.log", "--verify", "--csv", "tables", "--json").json
    assert report["verified"] and "cut short at 0:00" in report["problems"][0]
    assert [seat["score"] for seat in report["results"]] == [0] * min(max(end - 2, 0), 8)
    assert command("replay", "cut.log").status == 0
    for option in (("--html", "page.html"), ("--strategy", "dummy")):
        outcome = command("replay", "cut.log", *option)
        assert outcome.status == 2 and "no clients are dealt" in outcome.err


@pytest.mark.parametrize(("field", "more"), [(5, 50), (6, 7)], ids=["quantity", "price"])
def test_a_false_trade_fails_even_as_the_last_line(field, more):
    trades = [n for n, line in enumerate(LOG) if ",t," in line[:16] and ",0.0000," not in line]
    for last in random.Random(field).sample(trades, 12):
        fields = LOG[last].split(",")
        fields[field] = f"{float(fields[field]) + more:g}"
        assert not verified([*LOG[:last], ",".join(fields)])


def test_a_replaced_bid_needs_its_successor_unless_the_cut_took_it():
    last = next(n for n, line in enumerate(LOG) if kind_of(line) == ("b", "r"))
    auction, second = LOG[last].split(",")[4], int(LOG[last].split(",")[0])
    later = f"{second + 60},q,{LOG[18].split(',')[2]},400.0000,0.0000\n"
    assert auction != later.split(",")[2]
    assert verified(LOG[: last + 1]) and not verified([*LOG[: last + 1], later])


@pytest.mark.parametrize("name", ["journal-v1-server", "journal-v1-seat"])
def test_a_journal_verifies_whatever_kind_of_event_it_is_cut_after(name):
    whole = open_recording(FORMATS / f"{name}.jsonl.gz")
    kinds = [
        (type(e), e.good.kind // 2, getattr(e, "why", ""))
        if isinstance(e, Traded | Filled | Removed)
        else type(e)
        for e in whole.events
    ]
    ends = a_few_of_each(kinds, 1)
    assert [end for end in ends if not TravelReplay(prefix(whole, end)).verify().passed] == []


@pytest.mark.parametrize(
    "name", ["journal-v1-scm-server.jsonl.gz", "journal-v1-scm-seat.jsonl.gz", "our-scm.slg.gz"]
)
def test_an_scm_record_verifies_whatever_kind_of_event_it_is_cut_after(name):
    whole = open_recording(FORMATS / name)
    last_of_its_kind = {type(event): end for end, event in enumerate(whole.events, 1)}
    first_of_its_kind = {type(e): end for end, e in reversed([*enumerate(whole.events, 1)])}
    for end in {*last_of_its_kind.values(), *first_of_its_kind.values()}:
        cut = ScmReplay(prefix(whole, end))
        assert cut.verify().passed and cut.results and cut.summary(0), end
        for result, seat in zip(cut.results, cut.market_and_seats()["seats"], strict=True):
            stated = [0, *(day["balance"] for day in seat["days"] if day["balance"] is not None)]
            assert result.score == seat["accounts"].total() == stated[-1], end


def test_a_cut_log_of_the_original_scm_server_is_scored_by_its_last_statements():
    whole = open_recording(ORIGINAL / "scm-short.slg.gz")
    opened = whole.events.index(Opened(6))
    stated = [e.balance for e in whole.events if isinstance(e, BankStatus) and e.day == 6]
    for end in (opened + 1, whole.events.index(Opened(7))):
        assert [seat.score for seat in ScmReplay(prefix(whole, end)).results] == stated
