"""`tacbot check` passes a sound agent, and tells an unsound one what to change."""

import sys
from pathlib import Path

import pytest

import tacbot
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.program import program_name
from tacbot.travel import Rules

SHORT = Rules(length=60, hotel_period=20, agents=2, clients=2)
PROGRAM = """\
import json, os, sys
for line in sys.stdin:
    if view := json.loads(line).get("view"):
        print(json.dumps({{"bids": {{"in_1": [[{quantity}, 800]]}}}}), flush=True)
"""


@pytest.mark.parametrize(
    ("quantity", "words"),
    [
        ("1", None),
        ("-1", "only tickets can be sold"),
        ("1 // (view['time'] < 30)", "ended at 0:30 of seed 1"),
        ("os.getpid()", "from one seed, it decided otherwise at 0:00"),
        # It counts its turns in a file, and the live game comes after three of six turns.
        (
            "1 + (print(file=(f := open('n', 'a'))) or f.tell() > 18 * len(os.linesep))",
            "On a server it",
        ),
    ],
)
def test_each_step_can_fail(command, quantity, words):
    Path("mine.py").write_text(PROGRAM.format(quantity=quantity))
    result = tacbot.check(program_name(sys.executable, "-I", "-S", "mine.py"), rules=SHORT)
    assert result.passed == (words is None) and len(result.problems) == (words is not None)
    assert words in result.problems[0] if words else "behind a socket" in str(result)


@pytest.mark.slow
def test_the_starters_pass_and_a_file_that_fails_is_told_its_line(command):
    with FORK_SERVER:
        for game in ("travel", "scm"):
            outcome = command("check", tacbot.new(game + "_agent", game), "--json")
            assert (outcome.status, outcome.json["game"], outcome.json["problems"]) == (0, game, [])
            assert "[info]" not in outcome.err
        for source in ("x = (", "class A:\n def __init__(self): 1 / 0\n def decide(): ..."):
            Path("mine.py").write_text("\n" * (source == "x = (") + source)
            outcome = command("check", "mine.py", "--json")
            assert outcome.status == 1 and "line 2" in outcome.json["problems"][0]
    assert command("check", "absent.py").status == 2
