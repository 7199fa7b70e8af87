"""Views and decisions go to JSON and back, in the form that `tacbot schema` describes."""

import json
import math
from decimal import Decimal
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from jsonschema import Draft202012Validator

import tacbot
from protocol.scm.decisions import messages_of
from protocol.travel.decisions import check_decision
from tacbot import from_json, scm, to_json, travel
from tacbot.scm import Inquiry, ScmDecision
from tacbot.travel import Good, TravelDecision
from tests.samples import game_of, strategy

RULES = {"travel": travel.Rules(length=130, agents=3), "scm": scm.Rules(days=24, agents=2)}


@cache
def turns(game):
    """Every view and decision of a game."""
    rules, seen = RULES[game], []
    name = "scalper" if game == "travel" else "dummy"
    match = game_of(rules).new_match(1, rules)
    players = [strategy(name, game) for _ in range(rules.agents)]
    while not match.over:
        seen.append((match.view, players[match.seat].decide(match.view)))
        match.step(seen[-1][1])
    return seen


def is_valid(game, part, value):
    schema = tacbot.schema(game)
    return Draft202012Validator(schema | {"oneOf": [schema["$defs"][part]]}).is_valid(value)


def effect(decision, view):
    if isinstance(view, scm.ScmView):
        return messages_of(decision, view, 0, 0)
    return check_decision(decision, view)


@pytest.mark.parametrize("game", RULES)
def test_a_games_views_come_back_equal_and_its_decisions_do_the_same(game):
    for view, decision in turns(game):
        assert from_json(type(view), to_json(view)) == view
        assert effect(from_json(type(decision), to_json(decision)), view) == effect(decision, view)


@pytest.mark.parametrize("game", RULES)
def test_they_validate_and_a_view_that_lacks_a_field_does_not(game):
    Draft202012Validator.check_schema(tacbot.schema(game))
    view, decision = (json.loads(to_json(one)) for one in turns(game)[-6])
    assert is_valid(game, "view", view) and is_valid(game, "decision", decision)
    del (view["holdings"] if game == "travel" else view["rfqs"][0])[
        "in_1" if game == "travel" else "due"
    ]
    assert not is_valid(game, "view", view)


def test_the_keys_are_the_names_that_python_has():
    view = turns("travel")[-1][0]
    table = json.loads(to_json(view))
    assert list(table) == list(view.__struct_fields__)
    assert table["holdings"]["in_1"] == view.holdings[Good.IN_1]
    assert table["quotes"]["cheap_2"]["ask"] == view.quotes[Good.CHEAP_2].ask
    view = next(view for view, _ in turns("scm") if view.quotes and view.rfqs)
    table = json.loads(to_json(view))
    assert table["rfqs"][0] == view.rfqs[0]._asdict()
    assert table["quotes"][0]["inquiry"] == view.quotes[0].inquiry._asdict()
    with pytest.raises(TypeError):
        from_json(scm.ScmView, table).stock[1] = 5


@pytest.mark.parametrize(
    ("game", "decision", "valid"),
    [
        ("travel", {}, True),
        ("travel", {"bids": {"in_1": [[1, 800]]}, "wake": 300}, True),
        ("travel", {"bids": {"in_9": [[1, 800]]}}, False),
        ("travel", {"bids": {"in_1": [1, 800]}}, False),
        ("travel", {"bid": {}}, False),
        ("scm", {"inquiries": [["mec", 300, 5, 9]], "offers": {"7": 99.5}}, True),
        ("scm", {"inquiries": [{"supplier": "mec", "component": 300}]}, False),
    ],
)
def test_the_schema_tells_a_decision_from_a_mistake(game, decision, valid):
    assert is_valid(game, "decision", decision) == valid


counts, prices = st.integers(-99, 99), st.floats(0, 1e9)
decisions = st.builds(
    TravelDecision,
    st.dictionaries(st.sampled_from(Good), st.lists(st.tuples(counts, prices), max_size=3)),
    st.none() | st.floats(allow_nan=False),
    st.dictionaries(st.text(max_size=3), counts, max_size=2),
) | st.builds(
    ScmDecision,
    st.dictionaries(counts, prices, max_size=3),
    st.lists(st.builds(Inquiry, st.text(max_size=3), counts, counts, counts, counts), max_size=2),
    st.lists(counts, max_size=3),
    st.lists(st.tuples(counts, counts), max_size=3),
)


@settings(max_examples=40)
@given(decisions)
def test_any_decision_comes_back_equal_from_strict_json(decision):
    json.loads(text := to_json(decision), parse_constant=pytest.fail)
    assert from_json(type(decision), text) == decision


@pytest.mark.parametrize(
    "make",
    [
        lambda: TravelDecision({0: np.array([[1, 800]])}, np.float32(30), {"a": np.arange(2)}),
        lambda: TravelDecision({Good.IN_1: ((n, Decimal("799.5")) for n in (1, 2))}, math.inf),
        lambda: TravelDecision({"in_1": [(1, 800)], Good.IN_2: [(1, math.nan)]}),
        lambda: TravelDecision({Good.IN_1: [(1, object())], Good.IN_2: 5}, "soon"),
    ],
)
def test_an_odd_decision_has_the_same_parts_taken_and_refused_after_the_trip(make):
    view = turns("travel")[0][0]
    before, after = effect(make(), view), effect(from_json(TravelDecision, to_json(make())), view)
    assert (after.bids, after.wake, after.notes) == (before.bids, before.wake, before.notes)
    assert len(after.refusals) == len(before.refusals)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (TravelDecision, '{"bid": {}}', 'Did you mean "bids"'),
        (TravelDecision, "[" * 100_000, "nested too deeply"),
        (ScmDecision, '{"inquiries": [{"part": 300}]}', "needs the keys supplier"),
        (scm.ScmView, "{}", "lacks 'rfqs'"),
        (dict, "{}", "not the class of a view"),
    ],
    ids=range(5),
)
def test_what_is_neither_is_refused_in_words(kind, text, words):
    with pytest.raises(tacbot.BadInput, match=words):
        from_json(kind, text)
