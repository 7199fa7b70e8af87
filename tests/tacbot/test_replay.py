import csv
import gzip
import json
import math
from pathlib import Path

import pytest
import structlog

import tacbot
from local_server.travel.replay.price_history import load_history
from tacbot.travel import Good, TravelDecision
from tests.samples import FIELD, FORMATS, ORIGINAL, SHORT, needs_field_data


def real_games():
    for folder in (ORIGINAL, FIELD):
        if folder.is_dir():
            for name, scores in json.loads((folder / "scores.json").read_text()).items():
                yield pytest.param(next(folder.glob(f"{name}*")), scores, id=name)


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("games")
    return tacbot.play(agents=["roxybot*2", "dummy*6"], seed=4, rules=SHORT, out=folder).journal


def rewritten(journal, change):
    Path("copy.jsonl").write_text(change(journal.read_text()))
    return "copy.jsonl"


@pytest.mark.parametrize(("log", "scores"), list(real_games()))
def test_every_real_log_gives_the_servers_scores_to_the_cent_and_verifies(command, log, scores):
    outcome = command("replay", log, "--verify", "--json")
    assert outcome.status == 0 and outcome.json["verified"] and not outcome.json["problems"]
    results = {seat.pop("agent"): seat for seat in outcome.json["results"]}
    assert results == {agent: pytest.approx(parts, abs=0.005) for agent, parts in scores.items()}


@needs_field_data
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("course2014-01-cut", ["cut in the middle of line 1812", "cut short at 4:10"]),
        (
            "course2014-12-stalled",
            ["nothing happens from 370 s to 540 s", "2 hotels close at once"],
        ),
        ("course2014-20-suspended", ["50 s into the game its clock jumps 114 minutes"]),
        ("course2017-13-unscored", ["unscored"]),
    ],
)
def test_each_odd_log_is_told_what_is_wrong_with_it(command, name, words):
    outcome = command("replay", FIELD / "odd" / f"{name}.log.gz", "--verify")
    assert outcome.status == 0 and "Standings" in outcome.out
    assert all(phrase in outcome.out for phrase in words)


def test_the_summary_has_the_closings_the_trips_and_the_standings(command):
    told = command("replay", ORIGINAL / "game2.log.gz", "--seat", "FOOL").out
    assert "Clients of seat 2, fool" in told and "3513.50" in told
    assert all(f"{minute}:00" in told for minute in range(1, 9))


def test_a_journal_with_one_bid_altered_fails_verification(command, journal):
    assert command("replay", journal, "--verify").status == 0
    altered = rewritten(journal, lambda text: text.replace(",800.0]]", ",100.0]]", 1))
    outcome = command("replay", altered, "--verify", "--json")
    assert outcome.status == 1 and outcome.json["verified"] is False
    assert outcome.err.count("\n") == 1 and "fails verification. Line " in outcome.err


def test_a_score_that_the_trades_do_not_give_fails_verification(command, journal):
    altered = rewritten(journal, lambda text: text.replace('"penalty":0', '"penalty":200', 1))
    assert "a penalty of 200.00" in command("replay", altered, "--verify").err


def test_a_torn_last_line_costs_that_line_only(command, journal):
    report = command("replay", rewritten(journal, lambda text: text[:-20]), "--json").json
    assert report["results"] == command("replay", journal, "--json").json["results"]
    assert "cut in the middle" in report["problems"][0]


def test_a_journal_cut_anywhere_replays_up_to_the_cut(command, journal):
    for share in (0.1, 0.37, 0.8):
        cut = rewritten(journal, lambda text, share=share: text[: int(len(text) * share)])
        outcome = command("replay", cut, "--verify")
        assert outcome.status == 0 and "cut short" in outcome.out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"version":2', '"version":3'), "format version 3"),
        (('"game":"travel"', '"game":"chess"'), '"chess"'),
        (('"event":"quote"', '"event":"quot"'), "line 11"),
        (('"buyer":7', '"buyer":8'), "no seat 8"),
    ],
)
def test_a_damaged_or_newer_journal_is_refused(command, journal, change, words):
    outcome = command("replay", rewritten(journal, lambda text: text.replace(*change, 1)))
    assert outcome.status == 2 and words in outcome.err


def test_a_gzipped_journal_from_windows_reads_alike(command, journal):
    text = "\ufeff" + journal.read_text().replace("\n", "\r\n")
    Path("j.gz").write_bytes(gzip.compress(text.encode()))
    assert tacbot.replay("j.gz").results == tacbot.replay(journal).results


def test_a_strategy_asked_about_its_own_game_bids_what_it_bid(command, journal):
    same, other = (
        command("replay", journal, "--strategy", name, "--seat", 1, "--json").json["decisions"]
        for name in ("roxybot", "dummy")
    )
    assert len(same) == 18 and all(one["would"] == one["actual"] for one in same)
    assert other[0]["would"] != other[0]["actual"]


def test_a_strategy_can_be_asked_about_a_seat_in_an_original_log(command):
    out = command("replay", ORIGINAL / "game2.log.gz", "--strategy", "dummy", "--seat", "fool").out
    assert "what dummy would have done" in out and "at 800" in out


def turns_of(wake, path=ORIGINAL / "game2.log.gz"):
    """The views that a strategy is shown, in a seat that itself decided only now and then."""
    views = []

    class Punctual:
        def decide(self, view):
            views.append(view)
            return TravelDecision({Good.GOOD_1: [(1, 900)]}, wake=wake(view))

    return views, tacbot.replay(path, strategy=Punctual).decisions


def test_a_strategy_is_also_asked_when_it_asks_to_be_and_sees_only_the_past():
    views, opinions = turns_of(lambda view: (view.time + 0.5) // 60 * 60 + 59.5)
    times = [view.time for view in views]
    assert times == sorted(set(times)) and set(times) >= {59.5 + 60 * n for n in range(9)}
    assert all(len(view.open_hotels) == 8 - view.time // 60 for view in views if view.time % 1)
    assert all(quote.time <= view.time for view in views for quote in view.quotes)
    assert next(one for one in opinions if one.time == 59.5).would == {"good_1": ((1, 900),)}


def test_a_strategy_that_never_wakes_is_still_asked_when_the_seat_decided():
    lazy, brisk = (turns_of(wake)[1] for wake in (lambda _: math.inf, lambda view: view.time + 7))
    assert [one.time for one in lazy if one.actual] == [one.time for one in brisk if one.actual]
    assert all(one.actual for one in lazy[1:]) and len(brisk) > len(lazy)


def test_a_strategy_is_not_asked_past_the_cut(tmp_path, journal):
    text = journal.read_text()
    (tmp_path / "cut").write_text(text[: text.index('{"event":"quote","time":50.0')])
    views, _ = turns_of(lambda view: view.time + 4, tmp_path / "cut")
    assert [view.time for view in views if view.time > 25] == [28, 30, 34, 38, 40]


def test_roxybot_bids_for_rooms_in_a_seat_of_an_original_log():
    opinions = tacbot.replay(ORIGINAL / "game2.log.gz", strategy="roxybot:scenarios=3").decisions
    assert any(Good[good.upper()].is_hotel for one in opinions for good in one.would)


def test_the_csv_trades_add_up_to_the_costs_and_names_stay_text(command, journal):
    named = rewritten(journal, lambda text: text.replace('"roxybot"', '"=1+1,\\"[red]\\u001b"', 1))
    outcome = command("replay", named, "--csv", "tables")
    assert '=1+1,"[red]\\x1b' in outcome.out
    tables = {
        p.stem: list(csv.DictReader(p.read_text().splitlines())) for p in Path("tables").iterdir()
    }
    sign = {"buyer_seat": 1, "seller_seat": -1}
    cost = sum(
        sign[side] * int(row["quantity"]) * float(row["price"])
        for row in tables["trades"]
        for side in sign
        if row[side] == "0"
    )
    assert cost == pytest.approx(tacbot.replay(journal).results[0].cost)
    assert {row["agent"] for row in tables["bids"] if row["seat"] == "0"} == {"'=1+1,\"[red]\x1b"}
    assert sum(row["closed"] == "1" for row in tables["quotes"]) == 28


@pytest.mark.parametrize("name", ["journal-v1-server", "journal-v1-seat"])
def test_a_journal_of_every_released_version_opens_whole(command, name):
    report = command("replay", FORMATS / f"{name}.jsonl.gz", "--verify", "--json").json
    assert report["verified"] and not report["problems"]
    assert report["results"][0]["agent"] == "sample"


def test_a_version_2_journal_and_our_log_of_its_game_open_whole():
    journal = tacbot.replay(FORMATS / "journal-v2-suspended.jsonl.gz", verify=True)
    log = tacbot.replay(FORMATS / "our-travel.log.gz", verify=True)
    assert journal.verification.passed and log.verification.passed
    assert [seat.score for seat in log.results] == [
        -397,
        -397,
        0,
    ] and log.results == journal.results
    assert ["Time was lost" in problem for problem in journal.problems] == [True]


def test_our_scm_log_opens_whole_and_replays_up_to_any_cut(command):
    whole = tacbot.replay(FORMATS / "our-scm.slg.gz", verify=True)
    assert whole.verification.passed and not whole.problems
    packed = (FORMATS / "our-scm.slg.gz").read_bytes()
    for data in (packed, gzip.decompress(packed)):
        Path("cut").write_bytes(data[: len(data) * 4 // 5])
        assert any("cut short on day" in problem for problem in tacbot.replay("cut").problems)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x89PNG\r\n" + bytes(99), "is no game"),
        (b'{"format":"tacbot-ticket-history","version":1}', "is no game"),
        (b'{"format":"tacbot-journal","version":2,"ga', "first line is cut"),
        (b"\r" * 3_000_000, "is no game"),
        (b"", "is no game"),
    ],
    ids=["picture", "history", "cut header", "line ends", "empty"],
)
def test_a_file_of_another_kind_is_refused_in_one_line(command, data, cause):
    Path("file").write_bytes(data)
    outcome = command("replay", "file")
    assert outcome.status == 2 and cause in outcome.err and outcome.err.count("\n") == 1


def test_each_bad_file_in_a_history_folder_costs_one_warning(tmp_path, journal):
    text = journal.read_text()
    bad = [text[:5000], text.replace('"version":2', '"version":9'), "rubbish"]
    bad.append(text.replace('"time":170.0', '"time":1e308'))
    for number, content in enumerate([text, *bad]):
        (tmp_path / f"{number}.jsonl").write_text(content)
    (tmp_path / "scm.slg.gz").write_bytes((FORMATS / "our-scm.slg.gz").read_bytes())
    with structlog.testing.capture_logs() as logs:
        assert len(load_history(tmp_path)) == 1
    assert len(logs) == len(bad)


def test_a_history_of_every_released_version_opens_whole():
    assert len(load_history(FORMATS / "ticket-history-v1.jsonl.gz")) == 2
