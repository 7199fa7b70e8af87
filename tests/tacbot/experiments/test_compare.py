import shlex
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest

import tacbot
from tacbot._experiments.intervals import estimate
from tacbot._experiments.store import open_store
from tacbot.travel import Good, Rules, TravelDecision

QUICK = {"workers": 1, "seed": 1, "quiet": True}


class Buyer:
    """Buys some flights at the start, and never uses them."""

    def __init__(self, flights=1):
        self.flights = flights

    def decide(self, view):
        return TravelDecision({Good.IN_1: [(self.flights, 800)]}, wake=1e9)


@pytest.mark.parametrize("game", ["travel", "scm --days 20"])
def test_a_new_agent_py_is_compared_in_its_own_game_and_the_parts_add_up(command, game):
    game, *options = game.split()
    assert command("new", "agent", "--game", game).status == 0
    options += ["--field", "dummy", "--games", 2, "--seed", 1, "--workers", 1, "--json"]
    report = command("compare", "agent.py", "dummy", *options).json
    assert (report["game"], report["games"], report["faults"]) == (game, 2, [])
    assert report["difference"] == pytest.approx(report["mean_a"] - report["mean_b"])
    assert report["low"] < report["difference"] < report["high"]
    assert sum(p["mean"] for p in report["parts"].values()) == pytest.approx(report["difference"])


def test_a_strategy_compared_with_itself_gives_exactly_0_even_with_global_chance_and_state(command):
    Path("sloppy.py").write_text(
        "import random\n"
        "from tacbot.travel import *\n"
        "calls = []\n"
        "class Sloppy:\n"
        "    def decide(self, view):\n"
        "        calls.append(1)\n"
        "        wanted = random.randrange(3) * (len(calls) < 9)\n"
        "        return TravelDecision({random.choice(FLIGHTS): [(wanted, 800)]})\n"
    )
    result = tacbot.compare(
        "sloppy.py", "sloppy.py", field=["scalper", "dummy*6"], games=2, **QUICK
    )
    assert (result.difference, result.low, result.high, result.verdict) == (0, 0, 0, "same")
    assert result.mean_a < 0 and "exactly the same" in str(result)


def test_the_difference_is_that_of_the_same_games_played_one_by_one():
    result = tacbot.compare("dummy:premium=20", "dummy", field="dummy", games=9, **QUICK)
    gaps = []
    for pair in range(9):
        seat, scores = pair % 8, []
        for agent in ("dummy:premium=20", "dummy"):
            agents = ["dummy"] * seat + [agent] + ["dummy"] * (7 - seat)
            scores.append(tacbot.play(agents=agents, seed=1 + pair).results[seat].score)
        gaps.append(scores[0] - scores[1])
    assert result.difference == pytest.approx(fmean(gaps))
    assert result.high - result.difference == pytest.approx(
        2.306 * np.std(gaps, ddof=1) / 3, rel=1e-3
    )
    assert (result.worst_seed, result.wins) == (1 + np.argmin(gaps), sum(g > 0 for g in gaps))


@pytest.mark.slow
def test_a_known_difference_is_put_down_to_flights_and_covered_95_times_in_100(tmp_path):
    """A flight opens at 250 to 400, so one more costs 325 on average."""
    rules = Rules(agents=1, clients=1, length=2, hotel_period=1)
    result = tacbot.compare(
        partial(Buyer, flights=2), Buyer, games=300, rules=rules, out=tmp_path, **QUICK
    )
    assert (result.a, result.verdict) == ("Buyer:flights=2", "worse")
    assert result.low < -325 < result.high and result.parts["flights"].mean == result.difference
    # The fare is twice as variable in A's score as in B's, and once in the difference.
    assert result.pairing_gain == pytest.approx(5)
    with open_store(tmp_path) as store:
        scores = store.scores().rows["score"]
    repeats = [estimate(gaps) for gaps in (scores[::2] - scores[1::2]).reshape(100, 3)]
    assert 88 <= sum(found.low <= -325 <= found.high for found in repeats) < 100


def test_a_notebooks_agent_may_call_a_cached_function():
    cell = {"__name__": "__main__", "Buyer": Buyer}
    exec("import functools\n@functools.cache\ndef n(k): return n(k - 1) + 1 if k else 0", cell)
    exec("def Mine(): return Buyer(n(2))", cell)
    result = tacbot.compare(cell["Mine"], partial(Buyer, 2), field="idle", games=1, **QUICK)
    assert result.verdict == "same" and result.mean_a < 0


def test_the_words_say_who_is_better_and_how_to_see_the_worst_game(command):
    options = ["--field", "idle", "--games", 3, "--seed", 5, "--workers", 1]
    text = command("compare", "travel", "idle", "dummy", *options).out
    assert "dummy is better." in text and "points a game less than dummy" in text
    assert all(part in text for part in ("flights", "hotels", "tickets", "penalties"))
    again = shlex.split(text.splitlines()[-1])
    assert again[:3] == ["tacbot", "play", "travel"] and command(*again[1:]).status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("compare dummy", "Name two strategies"),
        ("compare scm dummy", "Name two strategies"),
        ("compare chess dummy idle", "Name two strategies"),
        ("compare roxybot botticelli", "It plays TAC Travel"),
        ("compare dummy idle --games 0", "--games is 0"),
        ("compare dummy idle --field dummy*8", "7 seats are left"),
        ("compare dummy idle --turn-limit nan", "--turn-limit"),
        ("tournament --workers 0", "--workers is 0"),
        ("tournament --workers 2 --scheduler 127.0.0.1:1", "not both"),
        ("tournament --rotations 0", "--rotations is 0"),
        ("new a+b", "no name for an agent"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, arguments, words):
    outcome = command(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("\n") == 1 and words in outcome.err
