import csv
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from statistics import fmean

import pytest

import tacbot
from tacbot._studies import STUDIES, stored_trials
from tacbot._studies.design import StudyRow, explained
from tacbot._studies.report import StudyReport
from tacbot._workers.worker_pool import WorkerPool
from tests.samples import FORMATS
from tests.tacbot.studies import coins


@pytest.fixture(autouse=True)
def with_coins(monkeypatch):
    monkeypatch.setitem(STUDIES, "coins", "a fair coin")
    monkeypatch.setitem(sys.modules, "tacbot._studies.coins", coins)


def stored(path="studies/coins.sqlite"):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT count(*) FROM trials").fetchone()[0]


def test_without_a_name_the_studies_are_listed(command):
    assert [one["name"] for one in command("study", "--json").json["studies"]] == list(STUDIES)
    assert "tables 5.3 and 5.4" in command("study").out


def test_a_study_on_real_workers_reports_its_trials_and_what_was_cut(command):
    rows = command("study", "Coins", "--seed", 3, "--workers", 2, "--json").json["rows"]
    means = [fmean(coins.heads(3, n, count) for n in range(20)) for count in (2, 10)]
    assert [(row["published"], row["measured"]) for row in rows] == [(1, means[0]), (5, means[1])]
    assert all(row["low"] < row["measured"] < row["high"] for row in rows)
    with Path("studies/coins.csv").open() as file:
        assert [float(row["measured"]) for row in csv.DictReader(file)] == means
    assert Path("studies/coins.heads.png").read_bytes().startswith(b"\x89PNG")
    again = command("study", "coins", "--seed", 3)
    assert "20 of 20 are done already" in again.err
    assert "trials is 20, not 40. --whole" in again.out and "Measured: 10 > 2." in again.out


def test_ctrl_c_keeps_the_finished_trials_and_a_larger_run_builds_on_them(
    command, trials_here, monkeypatch
):
    play = WorkerPool.play

    def three_then_ctrl_c(self, tasks):
        yield from list(play(self, tasks))[:3]
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(WorkerPool, "play", three_then_ctrl_c)
        stopped = command("study", "coins", "--quick")
    assert (stopped.status, stored()) == (130, 3) and "to resume" in stopped.err
    resumed = tacbot.study("coins", whole=True, out="studies")
    assert stored() == 80 and "the whole experiment" in str(resumed)
    assert resumed.rows == tacbot.study("coins", whole=True).rows


def test_settings_are_read_as_they_are_typed(command, trials_here):
    report = command("study", "coins", "--set", " Trials = 3", "--set", "coins=4, 6", "--json").json
    assert {one["name"]: one["value"] for one in report["settings"]} == {
        "trials": 3,
        "coins": [4, 6],
    }
    assert stored() == 6


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["mechanisms"], 'Did you mean "mechanism"?'),
        (["coins", "--set", "trails=3"], 'Did you mean "trials"?'),
        (["coins", "--set", "trials=0"], ">= 1 - at `trials`"),
        (["coins", "--set", "trials"], "must be NAME=VALUE"),
        (["robustness", "--set", "solver=slow"], "Choose from fast, exact."),
        (["scheduling", "--set", "rfqs=1000", "--set", "scenarios=61"], "solved is 60,000"),
        (["botticelli", "--set", "prices=50", "--set", "horizon=30"], "solved is 300,000"),
        (["--quick"], "Name a study"),
        (["coins", "--quick", "--whole"], "not both"),
        (["coins", "--logs", "games"], "reads no --logs"),
        (["coins", "--workers", 0], "--workers is 0"),
    ],
)
def test_bad_options_are_named_before_any_work(command, words, complaint):
    outcome = command("study", *words)
    assert outcome.status == 2 and complaint in outcome.err
    assert not Path("studies").exists()


def test_a_users_file_is_not_overwritten(command):
    Path("coins.csv").write_text("mine")
    assert command("study", "coins", "--out", ".").status == 2
    assert Path("coins.csv").read_text() == "mine"


def test_a_run_that_failed_claims_no_file(command):
    assert command("study", "hotel-prices", "--logs", "absent").status == 2
    Path("studies/hotel-prices.csv").write_text("mine")
    assert "could be overwritten" in command("study", "hotel-prices", "--quick").err


def test_released_trials_open_and_only_their_own_release_uses_them(
    command, trials_here, monkeypatch
):
    shutil.copy(FORMATS / "study-v1.sqlite", "coins.sqlite")
    monkeypatch.setattr(stored_trials.metadata, "version", lambda _: "0.3.0")
    assert "5 of 5 are done" in command("study", "coins", "--quick", "--out", ".").err
    monkeypatch.setattr(stored_trials.metadata, "version", lambda _: "9")
    assert "done already" not in command("study", "coins", "--quick", "--out", ".").err
    assert stored("coins.sqlite") == 20


@pytest.mark.parametrize(
    ("row", "miss"),
    [
        (StudyRow("price", 100, 100.5), ""),
        (StudyRow("price", 100, 120, 90, 150), ""),
        (StudyRow("price", 100, 120, 110, 130), "Dear."),
        (StudyRow("speed", 100, 80), "No reason is known."),
        (StudyRow("price", 100, 120, published_as="floor"), ""),
        (StudyRow("price", 100, 80, published_as="floor"), "Dear."),
        (StudyRow("price", 100, 80, published_as="ceiling"), ""),
        (StudyRow("price", None, 80), ""),
    ],
)
def test_a_row_that_misses_its_figure_gives_the_reason_or_says_that_none_is_known(row, miss):
    report = StudyReport("keywords", 0, [explained(row, {"pri": "Dear."})], [], [])
    assert report.rows[0].miss == miss and ("Misses" in str(report)) == bool(miss)
