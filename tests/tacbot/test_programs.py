"""`exec:` programs play as Python agents do, fail as they do, and leave no process behind."""

import copy
import gc
import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from jsonschema import Draft202012Validator

import tacbot
from tacbot import scm, travel
from tacbot._agents.program import program_name
from tacbot._agents.seating import recipes_by_game
from tests.samples import ROOT, strategy, view_with
from tests.sockets import play, server, virtual
from tests.tacbot.test_manual import blocks

TINY = travel.Rules(length=50, hotel_period=20, agents=2, clients=2)
SOURCE = """\
import json, os, subprocess, sys, time
print(os.getpid(), file=open("pids", "a"))
print("my last words", file=sys.stderr)
for line in sys.stdin:
    print(line, end="", file=open("heard", "a"))
    if view := json.loads(line).get("view"):
        answer = {{}} if "day" in view else {{"bids": {{"in_1": [[1, 800]]}}}}
        if view.get("time") == 20:
            {fault}
        print(json.dumps(answer), flush=True)
"""
SPAWN = (
    "print(subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(99)'], "
    "start_new_session={}).pid, file=open('pids', 'a'))"
)
# What it does at 0:20: the kind of fault, words of its report, and the flights that it buys of 5.
FAULTS = {
    "1 / 0": ("crashed", "ZeroDivisionError", 2),
    "sys.exit(0)": ("crashed", "status 0", 2),
    "os.kill(os.getpid(), 9)": ("crashed", "Its process ended", 2),
    f"{SPAWN.format(False)}; os._exit(4)": ("crashed", "status 4", 2),
    "time.sleep(99)": ("stalled", "had not returned after 1.5 s", 2),
    "print('thinking')": ("crashed", "'thinking', which is not a JSON object", 2),
    "os.write(1, b'\\xff\\n')": ("crashed", "not a JSON object", 2),
    "answer = [1]": ("crashed", "not a JSON object", 2),
    "while True: os.write(1, b'x' * 99999)": ("crashed", "a line of over 16 MB", 2),
    "hog = b'x' * (150 << 20)": ("crashed", "took over 100 MB", 2),
    "answer = {'bid': 1}": ("refused", 'Did you mean "bids"', 4),
    "answer['bids']['in_9'] = []": ("refused", "'in_9' is not a Good", 5),
    "print(json.dumps(answer))": ("refused", "more lines than it was sent views", 5),
    "while True: os.write(1, b'{}\\n' * 9999)": ("refused", "more lines than", 2),
}


def program(fault="pass"):
    Path("my agent.py").write_text(SOURCE.format(fault=fault))
    return program_name(sys.executable, "-I", "-S", "my agent.py")


def survivors(seconds=0):
    """Of the processes that the program noted."""

    def lives(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    pids = [int(pid) for pid in Path("pids").read_text().split()]
    processes = [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]
    for _ in range(seconds * 100):
        psutil.wait_procs(processes := list(filter(lives, processes)), 0.01)
    return list(filter(lives, processes))


def flights(journal):
    events = map(json.loads, journal.read_text().splitlines())
    return sum(event.get("event") == "trade" and event["buyer"] == 0 for event in events)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.slow
def test_each_kind_of_broken_program_costs_only_itself(command, fault):
    kind, words, bought = FAULTS[fault]
    limits = {"turn_limit": 1.5 if kind == "stalled" else 30, "memory_limit": 100}
    agents = [program(fault), "dummy"]
    game = tacbot.play(agents=agents, rules=TINY, seed=1, keep_going=True, out=".", **limits)
    [found] = game.faults
    assert (found.kind, found.seat) == (kind, 0) and words in found.text
    assert kind == "refused" or (found.time == 20 and "my last words" in found.text)
    assert flights(game.journal) == bought and game.results[1].utility > 0
    assert survivors(5) == []


def test_a_flood_of_logs_is_cut_off_and_is_no_fault(command):
    agent = program("sys.stderr.write('log ' * 2_000_000)")
    outcome = command("play", "--agents", agent, "--agents", "idle*7", "--json")
    assert outcome.json["faults"] == [] and "my last words" in outcome.err
    assert "is not shown" in outcome.err and len(outcome.err) < 1_200_000


@pytest.mark.parametrize(
    ("agent", "words"),
    [
        ("exec:no-such-program", 'No program is named "no-such-program"'),
        ("exec:", "names no program"),
        ("exec:node 'mine.js", "no closing quotation"),
        ("exec:notes.txt", "Put its interpreter first"),
        ("gone.java", "cannot be read"),
    ],
)
def test_a_program_that_is_missing_is_bad_input(command, agent, words):
    Path("notes.txt").touch()
    outcome = command("play", "--agents", agent)
    assert outcome.status == 2 and words in outcome.err and outcome.err.count("\n") == 1


@pytest.mark.parametrize("rules", [TINY, scm.Rules(days=3, agents=2)], ids=["travel", "scm"])
def test_what_is_sent_validates_and_hides_the_worlds_seed(command, rules):
    game = "travel" if rules is TINY else "scm"
    tacbot.play(game, agents=[program() + "*1", "dummy"], rules=rules, seed=123456789)
    lines = [json.loads(line) for line in Path("heard").read_text().splitlines()]
    assert [line["type"] for line in lines] == ["start", *["view"] * (len(lines) - 2), "end"]
    validator = Draft202012Validator(command("schema", game).json)
    assert all(map(validator.is_valid, lines)) and "123456789" not in Path("heard").read_text()
    assert not validator.is_valid(lines[0] | {"game": "chess"})


def test_a_program_that_is_killed_from_outside_is_started_again_and_loses_nothing(command):
    agent = program("os.path.exists('once') or [open('once', 'w'), os.kill(os.getpid(), 15)]")
    game = tacbot.play(agents=[agent, "dummy"], rules=TINY, seed=1, keep_going=True, out=".")
    if sys.platform != "win32":
        assert game.faults == () and flights(game.journal) == 5


def test_what_a_program_starts_ends_with_its_game_even_outside_its_group(command):
    tacbot.play(agents=[program(SPAWN.format(True) + "; time.sleep(0.7)"), "idle"], rules=TINY)
    assert len(Path("pids").read_text().split()) == 2 and survivors(5) == []


def test_a_strategy_that_is_dropped_ends_its_process_and_none_can_be_copied(command):
    player = strategy(program())
    assert player.decide(view_with()).bids
    for duplicate in (copy.deepcopy, pickle.dumps):
        with pytest.raises(tacbot.BadInput, match="cannot be copied"):
            duplicate(player)
    del player
    gc.collect()
    assert survivors(5) == [] and '"end"' in Path("heard").read_text()


@virtual
async def test_it_fills_a_servers_seat_and_plays_over_the_wire(command, tmp_path):
    async with server(tmp_path, TINY, fill=[program()]) as host:
        await play(host, strategy(program()))
        game = await host.finished.get()
    assert [result.cost > 5 * 150 for result in game.result().results] == [True, True]


def test_a_server_seats_a_program_only_in_the_games_that_it_answers(command):
    agent = program()
    assert [len(found) for found in recipes_by_game([agent + "*2"]).values()] == [2, 2]
    Path("my agent.py").write_text("assert 'scm' in input()\ninput()\nprint({})")
    assert [game for game, found in recipes_by_game([agent]).items() if found] == ["scm"]


@pytest.mark.slow
def test_a_hung_program_does_not_outlive_a_tacbot_that_is_killed(command):
    agent = program(SPAWN.format(False) + "; print('hung', file=sys.stderr); time.sleep(99)")
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "tacbot", "play", "--agents", agent, "--agents", "idle*7"],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert any("hung" in line for line in process.stderr) and len(survivors()) == 2
        process.kill()
    assert survivors(10) == []


@pytest.mark.slow
@pytest.mark.parametrize("game", ["travel", "scm"])
def test_a_strategy_that_draws_chance_scores_the_same_in_process_behind_exec_and_isolated(
    command, game
):
    name = {"travel": "RoxyBot", "scm": "Botticelli"}[game]
    view = {"travel": "TravelView", "scm": "ScmView"}[game]
    Path("inner.py").write_text(f"import tacbot\nclass Mine(tacbot.{game}.{name}): ...")
    Path("outer.py").write_text(
        f"import json, sys\nsys.path.insert(0, {str(ROOT)!r})\nimport numpy, tacbot\n"
        "rng = numpy.random.default_rng(int(json.loads(input())['rng_seed']))\n"
        f"mine = tacbot.{game}.{name}(rng)\n"
        "while view := json.loads(input()).get('view'):\n"
        f" decision = mine.decide(tacbot.from_json(tacbot.{game}.{view}, view))\n"
        " print(tacbot.to_json(decision), flush=True)"
    )
    rules = travel.Rules(length=130, agents=3) if game == "travel" else scm.Rules(days=20, agents=3)
    scores = [
        [
            r.score
            for r in tacbot.play(game, agents=[one, "dummy*2"], rules=rules, seed=4, **more).results
        ]
        for one, more in [
            ("inner.py", {}),
            ("inner.py", {"isolate": True}),
            (program_name(sys.executable, "outer.py"), {}),
        ]
    ]
    assert scores[0] == scores[1] == scores[2] and scores[0][0] != 0


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason=f"needs {programs}")


@pytest.mark.slow
@needs("java", "node")
@pytest.mark.parametrize("game", ["travel", "scm"])
def test_the_java_and_javascript_starters_play_alike_and_beat_dummy(command, game):
    days = {"days": 60} if game == "scm" else {}
    java, node = (
        command("new", "mine", "--game", game, "--language", language, "--json").json["agent"]
        for language in ("java", "javascript")
    )
    assert (java, node) == ("exec:java mine.java", "exec:node mine.js")
    games = [
        tacbot.play(game, agents=[agent, f"dummy*{5 if days else 7}"], seed=1, **days)
        for agent in (java, node)
    ]
    assert games[0].results[0].score == games[1].results[0].score
    pairs = 4 if days else 20
    result = tacbot.compare(
        node, "dummy", game=game, field="dummy", games=pairs, seed=1, workers=1, **days
    )
    assert result.verdict == "better" and not result.faults


@needs("bwrap", "node")
def test_the_manuals_sandbox_plays_and_hides_files_and_processes(command, tmp_path):
    [script] = [block for block in blocks("programs", "sh") if block.startswith("#!")]
    Path("sandbox").write_text(script)
    Path("sandbox").chmod(0o755)
    if subprocess.run(["./sandbox", ".", "true"], check=False).returncode:
        pytest.skip("bubblewrap is not allowed here")
    Path("secret").touch()
    mine = tacbot.new("ada/mine.js")
    with mine.open("a") as file:
        file.write(
            f"""const fs = require("fs");
            if (fs.existsSync("{tmp_path}/secret") || process.pid > 9) process.exit(7);
            try {{ fs.writeFileSync("note", ""); process.exit(8); }} catch {{}}"""
        )
    boxed, bare = (
        tacbot.play(agents=[agent, "dummy"], rules=TINY, seed=1, keep_going=True)
        for agent in ("exec:./sandbox ada node mine.js", "exec:node ada/mine.js")
    )
    assert boxed.faults == () and boxed.results[0].utility > 0
    assert "status 7" in bare.faults[0].text
