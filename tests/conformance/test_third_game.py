"""A new game needs only its own parts, and a line in the list of games."""

import pytest

import tacbot
from tacbot._games.names import GAMES
from tests.conformance import toy_game
from tests.conformance.test_conformance import check


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    monkeypatch.setitem(GAMES, "auction", toy_game.__name__)


@pytest.mark.parametrize("agent", toy_game.GAME.strategies)
def test_it_passes_the_conformance_test(agent, tmp_path):
    check("auction", agent, toy_game.Rules(), tmp_path)


def test_it_plays_a_tournament_that_the_equilibrium_bid_wins(tmp_path):
    # Among three, with uniform values, theory has each bid two thirds of its value.
    agents = ["shader:share=0.67", "shader:share=0.95", "shader:share=1"]
    result = tacbot.tournament(agents=agents, games=48, seed=1, workers=1, out=tmp_path, quiet=True)
    assert result.game == "auction" and "First-price auctions: 48 games" in str(result)
    assert [standing.agent for standing in result.standings] == agents
    assert result.standings[-1].mean == 0 and result.report.exists()
