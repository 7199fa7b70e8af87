"""Whatever a strategy notes or bids, `replay` opens the journal."""

import gzip
from pathlib import Path

import pytest

import tacbot
from local_server.travel.engine import pace
from protocol import files
from protocol.errors import BadInput
from protocol.scm.rules import Rules as ScmRules
from protocol.travel.rules import Rules
from tacbot.scm import ScmDecision
from tacbot.travel import Good, TravelDecision
from tests.recorded import lines

DUEL = Rules(length=40, hotel_period=20, agents=2)
FEW_DAYS = ScmRules(days=3, agents=1)
BIG_NOTES = """
from tacbot.travel import TravelDecision

class BigNotes:
    def decide(self, view):
        return TravelDecision(notes={"table": "x" * 5_000_000, "mood": "calm"})
"""


def deciding(decide):
    return type("Mine", (), {"decide": lambda _, view: decide(view)})


def long_bids(view):
    points = [(1, 1 + view.time / 100 + n / 10) for n in range(100)]
    return TravelDecision({Good.PARK_1: points}, wake=view.time)


def test_long_notes_are_cut_with_a_warning_and_short_ones_stay(command):
    Path("big.py").write_text(BIG_NOTES)
    Path("duel.toml").write_text("length = 40\nhotel_period = 20\nagents = 2")
    outcome = command("play", "--rules", "duel.toml", "--agents", "big.py", "--json")
    assert "Notes cut" in outcome.err and "table" in outcome.err
    journal = Path(outcome.json["journal"])
    assert journal.stat().st_size < 100_000
    assert [line["notes"] for line in lines(journal, "decide", seat=0)] == [{"mood": "calm"}] * 4


@pytest.mark.parametrize(
    "wish",
    [
        {"notes": {str(n): n for n in range(30_000)}},
        {"purchases": range(5000)},
        {"production": [(1, 1)] * 5000},
    ],
    ids=["notes", "purchases", "production"],
)
def test_no_scm_decision_can_flood_a_journal(tmp_path, wish):
    agent = deciding(lambda _: ScmDecision(**wish))
    journal = tacbot.play("scm", agents=[agent], rules=FEW_DAYS, out=tmp_path).journal
    assert journal.stat().st_size < 250_000 and lines(journal, "drop")
    assert tacbot.replay(journal, verify=True).verification.passed


def test_an_scm_rfq_takes_one_offer(tmp_path):
    agent = deciding(lambda view: ScmDecision([(rfq.id, 5) for rfq in view.rfqs[:1]] * 500))
    journal = tacbot.play("scm", agents=[agent], rules=FEW_DAYS, out=tmp_path).journal
    assert [len(line["offers"]) for line in lines(journal, "send_offers")] == [1, 1]


def test_a_seat_that_fills_the_journal_is_slowed_and_its_rival_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(pace, "MAX_HASTY_BYTES", 100_000)
    brisk = deciding(lambda view: TravelDecision(wake=view.time + 1))
    game = tacbot.play(agents=[deciding(long_bids), brisk], rules=DUEL, out=tmp_path)
    assert game.journal.stat().st_size < 150_000
    assert len(lines(game.journal, "decide", seat=1)) == DUEL.length
    assert ["at most every 5 s" in line["text"] for line in lines(game.journal, "notice")] == [True]
    replayed = tacbot.replay(game.journal, verify=True)
    assert replayed.verification.passed and replayed.results == game.results


def test_a_journal_opens_at_any_size_and_another_file_does_not(tmp_path, monkeypatch):
    game = tacbot.play(agents=["dummy"], rules=DUEL, out=tmp_path)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", game.journal.stat().st_size // 2)
    packed, other = tmp_path / "packed", tmp_path / "other"
    packed.write_bytes(gzip.compress(game.journal.read_bytes()))
    assert tacbot.replay(game.journal).results == tacbot.replay(packed).results == game.results
    other.write_bytes(b" " + game.journal.read_bytes())
    with pytest.raises(BadInput, match="the most that is read"):
        tacbot.replay(other)


def test_a_gzip_bomb_is_refused_though_it_begins_as_a_journal(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1 << 20)
    (tmp_path / "bomb").write_bytes(gzip.compress(files.JOURNAL_START + bytes(8 << 20)))
    with pytest.raises(BadInput, match="over 1 MB"):
        tacbot.replay(tmp_path / "bomb")
