import pickle
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from protocol.chance import strategy_seed
from tacbot import scm, travel

GAMES = {
    "travel": (
        "roxybot:scenarios=3",
        "champion:scenarios=3",
        travel.Rules(length=80, hotel_period=20, agents=3, clients=3, rooms=4),
    ),
    "scm": ("botticelli", "champion", scm.Rules(days=12, agents=3)),
}


def begun(game, seed=1, **more):
    """A match, and the strategy that `play` would have in the caller's seat."""
    own, rival, rules = GAMES[game]
    match = tacbot.Match(game, agents=[rival, None, "dummy"], seed=seed, rules=rules, **more)
    return match, tacbot.strategy(own, game, rng=strategy_seed(seed, 1))


def finish(match, mine):
    views = []
    while not match.over:
        views.append(match.view)
        match.step(mine.decide(match.view))
    return [result.score for result in match.results], views


@pytest.mark.parametrize("game", GAMES)
def test_stepped_by_hand_it_gives_the_scores_and_the_journal_of_play(game, tmp_path):
    own, rival, rules = GAMES[game]
    played = tacbot.play(game, agents=[rival, own, "dummy"], seed=1, rules=rules, out=tmp_path)
    match, mine = begun(game, out=tmp_path)
    assert match.seat == 1 and finish(match, mine)[0] == [one.score for one in played.results]
    assert match.journal.read_text().split("\n")[1:] == played.journal.read_text().split("\n")[1:]
    with pytest.raises(tacbot.BadInput, match="over"):
        match.step(None)


@pytest.mark.parametrize("game", GAMES)
@settings(max_examples=5)
@given(seed=st.integers(0, 99), turn=st.integers(0, 9))
def test_copies_finish_as_the_original_and_a_reseeded_one_has_only_its_past(game, seed, turn):
    match, mine = begun(game, seed)
    for _ in range(turn):
        match.step(mine.decide(match.view))
    copies = match.clone(), pickle.loads(pickle.dumps(match)), match.clone(reseed=seed + 1000)
    assert all(one.view == match.view == pickle.loads(pickle.dumps(one.view)) for one in copies)
    assert all(one.view_of(2) == match.view_of(2) for one in copies)
    cloned, loaded, reseeded = (finish(one, pickle.loads(pickle.dumps(mine))) for one in copies)
    assert cloned == loaded == finish(match, mine)
    assert reseeded[1][0] == cloned[1][0] and reseeded[1][-1] != cloned[1][-1]


def test_a_reseeded_travel_game_keeps_the_rules_and_the_closed_hotels():
    match = tacbot.Match(agents=[None, "idle*7"], seed=1)
    match.step(travel.TravelDecision(wake=200))
    orders = set()
    for seed in range(3):
        twin = match.clone(reseed=seed)
        twin.step(travel.TravelDecision(wake=1e9))
        end = twin.view_of(0)
        closings = [end.quotes[hotel].time for hotel in travel.HOTELS]
        assert sorted(closings) == list(range(60, 540, 60))
        assert all(
            new[: len(old)] == old for new, old in zip(end.history, match.view.history, strict=True)
        )
        orders.add(tuple(closings))
    assert len(orders) == 3


def test_a_pickle_with_an_agents_file_resumes_in_another_process(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(Path(tacbot.__file__).parents[1].joinpath("agent/scm/starter.py").read_text())
    match = tacbot.Match(agents=[None, file], seed=1, rules=scm.Rules(days=30, agents=2))
    for _ in range(5):
        match.step(scm.ScmDecision())
    script = """import pickle, sys, tacbot.scm
match = pickle.load(sys.stdin.buffer)
while not match.over: match.step(tacbot.scm.ScmDecision())
print(match.results[1].score)"""
    told = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(match))
    assert int(told) == finish(match, scm.Idle())[0][1] != 0


def test_a_strategy_that_cannot_be_copied_is_named():
    class Locked(travel.Idle):
        def __init__(self):
            self.lock = threading.Lock()

    match = tacbot.Match(agents=[None, Locked, "idle*6"], seed=1)
    for copy in (match.clone, lambda: pickle.dumps(match)):
        with pytest.raises(tacbot.BadInput, match=r"Locked cannot be copied.*lock"):
            copy()


def test_the_caller_may_play_several_seats_and_is_told_what_was_refused():
    match, seats = tacbot.Match(agents=["idle*2", None, "idle*4", None], seed=1), set()
    assert match.names == ("idle", "idle", "you", *["idle"] * 4, "you")
    while not match.over:
        seats.add(match.seat)
        [notice] = match.step(travel.TravelDecision({travel.Good.IN_1: [(1, -5)]}, wake=1e9))
    assert seats == {2, 7} and "negative" in notice


def test_the_caller_cannot_take_the_turn_of_a_rival_that_raised():
    class Faulty:
        def decide(self, view):
            return travel.TravelDecision(notes={"fraction": 1 / (20 - view.time)})

    match = tacbot.Match(agents=[None, Faulty, "idle*6"], seed=1)
    with pytest.raises(ZeroDivisionError):
        match.step(travel.TravelDecision(wake=100))
    with pytest.raises(tacbot.BadInput, match="Faulty was stopped"):
        match.step(travel.TravelDecision())
