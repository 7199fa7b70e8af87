import csv
import gzip
import json
from pathlib import Path

import pytest

import tacbot
from tacbot.scm import Rules
from tests.samples import FORMATS, MORE_DATA, ORIGINAL

STRESS = MORE_DATA / "scm/stress.slg.gz"


@pytest.fixture(scope="module")
def game(tmp_path_factory):
    return tacbot.play("scm", seed=2, rules=Rules(days=30), out=tmp_path_factory.mktemp("games"))


def altered(game, true, false):
    text = game.journal.read_text()
    assert true in text
    Path("copy.jsonl").write_text(text.replace(true, false, 1))
    return "copy.jsonl"


def test_play_prints_standings_factory_use_and_punctuality_of_the_apis_game(command, game):
    out = command("play", "scm", "--seed", 2, "--days", 30).out
    assert "Factory use" in out and "On time" in out and f"{game.results[0].score:,}" in out
    assert Path("games/scm-seed2.jsonl").read_bytes() == game.journal.read_bytes()


def test_replay_gives_the_results_and_breaks_the_account_down(command, game):
    assert command("replay", game.journal, "--json").json["results"] == list(
        map(vars, game.results)
    )
    for r in game.results:
        assert r.score == r.revenue - r.components - r.storage - r.penalties + r.interest
    assert "Penalties" in command("replay", game.journal).out


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (
            '"event":"send_rfqs","day":0,"seat":0,"supplier":"pintel"',
            '"event":"send_rfqs","day":0,"seat":0,"supplier":"imd"',
        ),
        ('"storage":', '"storage":1'),
        (
            '"event":"score","day":30,"seat":0,"score":',
            '"event":"score","day":30,"seat":1,"score":',
        ),
    ],
)
def test_an_altered_journal_fails_verification(command, game, true, false):
    outcome = command("replay", altered(game, true, false), "--verify")
    assert outcome.status == 1 and "fails verification" in outcome.err


@pytest.mark.parametrize(
    ("true", "false", "words"),
    [
        ('"supplier":"imd"', '"supplier":"amd"', "no supplier"),
        ('"seat":5', '"seat":6', "no seat 6"),
        ('"day":5,', '"day":50,', "out of order"),
        ('"storage":', '"storage":-', "storage"),
        ('"lines":[', '"lines":[99999999999999999', "lines"),
        ('"utilization":0.0', '"utilization":1e308', "utilization"),
    ],
)
def test_a_senseless_journal_is_refused(command, game, true, false, words):
    outcome = command("replay", altered(game, true, false))
    assert outcome.status == 2 and words in outcome.err


def test_a_cut_journal_replays_up_to_the_cut(command, game):
    Path("cut.jsonl").write_bytes(game.journal.read_bytes()[:400_000])
    outcome = command("replay", "cut.jsonl", "--verify")
    assert outcome.status == 0 and "cut short on day" in outcome.out


def test_a_strategy_asked_about_its_own_game_does_what_it_did(command, game):
    days = command("replay", game.journal, "--strategy", "botticelli", "--seat", 2, "--json").json[
        "decisions"
    ]
    assert len(days) == 30 and all(day["would"] == day["actual"] for day in days)
    assert days[10]["actual"]["offers"]["units"] > 0


def test_the_csv_offers_that_won_are_the_orders(command, game):
    command("replay", game.journal, "--csv", "tables")
    rows = csv.DictReader(Path("tables/offers.csv").read_text().splitlines())
    assert sum(row["seat"] == "0" and row["won"] == "1" for row in rows) == game.results[0].orders


def test_a_short_log_of_the_original_server_verifies(command):
    report = command("replay", ORIGINAL / "scm-short.slg.gz", "--verify", "--json").json
    assert report["verified"] and not report["problems"]
    assert all(alike == checked for alike, checked in report["agreement"].values())


def test_a_cut_log_of_the_original_server_replays_up_to_the_cut(command):
    data = gzip.decompress((ORIGINAL / "scm-short.slg.gz").read_bytes())
    Path("cut.slg").write_bytes(data[: len(data) // 2])
    outcome = command("replay", "cut.slg", "--verify")
    assert outcome.status == 0 and "cut short on day" in outcome.out


@pytest.mark.skipif(not STRESS.exists(), reason="the 4 MB log is not in the repository")
@pytest.mark.slow
def test_the_stress_game_gives_the_originals_balances_and_99_5_percent_of_its_answers(command):
    report = command("replay", STRESS, "--verify", "--json").json
    scores = json.loads(STRESS.with_name("scores.json").read_text())[STRESS.name]
    assert [{"agent": r["agent"], "score": r["score"]} for r in report["results"]] == scores
    alike, answers = report["agreement"].pop("supplier answers")
    assert report["verified"] and alike / answers >= 0.995 and answers > 10_000
    assert all(alike == checked for alike, checked in report["agreement"].values())
    assert {"penalties", "storage charges", "interest payments"} <= report["agreement"].keys()


@pytest.mark.parametrize("name", ["journal-v1-scm-server", "journal-v1-scm-seat"])
def test_a_journal_of_every_released_version_opens_whole(command, name):
    report = command("replay", FORMATS / f"{name}.jsonl.gz", "--verify", "--json").json
    assert report["verified"] and not report["problems"] and report["results"][0]["revenue"] > 0
