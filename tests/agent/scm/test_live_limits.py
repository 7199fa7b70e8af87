"""Exact models answer within a live day, and leave a user's own HiGHS alone."""

from itertools import count
from types import SimpleNamespace

import highspy
import pytest

from protocol import time_limit
from protocol.scm.rules import Rules
from protocol.thinking import think
from tacbot._games.scm import GAME
from tests.samples import strategy, view_with


@pytest.fixture(scope="module")
def views():
    match, seen = GAME.new_match(1, Rules(days=30, agents=1)), []
    player = strategy("botticelli", "scm")
    while len(seen) < 9:
        seen.append(match.view)
        match.step(player.decide(match.view))
    return seen


@pytest.mark.parametrize("option", ["bidder=ilp", "scheduler=ev", "scheduler=saa-sampling"])
async def test_it_still_bids_and_builds_when_the_day_is_too_short(views, option, monkeypatch):
    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic=count().__next__))
    player = strategy(f"botticelli:{option}", "scm")
    decisions = [await think(player, view, 15.0) for view in views]
    assert decisions[-1].offers and decisions[-1].production


async def test_an_exact_roxybot_that_runs_out_of_time_bids_as_the_fast_one():
    exact = await think(strategy("roxybot:solver=exact,scenarios=2"), view_with(), 0.0)
    assert exact == strategy("roxybot:scenarios=2").decide(view_with())


def test_a_users_model_and_ours_may_ask_for_different_numbers_of_threads():
    for _ in range(2):
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.maximize(own.addVariable(0, 3))
        assert own.getObjectiveValue() == 3
        assert strategy("roxybot:solver=exact,scenarios=1").decide(view_with()).notes["trips"]
