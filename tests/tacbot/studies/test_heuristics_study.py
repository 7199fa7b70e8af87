from statistics import fmean

import pytest

import tacbot
from protocol.chance import stream
from protocol.travel.rules import Rules


def test_a_table_is_the_mean_of_each_agents_seats_in_games_that_swap_them(trials_here):
    sizes = {"games_of_four": 1, "games_of_two": 2}
    report = tacbot.study("heuristics", settings=sizes, seed=5, quiet=True)
    rows = {row.name: row for row in report.rows}
    seed, rules = stream(5, "heuristics", 0).integers(2**31), Rules(event_value=(0, 0))
    agents = ["roxybot-2000:tickets=false", "roxybot-2000-star:tickets=false"]
    seats = [
        result
        for order in (agents, agents[::-1])
        for result in tacbot.play("travel", agents=order * 4, seed=seed, rules=rules).results
    ]
    plain, star = (fmean(one.score for one in seats if one.agent == name) for name in agents)
    assert rows["Table 8.2, RoxyBot-2000*: score"].measured == pytest.approx(star)
    lead = rows["Table 8.2, RoxyBot-2000 less RoxyBot-2000*: score"]
    assert lead.measured == pytest.approx(plain - star)
    assert lead.low is None  # the two games are one draw
    # The thesis's prose gives these two differences.
    assert rows["Table 8.2, RoxyBot-2000 less RoxyBot-2000*: utility"].published == -103.184
    assert rows["Table 8.2, RoxyBot-2000 less RoxyBot-2000*: cost"].published == -341.821
    for agent in ("RoxyBot-2000", "RoxyBot-2000*", "StraightMV", "FirstBot"):
        score, utility, cost = (
            rows[f"Table 8.1, {agent}: {m}"] for m in ("score", "utility", "cost")
        )
        assert score.published == pytest.approx(utility.published - cost.published, abs=0.002)
        assert score.measured == pytest.approx(utility.measured - cost.measured)
        assert utility.measured <= 8 * 1150  # with no entertainment
