import json
import re
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest

from optimizers.scm.scheduling import METHODS
from protocol import time_limit

PAGE = (Path(__file__).parents[2] / "docs/reference/solve.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)
EXAMPLES = dict(zip(("allocation", "schedule", "knapsack"), BLOCKS, strict=True))


@pytest.fixture
def solve(command):
    """Solves the manual's example, with one piece of its text replaced."""

    def invoke(kind, *options, old="", new=""):
        assert old in EXAMPLES[kind]
        Path("problem.json").write_text(EXAMPLES[kind].replace(old, new, 1))
        return command("solve", kind, "problem.json", *options)

    return invoke


def test_the_schedule_example_makes_the_cheaper_penalty_wait(solve):
    found = solve("schedule", "--json").json
    assert found["value"] == 10 * 600 + (8 * 800 - 500) + 0.5 * 4 * 800
    assert found["ships"] == [1, 2, 3] and found["production"][0] == {"Desktop": 8}
    assert re.search(r"Bank +Server +8 +1 +2", solve("schedule").out)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_serves_the_school_first(solve, method):
    few = {"old": "{", "new": '{"future": {"rfqs": 1, "price": [0, 0]},'}
    found = solve("schedule", "--method", method, "--scenarios", 4, "--json", **few).json
    assert found["production"][0] == {"Desktop": 8} and found["ships"][0] == 1


def test_a_seed_fixes_the_samples(solve):
    def value(seed):
        return solve("schedule", "--method", "saa-greedy", "--seed", seed, "--json").json["value"]

    assert value(1) == value(1) and len({value(seed) for seed in range(4)}) > 1


def test_the_knapsack_example_is_table_7_1(solve):
    found = solve("knapsack", "--json").json
    assert found["spend"] == [6, 2] and found["uses"] == ["oats", "granola"]
    assert (found["value"], found["optimum"]) == pytest.approx((49.6667, 49.7143), abs=1e-4)
    assert re.search(r"oats +3 +6", solve("knapsack").out)


def test_options_override_the_files_parts_and_the_default_is_fine(solve):
    assert solve("knapsack", "--parts", 16, "--json").json["spend"] == [6.5, 1.5]
    assert solve("knapsack", "--epsilon", 0.125, "--json").json["spend"] == [6.25, 1.75]
    fine = solve("knapsack", "--json", old='"K": 4,').json
    assert fine["spend"] == pytest.approx([44 / 7, 12 / 7], abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "old", "new", "words"),
    [
        ("schedule", '"product": "Server"', '"product": "Sever"', r'orders\[1\].*mean "server"'),
        ("schedule", '["CPU"]', '["RAM"]', r'products\[0\].*no component is named "RAM"'),
        ("schedule", '["CPU"]', '["CPU", "cpu"]', r"products\[0\].*twice"),
        ("schedule", '"name": "Server"', '"name": "Desktop"', r"products\[1\].*repeats"),
        ("schedule", "0.5", "1.5", r"orders\[2\].probability"),
        ("schedule", "1600", "NaN", r"orders\[0\].price"),
        ("schedule", "1500", "-1", r"products\[1\].cost"),
        ("schedule", "{", '{"days": 9,', "`days` is 9"),
        ("schedule", "{", '{"future": {"price": [9, 1]},', "`price`.*low end.*future"),
        ("knapsack", "-3", "3", r"not concave.*uses\[1\]"),
        ("knapsack", '"unit_cost": 2', '"unit_cost": -2', r"`unit_cost` is -2.*uses\[0\]"),
        ("knapsack", "20", "NaN", r"`linear` is nan.*uses\[0\]"),
        ("knapsack", "8", "-8", "budget"),
        ("knapsack", "8", "Infinity", "budget"),
        ("knapsack", '2, "linear": 20, "quadratic": -2', '0, "linear": 20', r"is free.*uses\[0\]"),
    ],
)
def test_a_bad_file_gets_one_line_with_the_cause_and_the_place(solve, kind, old, new, words):
    outcome = solve(kind, old=old, new=new)
    assert outcome.status == 2 and outcome.err.count("\n") == 1 and re.search(words, outcome.err)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["schedule", "--method", "gredy"], 'mean "greedy"'),
        (["schedule", "--gap", "nan"], "--gap"),
        (["schedule", "--method", "saa-greedy", "--scenarios", 10**7], "variables"),
        (["knapsack", "--parts", 4, "--epsilon", 0.1], "not both"),
        (["knapsack", "--parts", 10**9], "limit"),
        (["knapsack", "--epsilon", "1e-320"], "allow 4e-06"),
        (["knapsack", "--epsilon", "nan"], "between 0 and 1"),
    ],
)
def test_a_bad_option_is_named(solve, arguments, words):
    outcome = solve(*arguments)
    assert outcome.status == 2 and words in outcome.err


def test_too_many_uncertain_orders_to_enumerate_are_refused(solve):
    offer = json.dumps(json.loads(EXAMPLES["schedule"])["orders"][2]) + ","
    outcome = solve("schedule", "--method", "sp", old='"orders": [', new='"orders": [' + offer * 10)
    assert outcome.status == 2 and "saa-greedy" in outcome.err


def test_a_solver_that_runs_out_of_time_is_reported(solve, monkeypatch):
    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic=count(step=4).__next__))
    outcome = solve("schedule", "--seconds", 3)
    assert outcome.status == 2 and "in 3 s" in outcome.err
