"""A broken agent loses its own turn or game, and nobody else's."""

import sys
from functools import partial
from pathlib import Path

import pytest

import tacbot
from protocol.scm.events import Dropped
from protocol.travel.events import Notice, Traded
from tacbot.scm import Rules, ScmDecision
from tacbot.travel import Good, TravelDecision
from tests.samples import of_kind, open_recording, played

SOURCE = """\
import ctypes, os, re, sys
from tacbot.travel import Good, TravelDecision

class Broken:
    def decide(self, view):
        if view.time == 20:
            {fault}
        return TravelDecision({{Good.IN_1: [(int(view.time in (10, 30)), 800)]}})
"""
# What it does at 0:20: the kind of fault, words of its report, and how many flights it gets to buy.
FAULTS = {
    "1 / 0": ("raised", "ZeroDivisionError", 2),
    "sys.exit(3)": ("raised", "SystemExit: 3", 2),
    "input()": ("raised", "EOFError", 2),
    "return 'a good deal'": ("refused", "is not a TravelDecision", 2),
    "os._exit(3)": ("crashed", "status 3", 1),
    "re.match('(a+)+$', 'a' * 99 + 'b')": ("stalled", "had not returned after 0.5 s", 1),
}


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    folder, agents = tmp_path_factory.mktemp("broken"), {}
    for number, fault in enumerate(FAULTS):
        agents[fault] = str(folder / f"broken{number}.py")
        Path(agents[fault]).write_text(SOURCE.format(fault=fault))
    (folder / "sound.py").write_text(SOURCE.format(fault="print('thinking aloud')"))
    lineup = [*agents.values(), folder / "sound.py", "dummy"]
    return agents, tacbot.tournament(agents=lineup, games=1, seed=0, turn_limit=0.5, quiet=True)


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_reported_and_costs_a_turn_or_the_rest_of_the_game(contest, fault):
    (agents, result), (kind, words, flights) = contest, FAULTS[fault]
    [found] = [one for one in result.faults if one.agent == agents[fault]]
    assert (found.kind, found.time, found.count) == (kind, 20, 1) and words in found.text
    if kind == "raised" or (kind == "stalled" and sys.platform != "win32"):
        assert f'{agents[fault]}", line 7, in decide' in found.text
        assert "_workers" not in found.text
    fares = [e.ask for e in played("idle*8") if getattr(e, "good", None) is Good.IN_1]
    score = next(s.mean for s in result.standings if s.agent == agents[fault])
    assert score == -sum([fares[1], fares[3]][:flights])


@pytest.mark.slow
def test_a_longer_limit_plays_a_stalled_game_again(command):
    Path("slow.py").write_text(
        "import time, tacbot.scm\nclass Slow(tacbot.scm.Idle):\n def decide(self, view):\n"
        "  time.sleep(0.8)\n  return super().decide(view)"
    )
    play = partial(tacbot.tournament, agents="slow.py", field="idle", days=1, games=1, out="t")
    assert [fault.kind for fault in play(turn_limit=0.2).faults] == ["stalled"]
    assert play(turn_limit=60).faults == ()


def test_the_game_is_marked_and_the_sound_agents_play_on(contest):
    _, result = contest
    assert (result.games, result.marked, len(result.faults)) == (1, 1, len(FAULTS))
    assert result.standings[0].agent == "dummy" and result.standings[0].mean > 2000
    assert "did not return, and lost the rest of that game: once" in str(result)


@pytest.mark.skipif(sys.platform == "win32", reason="ctypes turns the fault into an exception")
def test_play_shows_where_an_agent_crashed_and_keeps_one_whole_journal(command):
    Path("mine.py").write_text(SOURCE.format(fault="ctypes.string_at(0)"))
    outcome = command("play", "--agents", "mine.py", "--agents", "dummy*7", "--json")
    assert 'File "mine.py", line 7' in outcome.err and "Segmentation fault" in outcome.err
    [journal] = Path("games").iterdir()
    events = open_recording(journal).events
    assert [trade.time for trade in of_kind(events, Traded, buyer=0)] == [10]
    assert "crashed" in of_kind(events, Notice, seat=0)[0].text
    assert tacbot.replay(journal, verify=True).verification.passed


def test_an_exception_is_shown_once_by_the_commands_and_reaches_a_caller_of_the_api(command):
    Path("mine.py").write_text(SOURCE.format(fault="1 / 0").replace("== 20", ">= 20"))
    outcome = command("play", "--agents", "mine.py", "--agents", "idle*7", "--turn-limit", 0)
    assert outcome.status == 0 and outcome.err.count("Traceback") == 1 and "1 / 0" in outcome.err
    assert "lost that turn: 52 times" in outcome.out
    again = command("replay", *Path("games").iterdir(), "--strategy", "mine.py")
    assert again.status == 0 and again.err.count("Traceback") == 1
    with pytest.raises(ZeroDivisionError):
        tacbot.play(agents=["mine.py", "idle*7"])


def test_an_agent_that_cannot_be_made_loses_a_contests_games_but_is_bad_input_to_play(command):
    Path("mine.py").write_text("class A:\n def __init__(self):\n  1 / 0\n def decide(): ...")
    options = ["--field", "idle", "--games", "2", "--workers", "1", "--json"]
    outcome = command("compare", "mine.py", "idle", *options)
    [fault] = outcome.json["faults"]
    assert (fault["kind"], fault["count"]) == ("unmade", 2) and 'mine.py", line 3' in outcome.err
    outcome = command("play", "--agents", "mine.py", "--turn-limit", 0)
    assert outcome.status == 2 and "mine.py, line 3: ZeroDivisionError" in outcome.err


class Unprintable:
    def __repr__(self):
        raise RuntimeError


class Unreadable:
    @property
    def ndim(self):
        raise RuntimeError


def failing():
    yield 1 / 0


@pytest.mark.parametrize(
    "decision",
    [
        Unprintable,
        lambda: TravelDecision({Good.IN_1: failing()}),
        lambda: TravelDecision(wake=10**400),
        lambda: TravelDecision({Good.IN_1: [(1, Unprintable())]}),
        lambda: ScmDecision(inquiries=failing()),
        lambda: ScmDecision(offers={1: Unreadable()}),
    ],
)
def test_a_decision_that_fails_when_it_is_read_is_refused(decision):
    class Odd:
        def decide(self, view):
            return decision()

    if isinstance(decision(), ScmDecision):
        complaints = of_kind(played(Odd, "idle*5", rules=Rules(days=2)), Dropped)
    else:
        complaints = of_kind(played(Odd, "idle*7"), Notice)
    assert complaints and all("refused" in complaint.text for complaint in complaints)
