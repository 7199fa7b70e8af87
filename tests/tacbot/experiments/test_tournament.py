import contextlib
import csv
import gzip
import os
import re
import signal
import sqlite3
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import fmean, linear_regression

import psutil
import pytest

import tacbot
from tacbot._experiments import contest
from tacbot._experiments.store import open_store
from tacbot._workers.jobs import Outcome
from tests.samples import FORMATS, ROOT

MINE = """\
import os, time
from tacbot.travel import Dummy
from settings import PREMIUM

class Mine(Dummy):
    def __init__(self):
        super().__init__(PREMIUM)

    def decide(self, view):
        # A test can hold every game up, to act while they are under way.
        while os.path.exists(os.environ.get("HOLD", "")) and view.time == 0:
            time.sleep(0.01)
        return super().decide(view)
"""
TERMS = {"agents": ["agent.py*2", "dummy*4", "idle*2"], "games": 24, "seed": 3}
ARGUMENTS = [word for agent in TERMS["agents"] for word in ("--agents", agent)]
ARGUMENTS += ["--games", "24", "--seed", "3"]


def write_agent(folder):
    (folder / "agent.py").write_text(MINE)
    (folder / "settings.py").write_text("PREMIUM = 40")


def figures(result):
    """All but the thinking times, which no two runs share."""
    return [replace(standing, thinking=0, longest_decision=0) for standing in result.standings]


def query(folder, sql):
    with contextlib.closing(
        sqlite3.connect(Path(folder) / "results.sqlite", timeout=30)
    ) as database:
        return database.execute(sql).fetchall()


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    write_agent(folder := tmp_path_factory.mktemp("whole"))
    with contextlib.chdir(folder):
        return tacbot.tournament(**TERMS, workers=1, out=folder / "out", quiet=True)


@pytest.fixture
def here(command, tmp_path):
    write_agent(tmp_path)
    return tmp_path


def test_the_standings_are_the_means_of_the_games_in_the_csv(whole):
    database, standings, games, plot = whole.files
    rows = list(csv.DictReader(games.read_text().splitlines()))
    assert (whole.games, whole.seeds, len(rows)) == (24, 8, 24 * 8)
    assert [s.mean for s in whole.standings] == sorted(s.mean for s in whole.standings)[::-1]
    for standing, row in zip(
        whole.standings, csv.DictReader(standings.read_text().splitlines()), strict=True
    ):
        scores = [float(seat["score"]) for seat in rows if seat["agent"] == standing.agent]
        assert standing.mean == pytest.approx(fmean(scores)) == sum(standing.parts.values())
        thinking = [float(seat["thinking"]) for seat in rows if seat["agent"] == standing.agent]
        assert standing.seats == len(scores) and (any(thinking) or standing.agent == "idle")
        assert standing.thinking == pytest.approx(fmean(thinking), abs=1e-4)  # as rounded
        assert float(row["adjusted_low"]) == pytest.approx(standing.adjusted.low)
    assert sum(s.edge.mean * s.seats for s in whole.standings) == pytest.approx(0, abs=1e-6)
    assert plot.read_bytes().startswith(b"\x89PNG") and database.exists()


def test_a_game_of_the_tournament_repeats_in_play(whole, here):
    seats = query(whole.files[0].parent, "SELECT agent, score FROM seats WHERE game = 13")
    again = tacbot.play(agents=[agent for agent, _ in seats], seed=3 + 13 % 8)
    assert [(seat.agent, seat.score) for seat in again.results] == seats


def test_the_adjusted_mean_is_the_mean_less_the_manuals_slopes_times_the_luck(whole):
    page = (ROOT / "docs/explanation/statistics.md").read_text(encoding="utf-8")
    slopes = {k: float(v) for k, v in re.findall(r"\| `(\w+)`: .* \| (-?[\d.]+) \|", page)}
    rows = list(csv.DictReader(whole.files[2].read_text().splitlines()))
    for standing in whole.standings:
        own = [row for row in rows if row["agent"] == standing.agent]
        luck = fmean(sum(float(row[k]) * slope for k, slope in slopes.items()) for row in own)
        assert standing.adjusted.mean == pytest.approx(standing.mean - luck, abs=0.01)
    # Dummies buy sixteen flights at the opening fares, and so pay for that luck in full.
    dummies = [row for row in rows if row["agent"] == "dummy"]
    fares, flights = ([float(row[k]) for row in dummies] for k in ("opening_fares", "flights"))
    assert len(slopes) == 4 and linear_regression(fares, flights).slope == pytest.approx(
        -2, abs=0.6
    )


@pytest.mark.slow
def test_a_dask_cluster_that_lacks_the_agents_files_gives_the_same_standings(
    whole, here, monkeypatch, capfd
):
    from distributed import Client, LocalCluster

    def without_the_files(*arguments, venue=contest.open_pool):
        for name in ("agent.py", "settings.py"):
            (here / name).unlink()
        return venue(*arguments)

    monkeypatch.setattr(contest, "open_pool", without_the_files)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        with Client(cluster, set_as_default=False) as client:
            [odd, _] = client.nthreads()
            client.run(
                lambda: setattr(__import__("platform"), "machine", lambda: "z80"), workers=[odd]
            )
        result = tacbot.tournament(**TERMS, scheduler=cluster.scheduler_address)
    [warning] = [line for line in capfd.readouterr().err.splitlines() if "processor" in line]
    assert odd in warning and "z80" in warning
    assert figures(result) == figures(whole) and not result.faults


@pytest.mark.slow
def test_killed_interrupted_and_robbed_of_workers_it_resumes_to_the_same_standings(whole, here):
    hold = here / "hold"

    def start(games_done):
        """Returns once that many games are stored, with the rest held up."""
        hold.unlink(missing_ok=True)
        process = psutil.Popen(
            [sys.executable, "-P", "-m", "tacbot", "tournament", *ARGUMENTS, "--workers", "2"],
            env=os.environ | {"PYTHONPATH": str(ROOT), "HOLD": str(hold)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        while process.poll() is None:
            with contextlib.suppress(sqlite3.OperationalError):
                if query("tournament", "SELECT count(*) FROM games")[0][0] >= games_done:
                    break
            psutil.wait_procs([process], 0.01)
        hold.touch()
        return process

    first = start(2)
    workers = first.children()
    first.kill()
    first.communicate(timeout=30)  # which ends only when the workers too have closed their pipes
    stored = query("tournament", "SELECT count(*) FROM games")[0][0]
    assert len(workers) == 2 and 2 <= stored < 24

    second = start(stored + 1)
    if sys.platform != "win32":
        second.send_signal(signal.SIGINT)
        out, err = second.communicate(timeout=30)
        assert second.returncode == 130 and "agent.py" in out
        assert "Resuming" in err and "again to resume" in err and "Traceback" not in err
        second = start(query("tournament", "SELECT count(*) FROM games")[0][0] + 1)
    for worker in second.children():
        worker.kill()
    hold.unlink()
    second.communicate(timeout=60)
    assert second.returncode == 0

    result = tacbot.tournament(**TERMS, out="tournament")
    assert figures(result) == figures(whole) and not result.faults
    assert query("tournament", "SELECT count(*), count(DISTINCT game) FROM seats") == [(192, 24)]


@pytest.fixture
def stored(here):
    """A tournament that the first release with this format left half played."""
    (here / "tournament").mkdir()
    sample = (FORMATS / "tournament-v1.sqlite.gz").read_bytes()
    (here / "tournament/results.sqlite").write_bytes(gzip.decompress(sample))
    return ["tournament", *ARGUMENTS[:6], "--games", "9", "--workers", "1"]


def test_a_version_1_database_opens_whole_and_is_extended_from_its_own_seed(command, stored):
    before = query("tournament", "SELECT * FROM seats")
    report = command(*stored, "--json").json
    assert (report["games"], report["seed"], len(before)) == (9, 3, 64)
    assert query("tournament", "SELECT * FROM seats")[:64] == before
    assert all({"agent", "mean", "low", "high"} <= row.keys() for row in report["standings"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("--seed 4", "--seed is 3 there, not 4"),
        ("--agents idle", "--agents is agent.py*2 dummy*4 idle*2 there, not"),
        ("--rules short.toml", "the rule length is 540 there, not 180"),
        ("--rotations 2", "--rotations is 4 there, not 2"),
        ("--games 3", "more games than --games"),
        (f"--history {FORMATS / 'ticket-history-v1.jsonl.gz'}", "price history"),
    ],
    ids=["seed", "agents", "rules", "rotations", "games", "history"],
)
def test_a_different_tournament_is_refused_with_the_difference_named(
    command, stored, change, words
):
    Path("short.toml").write_text("length = 180")
    before = Path("tournament/results.sqlite").read_bytes()
    outcome = command(*stored, *change.split(maxsplit=1))
    assert outcome.status == 2 and outcome.err.count("\n") == 1 and words in outcome.err
    assert Path("tournament/results.sqlite").read_bytes() == before


def test_an_edit_to_a_module_that_the_agent_imports_is_refused_but_new_line_ends_are_not(
    command, stored
):
    Path("agent.py").write_bytes(b"\xef\xbb\xbf" + MINE.replace("\n", "\r\n").encode())
    assert command(*stored, "--games", 8).status == 0
    Path("settings.py").write_text("PREMIUM = 41")
    assert "the code of agent.py has changed" in command(*stored).err
    assert "holds a different tournament" in (
        command("compare", "dummy", "idle", "--out", "tournament").err
    )


def test_of_two_different_runs_begun_in_one_folder_only_the_later_stores_games(tmp_path):
    outcome = Outcome(tacbot.GameResult("travel", 1, None, []), [])
    with open_store(tmp_path) as first, open_store(tmp_path) as second:
        first.set_terms({"seed": 1, "games": 5})
        second.set_terms({"seed": 1, "games": 9})
        first.add(0, outcome)
        second.add(0, outcome)
        second.set_terms({"seed": 2})
        with pytest.raises(tacbot.BadInput, match="Another run"):
            first.add(1, outcome)
        assert second.count() == 1


def test_an_export_that_cannot_be_replaced_costs_a_warning(command, stored):
    Path("tournament/games.csv").mkdir()
    outcome = command(*stored, "--games", 8)
    assert outcome.status == 0 and "agent.py" in outcome.out and "games.csv" in outcome.err
    assert len(list(Path("tournament").iterdir())) == 5


def test_other_peoples_files_in_the_folder_are_left_alone(command, stored):
    query("tournament", "PRAGMA user_version = 3")
    assert "Install a newer tacbot" in command(*stored).err
    query("tournament", "PRAGMA application_id = 5")
    assert "a database of another kind" in command(*stored).err
    Path("tournament/results.sqlite").write_text("a shopping list " * 100)
    assert "is damaged, or not tacbot's" in command(*stored).err
    Path("tournament/results.sqlite").rename("tournament/games.csv")
    assert "games.csv would be overwritten" in command(*stored).err


def test_names_stay_text_and_classes_of_one_name_stay_apart(tmp_path):
    name = "=1+$x^$'; DROP TABLE seats; --"
    agents = [type(name, (tacbot.scm.Idle,), {"n": n}) for n in range(2)]
    result = tacbot.tournament(
        agents=agents, field="idle", days=2, games=2, workers=1, out=tmp_path, quiet=True
    )
    assert result.game == "scm" and result.standings[0].adjusted is None
    assert {s.agent for s in result.standings} == {name, f"{name} (2)", "idle"}
    assert f"'{name}" in next(
        zip(*csv.reader(result.files[1].read_text().splitlines()), strict=True)
    )
    agents[0].n = 7
    with pytest.raises(tacbot.BadInput, match="has changed"):
        tacbot.tournament(agents=agents, field="idle", days=2, games=2, out=tmp_path)


@pytest.mark.slow
def test_a_folder_that_mixes_releases_says_so_and_one_that_does_not_is_quiet(
    command, stored, monkeypatch
):
    monkeypatch.setattr("importlib.metadata.version", lambda _: "7.0")
    assert "mixes" not in command(*stored, "--games", 8).err  # it plays nothing
    for _ in range(2):
        assert "mixes games of tacbot 0.3.0 or earlier and 7.0" in command(*stored).err
    fresh = ["compare", "scm", "idle", "idle", "--field", "idle", "--days", 1, "--out", "new"]
    assert "mixes" not in command(*fresh, "--games", 1).err + command(*fresh, "--games", 2).err
    monkeypatch.setattr("importlib.metadata.version", lambda _: "8.0")
    assert "mixes games of tacbot 7.0 and 8.0" in command(*fresh, "--games", 3).err
