import numpy as np
import pytest

from predictors.scm.lateness import Lateness
from predictors.scm.line_prices import LinePrices
from predictors.scm.odds import Odds, best_bid, chance
from predictors.scm.rival_bids import RivalBids, requests_of
from protocol.scm.requests import columns_of
from protocol.scm.rows import PriceRange, Rfq
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, Outcome, Quote


def test_a_lines_prices_are_learned_between_the_leads_that_were_asked():
    def price(lead):
        """A line with six days' work due soon."""
        return 0.5 + 0.5 * 6 / max(lead, 6)

    lines = LinePrices(0.5, first_load=8)
    for day in range(1, 20):
        asked = [Inquiry("pintel", 100, 0, day - 1 + lead) for lead in (4, 8, 20, 60, 150)]
        prices = [round(1000 * price(inquiry.due - day + 1)) for inquiry in asked]
        pairs = zip(prices, asked, strict=True)
        lines.observe(day, [Quote(0, "pintel", 100, 0, p, a.due, 0, a) for p, a in pairs])
    leads = np.array([8, 14, 40, 100])
    assert lines.at(leads)[0] == pytest.approx([price(lead) for lead in leads], abs=0.025)


def test_an_overdue_order_makes_only_its_own_lines_next_orders_late():
    lateness, lines, leads = Lateness(0.5), np.array([3, 3, 4]), np.array([-5, 2, 2])
    lateness.observe(lines, leads)
    _, same_line, other_line = lateness.delays(lines, leads, np.full((5, 9), 0.8))
    assert same_line > 5 and other_line == 0


def test_the_best_bid_earns_nearly_what_a_search_of_all_prices_finds():
    rng = np.random.default_rng(0)
    steepness = np.array([rng.uniform(10, 150, 200), rng.uniform(2, 8, 200)])
    odds = Odds(steepness * 0.8 + np.array([np.zeros(200), rng.uniform(-6, -1, 200)]), steepness)
    costs, reserves = rng.uniform(0.5, 0.8, 200), rng.uniform(0.85, 1.25, 200)
    grid = np.linspace(costs, reserves, 1000)
    prices, chances = np.transpose([best_bid(odds, i, costs[i], reserves[i]) for i in range(200)])
    losing = (1 / (1 + np.exp(odds.level - steepness * grid[:, None]))).prod(axis=1)
    best = ((1 - losing) * (grid - costs)).max(axis=0)
    assert (prices <= reserves).all() and (chances * (prices - costs)).sum() > 0.99 * best.sum()


def test_it_learns_the_going_price_and_that_rivals_shun_short_leads():
    """Rivals ask 80% of the base price, give or take 2%, and never bid on a lead of 3 days."""
    rng, rivals = np.random.default_rng(0), RivalBids(Rules())
    for day in range(1, 60):
        outcomes = []
        for lead in rng.integers(3, 13, 100).tolist():
            bid = 1650 * rng.uniform(0.7, 1.1)
            won = lead == 3 or bid < 1650 * rng.normal(0.8, 0.02)
            outcomes.append(Outcome(Rfq(0, 1, 10, day - 1 + lead, 0, 2000), round(bid), won))
        rivals.observe(day, outcomes, [PriceRange(1, 1250, 1400)])
    odds = rivals.odds(
        requests_of(60, columns_of([Rfq(0, 1, 10, 60 + lead, 0, 2000) for lead in (3, 8)]))
    )
    low, high = ([chance(odds, i, price) for i in (0, 1)] for price in (0.74, 0.9))
    assert min(low) > 0.85 and high[0] > 0.8 and high[1] < 0.1
