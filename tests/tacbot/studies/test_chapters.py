"""The studies of chapters 2 to 4, at tiny sizes."""

from statistics import fmean

import pytest

import tacbot
from protocol.chance import stream
from tacbot._studies import keywords

pytestmark = pytest.mark.usefixtures("trials_here")


def rows(name, **settings):
    return {row.name: row for row in tacbot.study(name, settings=settings, quiet=True).rows}


def differing(found):
    both = (row for row in found.values() if None not in (row.published, row.measured))
    return {row.name for row in both if row.measured != pytest.approx(row.published)}


def test_the_mechanism_study_differs_from_the_thesis_only_where_that_is_known():
    found = rows("mechanism", agents=4, one_loser=[3, 6], grid=5, profile_steps=36)
    assert differing(found) == {
        "Ratio, 3 agents, 2 items",
        "Highest when destroying a fixed number",
        "Section 2.7: largest deficit as printed",
    }
    assert found["Figure 2.7, m = 3: linear"].measured == pytest.approx(0.8448, abs=1e-4)
    assert found["Figure 2.6: best p"].published is None  # the thesis has ten agents


def test_the_equilibria_study_gives_both_tables_and_finds_an_odd_k_that_cycles():
    found = rows("equilibria", bidders=3, max_value=9)
    assert sum(name.startswith("Table") for name in found) == 30 + 1 + 9 + 8
    assert {name for name in differing(found) if not name.startswith("First")} == {
        "Table 3.1: iterations"
    }
    assert found["First price, odd k, 2 bidders: share converged"].measured == 1
    assert found["First price, odd k, more bidders: share converged"].measured == 3 / 4
    assert found["First price: share that the tie rule changes"].measured > 0


def test_the_keywords_study_measures_what_the_public_bidder_does():
    def drawn(source, run, periods):
        return stream(0, f"{source} uniform 20", run).uniform(1, 10, (periods, 5, 2))

    found = rows("keywords", runs=12, periods=[20, 5], budgets=[0.2, 0.9], training=8)
    for training in keywords.TRAININGS:
        samples = [drawn("sample", run, 8) if training == "offline" else None for run in range(12)]
        ratios = [
            tacbot.solve_keywords(drawn("auctions", run, 20), budget=22, train=sample).ratio
            for run, sample in enumerate(samples)
        ]
        row = found[f"Uniform, {training} training, budget 0.2, 20 periods"]
        assert row.low < row.measured == pytest.approx(fmean(ratios))
    unpublished = found["Figure 4.7: lowest ratio"]
    assert unpublished.measured is None and "never published" in unpublished.note


@pytest.mark.parametrize(
    "choice",
    [{"draws": "whole"}, {"deviation": 9}, {"inverse": "below"}, {"fresh_training": False}],
)
def test_each_of_our_choices_changes_the_keywords_study(choice):
    small = {"runs": 3, "periods": [20], "budgets": [0.2], "training": 5}
    assert rows("keywords", **small, **choice) != rows("keywords", **small)
