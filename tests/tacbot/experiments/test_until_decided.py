from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, stats

import tacbot
from tacbot._experiments.intervals import PRIOR_PRECISION, running_estimate
from tacbot._experiments.stopping import StoppingRule
from tests.conformance.table_game import Rules

pytestmark = pytest.mark.usefixtures("no_workers")
compare = partial(tacbot.compare, game="table", rules=Rules(luck=50, noise=1), seed=1, quiet=True)
until_decided = partial(compare, until_decided=True)
# These two score alike, and each has noise of its own.
EQUALS = "climber:charm=1", "climber:charm=2"


def rule_after(gaps, margin=0.0):
    rule = StoppingRule(margin, seats=2)
    for pair, gap in enumerate(gaps):
        rule.add(2 * pair, gap)
        if rule.add(2 * pair + 1, 0.0):
            break
    return rule


def test_the_interval_ends_where_the_averaged_likelihood_ratio_is_20():
    values = np.random.default_rng(0).normal(3, 2, 25)
    t = stats.ttest_1samp(values, running_estimate(values).low).statistic

    def weighted(effect):
        prior = stats.norm.pdf(effect, scale=PRIOR_PRECISION**-0.5)
        return prior * stats.nct.pdf(t, 24, effect * 5) / stats.t.pdf(t, 24)

    assert integrate.quad(weighted, -1, 3)[0] == pytest.approx(20, rel=1e-4)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=300),
        lambda rng: rng.standard_t(2, 300),
        lambda rng: rng.choice([-1.0, 1.0], 300),
        lambda rng: rng.normal(size=300) * (rng.random(300) < 0.2),
    ],
    ids=["normal", "heavy tails", "two values", "mostly ties"],
)
def test_luck_alone_meets_the_rule_at_most_one_time_in_20(draw):
    rng = np.random.default_rng(1)
    assert sum(rule_after(draw(rng).tolist()).met for _ in range(200)) <= 10


@settings(max_examples=20)
@given(st.permutations(range(80)), st.integers(0, 99))
def test_the_order_in_which_games_end_changes_nothing(order, seed):
    gaps, rule = np.random.default_rng(seed).normal(0.8, 1, 40), StoppingRule(0.0, seats=2)
    for number in order:
        rule.add(number, 0.0 if number % 2 else gaps[number // 2])
    ends = (running_estimate(gaps[:n]) for n in range(16, 41))
    assert rule.pairs == next((n for n, end in enumerate(ends, 16) if end.low > 0), 40)


def test_it_plays_past_20_games_and_stops_at_the_first_interval_that_leaves_0():
    rules = Rules(luck=50, noise=2)
    result = until_decided("mover:move=1", "mover", rules=rules)
    assert result.verdict == "better" and 0 < result.low < 1 < result.high and result.games > 20
    assert "whenever one stops" in str(result)
    sooner = until_decided("mover:move=1", "mover", rules=rules, games=result.games - 1)
    assert (sooner.verdict, sooner.games) == ("undecided", result.games - 1)
    assert "A larger --games" in str(sooner)


def test_equal_agents_stop_within_the_margin():
    result = until_decided(*EQUALS, margin=0.75)
    assert result.verdict == "same" and -0.75 <= result.low < 0 < result.high <= 0.75
    assert "within 0.75 coins a game" in str(result)


def test_agents_that_tie_are_given_60_games_to_differ():
    assert until_decided("mover", "idle").games == 60
    assert not rule_after([0.0] * 50 + [0.1], margin=5).met


def test_games_stored_past_the_decision_do_not_count(tmp_path):
    compare("mover:move=2", "mover", games=50, out=tmp_path)
    stored = until_decided("mover:move=2", "mover", out=tmp_path)
    assert stored == until_decided("mover:move=2", "mover") and stored.games < 50


def test_a_plain_comparison_says_how_many_games_would_decide_it():
    result = compare(*EQUALS, games=30)
    deviation = (result.high - result.difference) / stats.t.ppf(0.975, 29) * 30**0.5
    textbook = (2.8 * deviation / result.difference) ** 2  # for a power of 80%
    assert result.needed == pytest.approx(textbook, rel=0.2)
    assert f"about {result.needed:,} games" in str(result)


def test_the_command_plays_up_to_1000_games_unless_told(command):
    words = "compare", "table", "mover", "idle", "--until-decided", "--json"
    assert command(*words).json["games"] == 60
    assert command(*words, "--games", 20).json["games"] == 20
    for more, message in (("--margin 1", "Give both"), ("--until-decided --margin -1", "from 0")):
        outcome = command("compare", "dummy", "idle", *more.split())
        assert outcome.status == 2 and message in outcome.err


@pytest.mark.slow
def test_equal_agents_get_a_winner_in_at_most_10_of_200_runs():
    runs = [until_decided(*EQUALS, games=60, seed=1000 * run) for run in range(200)]
    winners, rng = sum(run.verdict != "undecided" for run in runs), np.random.default_rng(1)
    longer = sum(rule_after(rng.normal(size=1000).tolist()).met for _ in range(1000))
    skewed = sum(rule_after((1 - rng.exponential(size=1000)).tolist()).met for _ in range(400))
    print(f"Winners: {winners} of 200, {longer} of 1,000 normal, {skewed} of 400 skewed")
    assert winners <= 10 and longer <= 50


@pytest.mark.slow
@pytest.mark.parametrize("effect", [0.2, 0.5])
def test_it_needs_under_twice_the_games_of_a_fixed_comparison_of_the_same_power(effect):
    def power(n):
        return stats.nct.sf(stats.t.ppf(0.975, n - 1), n - 1, effect * n**0.5)

    def stops(mean):
        return np.array([rule_after(rng.normal(mean, 1, 1000).tolist()).pairs for _ in range(1000)])

    rng, fixed = np.random.default_rng(1), next(n for n in range(3, 1000) if power(n) >= 0.8)
    planned, doubled = stops(effect), stops(2 * effect)
    most = np.quantile(planned, 0.8, method="higher")
    needed, if_doubled = (np.minimum(pairs, most).mean() for pairs in (planned, doubled))
    print(f"Fixed: {fixed}. Until decided: {needed:.0f} of at most {most}, or {if_doubled:.0f}")
    assert if_doubled < fixed and needed < 2 * fixed
