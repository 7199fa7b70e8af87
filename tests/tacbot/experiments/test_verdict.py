"""A tournament's verdict, against SciPy's paired test."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.stats import ttest_rel

from protocol.terminal import ranks
from tacbot._experiments.store import Scores
from tacbot._experiments.verdict import leads, verdict


def table(by_seed, names="abc"):
    """One game on each seed, with a seat for each agent."""
    rows = [(n, n, agent, x) for n, game in enumerate(by_seed) for agent, x in enumerate(game)]
    kinds = [("game", int), ("seed", int), ("agent", int), ("score", float)]
    return Scores(list(names), [], [], np.array(rows, kinds))


@settings(max_examples=15)
@given(st.integers(2, 30), st.integers(0, 1000))
def test_a_lead_has_the_interval_of_a_paired_t_test(seeds, seed):
    played = np.random.default_rng(seed).normal(size=(seeds, 3)) * 100
    found = leads(table(played))
    for pair, lead in found.items():
        ahead, behind = (played[:, "abc".index(name)] for name in pair)
        assert (lead.low, lead.high) == pytest.approx(
            tuple(ttest_rel(ahead, behind).confidence_interval())
        )
    assert len(found) == 3 and all(lead.mean >= 0 for lead in found.values())


def test_the_verdict_names_who_is_better_and_what_is_undecided():
    played = [(0, 1010, 1000), (505, 1480, 1500), (-10, 1030, 990), (90, 1100, 1101)]
    assert verdict(table(played)) == [
        "b is better than a. b against c is undecided.",
        "c is better than a.",
    ]
    assert verdict(table([(5, 5), (7, 7)], "ab")) == ["a against b is undecided."]
    assert "Nothing is decided" in verdict(table(played[:1]))[0]


def test_equal_scores_share_a_rank():
    assert ranks([0.3, 5, 0.1 + 0.2, -1, 5]) == [3, 1, 3, 5, 1]
