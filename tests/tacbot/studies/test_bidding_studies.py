import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from optimizers.scm import bidding_ilp
from protocol.scm.catalog import PRODUCTS
from tacbot._studies.botticelli import trial as chapter_6
from tacbot._studies.marginal.settings import Settings, markets
from tacbot._studies.marginal.trial import game

SIX = {"days": 4, "rfqs": 8, "first_orders": 2, "capacity": 90, "horizon": 2, "lead": (1, 2)}
SEVEN = {"window": 1, "lead": (1, 2), "future_lead": 1, "capacity": 200, "gap": 0.1}


@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_chapter_6s_bidders_sell_only_what_the_factory_can_build_at_prices_that_can_win(seed):
    for method in ("HG", "HE", "EB"):
        totals = chapter_6.bid(seed, 0, chapter_6.Settings(**SIX, prices=4, gap=0.1), method)
        assert 0 < 4 * totals.delivered <= totals.cycles_sold <= 3 * 90
        assert 1600 / 2 <= totals.revenue / totals.delivered < 2300


def test_with_room_for_everything_all_of_chapter_6s_bidders_win_it_all_and_are_never_late():
    roomy = chapter_6.Settings(**SIX | {"capacity": 10_000, "lead": (1, 1)}, gap=0.001)
    climber, *others = (chapter_6.bid(0, 0, roomy, method) for method in ("HG", "HE", "EB"))
    assert climber.penalties == 0 and climber.delivered > 3 * 8 * 8
    assert others == [climber, climber]


def test_the_botticelli_study_pairs_its_bidders(trials_here):
    sizes = {"trials": 2, "prices": 3, "gap": 0.1}
    report = tacbot.study("botticelli", settings=SIX | sizes, quiet=True)
    rows = {row.name: row for row in report.rows}
    gain = rows["EB less HE: profit"]
    assert gain.published == 9_600_900 - 8_019_600
    assert gain.measured == pytest.approx(rows["EB: profit"].measured - rows["HE: profit"].measured)
    profit, pcs, price, penalties = (
        rows[f"HG: {figure}"].measured for figure in ("profit", "deliveries", "price", "penalties")
    )
    assert profit == pytest.approx(pcs * price - penalties)


def test_a_ramp_spans_the_game_and_a_jump_comes_on_day_50():
    shifting = {
        name: one.levels(Settings()) for name, one in markets(Settings())["Extreme"].items()
    }
    assert shifting["price jump"][48:50].tolist() == [[5, 50, 75], [5, 200, 250]]
    assert shifting["demand ramp"][[0, 50, 99], 0].tolist() == [5, 23, 40]
    assert (shifting["demand ramp"][:, 1:] == (50, 75)).all()


@pytest.mark.parametrize("method", ["MB-17", "MB-Coarse", "MB-Full"])
def test_a_constant_market_pays_what_equal_marginal_returns_do(method):
    """A share x of 52.5 PCs sells at base * (1.25 - 0.75 x), so its margin is 1.25 - 1.5 x."""
    base, cycles = np.array([(one.base_price, one.cycles) for one in PRODUCTS.values()]).T
    rent = (1.25 * cycles.sum() - 1.5 * 2000 / 52.5) / (cycles**2 / base).sum()
    shares = (1.25 - rent * cycles / base) / 1.5
    a_day = (52.5 * shares * base * (1.25 - 0.75 * shares)).sum()
    month = Settings(days=31)
    totals = game(0, 0, month, markets(month)["Constant"]["low demand"], method).totals
    assert 0.95 < (totals.revenue - totals.penalties) / (30 * a_day) < 1.01


def test_only_the_bidders_that_see_a_price_jump_coming_save_their_pcs_for_it():
    month = Settings(days=30, window=3, lead=(1, 2), future_lead=2)
    jump = markets(month)["Extreme"]["price jump"]
    short, coarse, full = (
        game(0, 0, month, jump, m).totals for m in ("MB-17", "MB-Coarse", "MB-Full")
    )
    assert full.revenue / full.delivered > 2 * 1650 > short.revenue / short.delivered
    assert coarse.revenue == pytest.approx(full.revenue, rel=0.01)


def test_the_marginal_study_compares_four_bidders_in_ten_markets(trials_here, monkeypatch):
    monkeypatch.setattr(bidding_ilp, "PRICE_BUDGET", 50)
    sizes = {"games": 1, "days": 2, "low_demand": 1, "high_demand": 2, "extreme_demand": 3}
    report = tacbot.study("marginal", settings=SEVEN | sizes, quiet=True)
    rows = {row.name: row.measured for row in report.rows}
    assert sum(name.endswith("$ million") for name in rows) == 10 * 4
    label = "Extreme, price jump: "
    ilp, short = rows[f"{label}ILP, $ million"], rows[f"{label}MB-17, $ million"]
    assert rows[f"{label}MB-17 over ILP, %"] == pytest.approx(100 * (short - ilp) / abs(ilp))


@pytest.mark.parametrize(
    ("study", "setting", "complaint"),
    [
        ("scheduling", "scenarios=100000", "<= 200"),
        ("scheduling", "price=2300,1600", "low end must come first"),
        ("botticelli", "step=nan", "step"),
        ("botticelli", "lead=0,3", "lead[0]"),
        ("marginal", "days=1", ">= 2"),
        ("marginal", "high_prices=100", "length 2"),
    ],
)
def test_a_bad_setting_is_refused_in_one_line(command, study, setting, complaint):
    outcome = command("study", study, "--set", setting)
    assert outcome.status == 2 and complaint in outcome.err
    assert len(outcome.err.strip().splitlines()) == 1
