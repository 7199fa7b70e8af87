"""A folder of hand-ins becomes a gradebook, whatever is in it."""

import contextlib
import csv
import html
import os
import re
import shlex
import sqlite3
import subprocess
import sys
import unicodedata
from collections import Counter
from pathlib import Path

import psutil
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from tacbot._agents import isolated
from tacbot._agents.class_folder import entries_in
from tacbot._agents.hand_in import open_hand_in
from tacbot._experiments.rotation import Draw
from tests.samples import ROOT
from tests.tacbot.experiments.test_tournament import query
from tests.tacbot.test_manual import page

RULES = "length = 40\nhotel_period = 20\nclients = 2\nrooms = 3\n"
AGENT = """\
import gc, os, sys, time, tacbot.travel
{top}
class Mine(tacbot.travel.Dummy):
    def __init__(self):
        super().__init__({premium})

    def decide(self, view):
        # A test can hold every game up, to act while they are under way.
        while os.path.exists(os.environ.get("HOLD", "")):
            time.sleep(0.01)
        {turn}
        return super().decide(view)
"""
SEARCH = (
    "gc.unfreeze(); assert not [o for o in gc.get_objects() "
    "if type(o).__name__ in ('TravelEngine', 'Match', 'World', 'GameJob')]"
)
PATCH = "tacbot.travel.Dummy.decide = lambda *_: tacbot.travel.TravelDecision()"
ZOE = unicodedata.normalize("NFD", "Zoë O'Neil")


def agent(premium=200, top="", turn="pass"):
    return AGENT.format(premium=premium, top=top, turn=turn)


def write(folder, files):
    for name, text in files.items():
        (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


ODD = {
    f"{ZOE}/project/agent.py": agent("int(open('premium.txt').read())", "import helper"),
    f"{ZOE}/project/helper.py": "",
    f"{ZOE}/project/premium.txt": "90",
    "dummy.py": agent(30),
    "=<b>raises.py": agent(turn="assert view.time, '<script>'"),
    "syntax/agent.py": "def decide(",
    "loops.py": agent(top="while True: time.sleep(1)"),
    "exits at once.py": agent(top="os._exit(3)"),
    "exits.py": agent(turn="view.time and os._exit(3)"),
    "hog.py": agent(turn="self.kept = view.time and b'x' * (500 << 20)"),
    "patches.py": agent(top=PATCH),
    "searches.py": agent(turn=SEARCH),
    "scm.py": "from tacbot.scm import Idle\nclass Mine(Idle): ...",
    "late.zip": "",
    "README.md": "",
    "__MACOSX/._dummy.py": "\0",
    ".DS_Store": "",
}
LIMITS = {"turn_limit": 3, "memory_limit": 500}


def gradebook(result):
    rows = csv.DictReader(result.gradebook.read_text(encoding="utf-8").splitlines())
    return {row["agent"]: row for row in rows}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    if sys.platform == "win32":
        pytest.skip("Windows allows no < in a name")
    write(folder / "hand ins", ODD)
    (folder / "rules.toml").write_text(RULES + "agents = 4")
    options = {"rules": folder / "rules.toml", "games": 3, "seed": 1, "workers": 1, **LIMITS}
    result = tacbot.tournament(agents=folder / "hand ins", out=folder / "out", **options)
    return result, gradebook(result)


@pytest.mark.slow
def test_an_entry_that_does_not_load_gets_its_reason_and_the_rest_get_equal_seats(marked):
    result, rows = marked
    reasons = {
        "exits at once": "status 3",
        "late": "Unpack it",
        "loops": "had not returned after 3 s",
        "scm": "It plays TAC SCM",
        "syntax": "agent.py, line 1",
    }
    assert [one.agent for one in result.unloadable] == list(reasons)
    assert all(
        words in rows[name]["why"] and not rows[name]["rank"] for name, words in reasons.items()
    )
    assert 'loops.py", line 2' in rows["loops"]["why"]
    played = {"Zoë O'Neil", "dummy.py", "'=<b>raises", "exits", "hog", "patches", "searches"}
    assert rows.keys() == played | reasons.keys()
    assert result.games == 7 and {rows[name]["seats"] for name in played} == {"4"}


@pytest.mark.slow
def test_the_gradebook_has_the_standings_figures_and_each_entrys_own_faults(marked):
    result, rows = marked
    for standing, row in zip(result.standings, rows.values(), strict=False):
        figures = standing.mean, standing.low, standing.high, standing.edge.mean
        found = [float(row[key]) for key in ("mean", "low", "high", "edge")]
        assert found == pytest.approx(figures, abs=0.006)
        assert int(row["rank"]) == 1 + sum(s.mean > standing.mean for s in result.standings)
    faults = {fault.agent: (fault.kind, fault.count) for fault in result.faults}
    assert faults == {"=<b>raises": ("raised", 4), "exits": ("crashed", 4), "hog": ("crashed", 4)}
    assert "over 500 MB" in rows["hog"]["why"] and rows["hog"]["faults"] == "4"
    # The patch stopped its own bids, and no rival's.
    assert float(rows["patches"]["mean"]) == 0 and float(rows["searches"]["mean"]) != 0


@pytest.mark.slow
def test_a_page_shows_its_own_traceback_and_only_as_text(marked):
    result, rows = marked
    folder = result.gradebook.parent
    pages = {name: (folder / row["page"]).read_text(encoding="utf-8") for name, row in rows.items()}
    own = pages["'=<b>raises"]
    assert "AssertionError: &lt;script&gt;" in own and "<script" not in own and "<b>" not in own
    assert "AssertionError" not in pages["dummy.py"] and "line 1" in pages["syntax"]
    assert "It lost most on trips" in pages["patches"]


@pytest.mark.slow
def test_the_command_on_a_page_repeats_the_worst_game(marked, command):
    result, rows = marked
    folder = result.gradebook.parent
    text = (folder / rows["Zoë O'Neil"]["page"]).read_text(encoding="utf-8")
    [line] = re.findall(r"<pre>(tacbot play .*)</pre>", text)
    again = command(*shlex.split(html.unescape(line))[1:], "--json").json
    worst = "SELECT game FROM seats WHERE agent LIKE 'Zo%' ORDER BY score LIMIT 1"
    scores = query(folder, f"SELECT score FROM seats WHERE game = ({worst}) ORDER BY seat")
    assert [(seat["score"],) for seat in again["results"]] == scores


@pytest.mark.parametrize(
    ("files", "found"),
    [
        ({"a/b/Agent.PY": "", "a/b/other.py": "def decide(): ..."}, "Agent.PY"),
        (
            {"bot.py": "def decide(): ...", "util.py": "", "old/bot.py": "def decide(): ..."},
            "bot.py",
        ),
        (
            {"bot.py": "", "env/pyvenv.cfg": "", "env/agent.py": "", "__MACOSX/agent.py": ""},
            "bot.py",
        ),
        ({"src/My Bot.java": "void main(", "src/Util.java": ""}, "exec:java .My Bot.java."),
        (
            {"main.js": "process.stdin", "lib.js": "", "node_modules/agent.js": ""},
            "exec:node main.js",
        ),
        ({"Command.txt": "\ufeff# mine\r\n./bot --fast\r\n", "agent.py": ""}, "exec:./bot --fast"),
        ({"a.py": "def decide(): ...", "b.py": "def decide(): ..."}, "any of a.py, b.py may be"),
        ({"report.pdf": ""}, "has no .py, .java or .js file"),
    ],
)
def test_the_agent_is_found_in_a_folder_or_the_reason_is_given(tmp_path, files, found):
    write(tmp_path, files)
    try:
        spec = open_hand_in(tmp_path).spec.removeprefix(f"{tmp_path}{os.sep}")
    except tacbot.BadInput as error:
        spec = str(error)
    assert re.search(found, spec) and "old" not in spec.replace(str(tmp_path), "")


def test_names_are_kept_apart_and_no_attempt_at_an_agent_is_passed_over(tmp_path):
    names = [
        "ada.py",
        "ada/x",
        "bob.py.txt",
        "cleo.ipynb",
        "dan/x",
        "dan.zip",
        "list.csv",
        "eve.js",
    ]
    write(tmp_path, dict.fromkeys(names, ""))
    found = entries_in([tmp_path], {"eve"}, lambda _: False, (said := []).append)
    assert list(found) == ["ada.py", "ada/", "bob.py", "cleo", "dan", "eve.js"]
    assert said == ["Not taken as entries: dan.zip, list.csv."]


@settings(max_examples=40)
@given(st.integers(2, 8), st.integers(1, 40), st.integers(1, 70), st.integers(0, 99))
def test_a_draw_seats_everyone_equally_often_and_nobody_twice_at_a_table(seats, more, games, seed):
    draw = Draw(range(seats + more), seats)
    tables = [draw(seed, number)[1] for number in range(draw.evened(games))]
    counts = Counter(entrant for table in tables for entrant in table)
    assert all(len(set(table)) == seats for table in tables)
    assert len(counts) == seats + more and len(set(counts.values())) == 1
    assert all(n * seats % (seats + more) for n in range(games, len(tables)))  # no fewer would do


def test_named_agents_with_uneven_seats_get_a_warning_and_a_broken_file_is_left_out(command):
    write(".", {"broken.py": "def decide(", "rules.toml": RULES + "agents = 6"})
    agents = [word for n in range(1, 9) for word in ("--agents", f"dummy:premium={n}")]
    run = ["tournament", *agents, "--agents", "broken.py", "--rules", "rules.toml", "--workers", 1]
    outcome = command(*run, "--games", 12, "--seed", 7, "--json")
    [left_out] = outcome.json["unloadable"]
    assert left_out["agent"] == "broken.py" and "line 1" in left_out["why"]
    seats = [standing["seats"] for standing in outcome.json["standings"]]
    assert f"from {min(seats)} to {max(seats)} seats each. --games 64 evens" in outcome.err
    assert command(*run, "--agents", "dumy").status == 2
    assert command("tournament", "--agents", "broken.py").status == 2


@pytest.mark.slow
@pytest.mark.parametrize("forks", {False, isolated.CAN_FORK})
def test_an_isolated_stall_costs_no_rival_a_second_run(command, monkeypatch, forks):
    monkeypatch.setattr(isolated, "CAN_FORK", forks)
    counts = agent(turn="print(view.time, file=open('turns', 'a'))")
    write(".", {"counts.py": counts, "stalls.py": agent(turn="view.time and time.sleep(99)")})
    write(".", {"rules.toml": RULES + "agents = 2"})
    options = ["--rules", "rules.toml", "--turn-limit", 2, "--isolate", "--json"]
    [fault] = command("play", "--agents", "counts.py", "--agents", "stalls.py", *options).json[
        "faults"
    ]
    assert (fault["kind"], fault["time"]) == ("stalled", 20)
    assert Path("turns").read_text().split() == ["0.0", "20.0"]


@pytest.mark.slow
def test_the_search_for_the_engine_finds_it_when_the_agent_is_not_isolated(command):
    write(".", {"searches.py": agent(turn=SEARCH), "rules.toml": RULES + "agents = 1"})
    outcome = command("play", "--agents", "searches.py", "--rules", "rules.toml", "--json")
    assert outcome.json["faults"][0]["kind"] == "raised"


@pytest.mark.slow
def test_thirty_entries_score_the_same_however_the_games_are_played(command, tmp_path, monkeypatch):
    from distributed import LocalCluster

    sound = {f"pupil {n}/agent.py": agent(10 + 9 * n) for n in range(18)}
    write(".", {"rules.toml": RULES} | {f"class/{k}": v for k, v in (ODD | sound).items()})
    monkeypatch.setenv("HOLD", str(hold := tmp_path / "hold"))
    options = ["--agents", "class", "--rules", "rules.toml", "--games", 20, "--seed", 1]
    options += ["--turn-limit", 5, "--memory-limit", 500]

    def scores(out):
        return query(out, "SELECT game, seat, agent, score FROM seats ORDER BY game, seat")

    def start(out, *more):
        """Returns once some games are stored, with the rest held up."""
        words = map(str, ["tournament", *options, "--out", out, *more])
        process = psutil.Popen(
            [sys.executable, "-P", "-m", "tacbot", *words],
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=subprocess.DEVNULL,
        )
        while process.poll() is None:
            with contextlib.suppress(sqlite3.OperationalError):
                if len(scores(out)) >= 3 * 8:
                    break
            psutil.wait_procs([process], 0.01)
        hold.touch()
        assert len(scores(out)) < 25 * 8
        return process

    outcome = command("tournament", *options, "--workers", 1, "--out", "one", "--json")
    assert (len(outcome.json["standings"]), len(outcome.json["unloadable"])) == (25, 5)
    assert "Playing 25 games, not 20, so that every entry gets 8 seats." in outcome.err

    killed = start("two", "--workers", 2)
    family = killed.children(recursive=True)
    killed.kill()
    killed.wait()
    assert [one for one in psutil.wait_procs(family, 5)[1] if one.status() != "zombie"] == []
    hold.unlink()
    assert "Resuming" in command("tournament", *options, "--workers", 2, "--out", "two").err
    assert scores("two") == scores("one")

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        robbed = start("dask", "--scheduler", cluster.scheduler_address)
        psutil.Process(cluster.workers[0].pid).kill()
        hold.unlink()
        assert robbed.wait(200) == 0
    assert scores("dask") == scores("one")


@pytest.mark.slow
def test_the_manual_goes_from_a_class_list_to_grades(command):
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page("mark-a-class"), re.DOTALL):
        if language == "csv":
            Path("class.csv").write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, {})
        else:
            for _, *words in map(shlex.split, code.splitlines()):
                assert command(*words).status == 0
    rows = list(csv.DictReader(Path("grades.csv").read_text(encoding="utf-8").splitlines()))
    grades = {row["name"]: row["grade"] for row in rows}
    assert grades.pop("Dan") == "0" and len(grades) == 3
    assert all(50 <= int(grade) <= 100 for grade in grades.values())
