"""No rival can make a bundled agent buy what it cannot earn back."""

from functools import partial

import pytest

import tacbot
from protocol.scm.catalog import COMPONENTS
from tacbot import scm, travel
from tacbot._agents.seating import recipes_for
from tacbot._games.names import game_named
from tests.conformance.spoilers import SPOILERS, Flooder
from tests.samples import played

AGENTS = {
    game: [name for name in game_named(game).strategies if name != "idle"] for game in SPOILERS
}
# These two are defined by buying their flights in the first second, before any room has a price.
EARLY_FLYERS = ("dummy", "earlybird")


def spoiler(game, name):
    kind, options = SPOILERS[game][name]
    return partial(kind, **options)


@pytest.mark.parametrize("name", SPOILERS["scm"])
@pytest.mark.slow
def test_no_factory_buys_a_part_at_an_absurd_price_or_goes_on_buying_without_sales(name):
    game, days = game_named("scm"), 50
    recipes = recipes_for(game, [spoiler("scm", name), *AGENTS["scm"]])
    match, late_spending = game.new_match(1, scm.Rules(days=days)), 0
    strategies = [recipe.make(1, seat) for seat, recipe in enumerate(recipes)]
    while not match.over:
        view, decision = match.view, strategies[match.seat].decide(match.view)
        for quote in (q for q in view.quotes if q.id in decision.purchases and match.seat):
            assert not quote.quantity or quote.price < 4 * COMPONENTS[quote.component].base_price
            late_spending += quote.quantity * quote.price * (view.day > 25)
        match.step(decision)
    # A busy factory buys for 400,000 dollars a day.
    assert late_spending < 400_000 or name != "dumps PCs"
    assert min(match.engine.bank.balances[1:]) > -200_000 * days * (1 + (name == "dumps PCs"))


@pytest.mark.slow
def test_one_flood_costs_botticelli_next_to_nothing():
    calm, flooded = (
        played("botticelli", rival, "dummy", rules=scm.Rules(days=40, agents=3))[-3].score
        for rival in ("idle", Flooder)
    )
    assert flooded > 0.9 * calm > 0


@pytest.mark.parametrize("name", SPOILERS["travel"])
def test_no_travel_agent_loses_more_than_the_flights_that_it_bought(name):
    agents = ["champion", "roxybot:scenarios=8", "walverine", "scalper", *EARLY_FLYERS]
    rules = travel.Rules(length=180, agents=7, clients=4, rooms=8)
    game = tacbot.play(agents=[spoiler("travel", name), *agents], seed=1, rules=rules)
    for agent, result in zip(agents, game.results[1:], strict=True):
        flights = 2 * rules.clients * (rules.flight_limits[1] if agent in EARLY_FLYERS else 200)
        assert result.score > -flights, agent
