from collections import Counter
from statistics import fmean

import pytest
from msgspec.structs import replace

import tacbot
from agent.scm.strategies.botticelli import Botticelli
from local_server.scm.engine.engine import ScmEngine
from protocol.scm import events
from protocol.scm.catalog import PRODUCTS
from protocol.scm.rows import Order, Rfq
from protocol.scm.rules import Rules
from protocol.scm.state import SeatState
from tacbot._bench import marginal
from tacbot._bench.factory_bound import most_factory_use
from tests.samples import of_kind, played, strategy

THIN = {"high_demand": (3, 5), "mid_demand": (3, 5), "low_demand": (3, 5), "factory_cycles": 300}


def results(*agents, **rules):
    return tacbot.play("scm", agents=agents, seed=0, rules=Rules(**rules)).results


def test_idle_scores_nothing():
    assert results("idle*6", days=5)[0].score == 0


@pytest.mark.slow
def test_dummies_play_as_the_originals_do():
    """Six of those used 38-41% of their factories, on sales of $65-70 million."""
    dummies = results("dummy*6")
    assert fmean(seat.factory_use for seat in dummies) == pytest.approx(0.40, abs=0.05)
    assert fmean(seat.revenue for seat in dummies) == pytest.approx(67e6, rel=0.12)


def test_a_dummy_bids_only_with_six_days_lead_and_over_90_percent():
    game = played("dummy*6", rules=Rules(days=15))
    rfqs = {rfq.id: rfq for day in of_kind(game, events.Requested) for rfq in day.rfqs}
    offers = [(s.day, o) for s in of_kind(game, events.SentOffers) for o in s.offers]
    assert min(offer.due - day for day, offer in offers) == 6
    assert min(o.price / PRODUCTS[rfqs[o.rfq].product].base_price for _, o in offers) >= 0.9


@pytest.mark.slow
def test_botticelli_beats_five_dummies_by_far():
    own, *dummies = results("botticelli", "dummy*5", days=60)
    assert own.score > max(dummy.score for dummy in dummies) + 5_000_000
    assert own.factory_use > 0.8


@pytest.mark.slow
def test_six_botticellis_profit_deliver_on_time_and_sell_out():
    seats = results("botticelli*6")
    assert min(seat.score for seat in seats) > 0 and min(seat.on_time for seat in seats) >= 0.97
    assert max(seat.stock_left for seat in seats) < 500_000
    bound = most_factory_use(0, Rules())
    assert 0.85 * bound < fmean(seat.factory_use for seat in seats) < bound


@pytest.mark.slow
def test_nothing_of_botticellis_is_dropped_and_its_reputation_stays_whole():
    game, engine = played("botticelli*3", rules=Rules(days=40)), ScmEngine(0, Rules(days=40))
    assert not of_kind(game, events.Dropped)
    for event in game:
        engine.advance(event.day)
        if isinstance(event, events.Sent):
            engine.receive(event)
            assert {supplier.reputation(0) for supplier in engine.suppliers.values()} == {1}


@pytest.mark.parametrize(
    "options",
    ["bidder=ilp", "bidder=hillclimb", "window=full", "window=coarse", "scheduler=greedy"],
)
@pytest.mark.slow
def test_every_bidder_makes_a_profit(options):
    days = 14 if "ilp" in options else 24
    assert results(f"botticelli:{options}", days=days, agents=1, **THIN)[0].score > 0


@pytest.mark.parametrize(
    "name", ["ev", "ep", "eq", "ntp", "saa-greedy", "saa-average", "saa-sampling"]
)
def test_every_exact_scheduler_builds_an_order_that_cannot_wait(name):
    parts = dict.fromkeys((100, 200, 300, 400), 9)
    view = replace(
        SeatState().view(),
        day=210,
        stock=Counter(parts),
        orders=(Order(1, 1, 5, 1600, 212, 500),),
        rfqs=(Rfq(2, 1, 4, 216, 300, 2000),),
    )
    decision = strategy(f"botticelli:scheduler={name}", "scm").decide(view)
    assert 5 <= dict(decision.production)[1] <= 9


@pytest.mark.parametrize(
    "rules",
    [
        {"days": 1},
        {"days": 4},
        {"days": 20, "high_demand": (0, 0), "mid_demand": (0, 0), "low_demand": (0, 0)},
        {"days": 30, "rfq_lead": (1, 40), "penalty_days": 1, "rfq_limit": 1, "report_interval": 1},
        {"days": 20, "line_capacity": 1, "first_capacity": (1, 1), "factory_cycles": 1},
        {"days": 20, "rfq_reserve": (0, 0), "capacity_reduction": 1, "supplier_discount": 1},
    ],
    ids=str,
)
@pytest.mark.slow
def test_odd_rules_give_a_game_that_verifies(command, rules):
    agents = ["botticelli", "botticelli:bidder=hillclimb", "dummy", "stockpiler", "undercutter"]
    agents.append("champion")
    game = tacbot.play("scm", agents=agents, rules=Rules(agents=6, **rules), seed=0, out="games")
    assert command("replay", game.journal, "--verify", "--csv", "tables").status == 0


@pytest.mark.slow
def test_the_marginal_bidder_is_within_1_percent_of_the_ilp_on_a_recorded_day():
    days = []

    class Recording(Botticelli):
        def bid(self, day):
            days.append(day)
            return super().bid(day)

    results(Recording, "dummy*5", days=30)
    row = marginal.measure(15, days[15])
    assert row.ilp_profit > row.orders_alone > 0 and row.quality >= 0.99
