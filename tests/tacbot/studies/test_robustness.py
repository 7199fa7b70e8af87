import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from optimizers.travel.exact import SaaModel
from optimizers.travel.hotel_bids import hotel_problem
from protocol.chance import stream
from tacbot._studies.robustness import published
from tacbot._studies.robustness.bidder import Bidder, Outcome
from tacbot._studies.robustness.normal_prices import MEANS, Noise, trial
from tacbot._studies.robustness.pool import PoolRules, clear, play_pool, predict
from tacbot._studies.robustness.settings import Settings

FEW = {"scenarios": 3, "averaged": 2, "evaluated": 3}
BIDDING = Settings(**FEW).bidding()


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 12), st.sampled_from(["lot", "all"]))
def test_the_sixteen_highest_bids_win_at_the_sixteenth_price(seed, seats, ties):
    rng = np.random.default_rng(seed)
    bids, lots = rng.integers(0, 4, (seats, 8, 9)) * 50.0, rng.random((seats, 8, 9))
    won, prices = clear(bids, lots, ties)
    for hotel in range(8):
        places = np.argwhere(bids[:, hotel])
        queue = sorted((bids[s, hotel, k], lots[s, hotel, k], s) for s, k in places)[::-1]
        price = queue[15][0] if len(queue) >= 16 else 0
        winners = queue[:16] if ties == "lot" else [one for one in queue if one[0] >= price]
        assert prices[hotel] == price
        assert won[:, hotel].tolist() == [sum(w[2] == s for w in winners) for s in range(seats)]


def test_at_certain_prices_the_target_and_saa_bidders_earn_the_optimum():
    """Theorem 5."""
    for number in range(2):
        clients = Bidder(stream(0, "normal prices", number)).clients
        best = SaaModel(hotel_problem(clients, MEANS)).solve().value
        right, dear = trial(0, number, Noise(0), [0, 1000], BIDDING)
        scores = [Outcome(*outcome).score for outcome in right]
        assert scores[:6] == pytest.approx([best] * 6) and max(scores[6:]) <= best
        assert {(Outcome(*one).score, Outcome(*one).at_home) for one in dear} == {(0, 8)}


def test_normal_prices_are_clipped_drawn_again_correlated_or_rounded_as_asked():
    draws, means = np.random.default_rng(0).normal(size=(2000, 9)), np.full(8, 50.0)
    clipped, redrawn = (Noise(100, negative=how).prices(means, draws) for how in ("zero", "redraw"))
    assert (clipped == 0).mean() == pytest.approx(0.3085, abs=0.015)
    assert np.quantile(redrawn, [0, 0.2, 0.5, 0.8]) == pytest.approx(
        np.quantile(clipped[clipped > 0], [0, 0.2, 0.5, 0.8]), abs=3
    )
    alike = Noise(10, correlation=0.6, rounded=True).prices(means, draws)
    assert np.corrcoef(alike.T)[0, 1:] == pytest.approx([0.6] * 7, abs=0.05)
    assert alike.std() == pytest.approx(10, abs=0.4) and not (alike % 1).any()


def test_predicted_equilibrium_prices_are_the_thesis_own():
    rng, means = np.random.default_rng(0), {}
    for rivals in ("besides", "including"):
        pooling = PoolRules(32, 0.5, rivals, "lot")
        prices = [predict(Bidder(rng).clients, 4, pooling, rng) for _ in range(80)]
        means[rivals] = np.mean(prices, axis=(0, 1))
    assert means["besides"] == pytest.approx(published.PREDICTED_PRICES[0], abs=10)
    assert means["including"].mean() < means["besides"].mean()


def test_an_agent_alone_pays_nothing_and_wins_all_that_it_bids_for():
    pool = play_pool(0, 0, 3, BIDDING, PoolRules(1, 0.5, "besides", "lot"))
    for outcome in map(Outcome._make, pool.game_theoretic):
        assert (outcome.seats, outcome.cost, outcome.won) == (3, 0, outcome.bids)


def test_table_10_3_adds_up_as_published_and_as_measured(trials_here):
    sizes = {"trials": 2, "games": 3, "games_per_pool": 2, "pool": 6, "joining": 0.9}
    report = tacbot.study("robustness", settings=FEW | sizes | {"shifts": "-40,40"}, quiet=True)
    rows = {row.name: row for row in report.rows}
    for name in (
        f"{setting}, {heuristic}" for setting in ("DT", "GT") for heuristic in BIDDING.counts
    ):
        for side, slack in (("published", 10), ("measured", 1e-6)):
            one = {m: getattr(rows[f"{name}: {m}"], side) for m in published.MEASURES}
            trips = 300 * (8 - one["clients without a trip"]) + one["hotel bonus"] - one["penalty"]
            assert one["utility"] == pytest.approx(trips, abs=slack)
            assert one["score"] == pytest.approx(one["utility"] - one["cost"], abs=slack)
            assert one["cost"] == pytest.approx(one["rooms won"] * one["cost of a room"], abs=slack)
    lead = rows["GT, TargetMU: score"].measured - rows["GT, SAABottom: score"].measured
    assert rows["GT, TargetMU less SAABottom: score"].measured == pytest.approx(lead)
    won = rows["Sigma 100, TargetMU*: rooms won"]
    assert won.low <= won.measured <= won.high
    assert "GT, best first. Published: SAABottom > SAATop > TargetMU* >" in " ".join(report.notes)


@pytest.mark.parametrize("setting", ["trials=1000000", "joining=0", "ties=first", "deviations=-1"])
def test_a_bad_setting_is_refused_in_one_line(command, setting):
    outcome = command("study", "robustness", "--set", setting)
    assert outcome.status == 2 and setting.partition("=")[0] in outcome.err
    assert len(outcome.err.splitlines()) == 1
