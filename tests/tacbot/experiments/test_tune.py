import csv
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import pytest
from hypothesis import given, settings, strategies as st
from msgspec import Meta

import tacbot
from tacbot._agents.names import find
from tacbot._agents.options import Option
from tacbot._agents.packing import pack
from tacbot._experiments import ranges
from tacbot._experiments.ranges import Numbers, ranges_of
from tacbot._experiments.store import open_store
from tacbot._experiments.variants import variant
from tests.conformance.table_game import GAME, Climber, Rules

pytestmark = pytest.mark.usefixtures("no_workers")
NOISY = Rules(agents=1, luck=1000, noise=100)  # one game's noise is as large as the whole gain
ALL = ["x=0..1", "steps=0..16", "gear", "charm=0..1"]
tune = partial(tacbot.tune, game="table", rules=NOISY, seed=1, quiet=True)


def worth(name):
    return find(GAME, name).make(0, 0).worth


@pytest.mark.slow
def test_it_finds_most_of_a_known_gain_and_measures_it_on_seeds_of_its_own(tmp_path):
    result = tune("climber", vary=ALL, games=1000, out=tmp_path)
    assert result.improved and worth(result.best) >= 80 and result.games <= 1000
    assert result.low < worth(result.best) < result.high
    assert f"{result.best} is better than climber" in str(result)
    mattered = {option.name for option in result.options if option.mattered}
    assert {"x", "steps"} <= mattered and "charm" not in mattered

    with open_store(tmp_path) as store:
        seats = list(store.seats())
    search, check = seats[: -2 * result.pairs], seats[-2 * result.pairs :]
    assert not {seat["seed"] for seat in search} & {seat["seed"] for seat in check}
    again = tacbot.compare(
        result.best, "climber", rules=NOISY, seed=check[0]["seed"], games=result.pairs, quiet=True
    )
    assert (again.difference, again.low) == pytest.approx((result.gain, result.low))

    rows = list(csv.DictReader((tmp_path / "candidates.csv").read_text().splitlines()))
    rows.sort(key=lambda row: worth(row["candidate"]))
    poor, good = ([int(row["games"]) for row in part] for part in (rows[:20], rows[-20:]))
    assert len(rows) == result.candidates and 2 * sum(poor) < sum(good)


def test_it_says_so_when_an_option_changes_only_luck():
    result = tune("climber", vary="charm=0..1", games=200)
    assert not result.improved and "found nothing" in str(result) and "Keep climber." in str(result)


def test_a_bid_is_tuned_for_two_fields_at_once():
    """Against two rivals that bid at least two thirds of their values, two thirds is best."""
    terms = {"field": "shader:share=0.7", "other_field": "shader:share=0.8 + shader:share=0.9"}
    result = tacbot.tune("shader:share=0.2", vary="share=0..1", games=400, seed=1, **terms)
    assert 0.55 < float(result.best.removeprefix("shader:share=")) < 0.78
    assert result.fields == [["shader:share=0.7"] * 2, ["shader:share=0.8", "shader:share=0.9"]]
    weak, strong = result.field_gains
    assert strong.low > 0 and strong.mean < weak.mean and "shader:share=0.7*2" in str(result)
    assert result.gain == pytest.approx((weak.mean + strong.mean) / 2)


def test_a_class_is_tuned_and_a_setting_that_cannot_be_made_never_wins():
    def Brittle(x: float = 0.0, base: float = 0.0):
        if 0.3 < x < 0.7:
            raise ValueError("no")
        return Climber(x=x - base)  # far below the 0 of a seat that sits the game out

    result = tune(partial(Brittle, base=2), vary="x=0..1", games=100, rules=Rules(agents=1))
    assert float(result.best.removeprefix("Brittle:base=2,x=")) > 0.7 and result.marked


def test_a_larger_budget_goes_on_from_a_smaller_one_and_other_ranges_are_refused(tmp_path):
    small = tune("climber", vary=ALL, games=100, out=tmp_path)
    large = tune("climber", vary=ALL[::-1], games=150, out=tmp_path)
    fresh = tune("climber", vary=ALL, games=150)
    assert (large.best, large.gain, large.games) == (fresh.best, fresh.gain, fresh.games)
    with open_store(tmp_path) as store:
        assert store.count() <= small.games + large.games - 28  # the first heat, at least
    with pytest.raises(tacbot.BadInput, match=r"--vary is .* there, not x=0\.\.2"):
        tune("climber", vary="x=0..2", out=tmp_path)


@dataclass
class Typed:
    count: Annotated[int, Meta(ge=1)] | None = None
    rate: float = 1
    on: bool = True
    mode: Literal["a", "b"] = "a"

    def decide(self, view): ...


@pytest.mark.parametrize(
    ("text", "read", "middle"),
    [
        ("count=1..100:log", "count=1..100:log", "10"),
        (" RATE = 0 .. 1 ", "rate=0..1", "0.5"),
        ("rate=\N{MINUS SIGN}1e-3...2e-3", "rate=-0.001..0.002", "0.0005"),
        ("rate=1, 2.5,4,", "rate=1,2.5,4", "2.5"),
        ("on", "on=false,true", "true"),
        ("mode", "mode=a,b", "b"),
    ],
)
def test_a_range_follows_the_options_type(text, read, middle):
    [found] = ranges_of(find(GAME, Typed), [text])
    assert (str(found), found.values(3)[1]) == (read, middle)


def test_an_options_name_is_any_text(monkeypatch):
    monkeypatch.setattr(ranges, "options_of", lambda _: {"tickets.margin": Option(float, 0.2)})
    monkeypatch.setattr(ranges, "check_setting", lambda *_: None)
    monkeypatch.setattr(ranges, "given_value", lambda *_: 0.2)
    [found] = ranges_of(agent := find(GAME, "climber"), ["tickets.margin=0.1..0.5"])
    assert variant(agent, pack(agent), {found.option: "0.3"}).name == "climber:tickets.margin=0.3"


@settings(max_examples=30)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.floats(0, 1))
def test_a_rounded_value_stays_in_its_range_and_close(low, width, share):
    span = Numbers("x", low, low + width, whole=False, log=False)
    text = span.text(low + share * width)
    assert span.holds(text) and span.place(text) == pytest.approx(share, abs=0.0051)


@pytest.mark.parametrize("name", ["a.py", "a.py:Climber", "a.py:Climber: X=0.1, steps=3", "a.py:"])
def test_the_best_name_is_one_that_commands_take(command, name):
    Path("a.py").write_text(
        "from tests.conformance.table_game import Climber as C\nclass Climber(C): 0"
    )
    best = command("tune", "table", name, "--vary", "x=0.6..0.8", "--games", 20, "--json").json[
        "best"
    ]
    made = find(GAME, best).make(0, 0)
    assert 0.6 <= made.x <= 0.8 and made.steps == (3 if "steps" in name else 4)
    assert best.lower().count("x=") == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "It has x, steps, gear, charm"),
        ("mover --vary x=0..1", "Name one strategy"),
        ("--vary step=0..1", 'Did you mean "steps"'),
        ("--vary x", "Give a range"),
        ("--vary x=0-1", "Give a range"),
        ("--vary x=1..0", "the lower first"),
        ("--vary x=0..inf", "needs two numbers"),
        ("--vary x=0,5..1,5", "needs two numbers"),
        ("--vary x=0..1:log", "above 0"),
        ("--vary steps=0.5..3", "whole numbers"),
        ("--vary steps=-1..3", "steps must be 0 or more"),
        ("--vary gear=low,top", "must be one of"),
        ("--vary gear=0..1", "must be one of"),
        ("--vary x=0..1 --vary X=0..2", "twice"),
        ("--vary x=0..1 --games 19", "from 20"),
        ("--vary x=0..1 --other-field mover*2", "1 seats are left"),
    ],
)
def test_bad_input_is_refused_before_any_game(command, arguments, words):
    outcome = command("tune", "table", "climber", *arguments.split())
    assert outcome.status == 2 and words in outcome.err and not Path("tuning").exists()


def test_a_program_or_a_folder_is_refused_since_its_name_takes_no_options(command):
    Path("ann").mkdir()
    Path("ann/agent.py").write_text("class Ann:\n    def decide(self, view): ...")
    for name, words in (("ann", "Name its file"), (f'exec:"{sys.executable}"', "is a program")):
        outcome = command("tune", name, "--vary", "x=0..1")
        assert outcome.status == 2 and words in outcome.err


def test_without_optuna_it_says_what_to_install(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    assert '".[tune]"' in command("tune", "table", "climber", "--vary", "gear").err


@pytest.mark.slow
def test_it_gets_four_fifths_of_the_gain_on_average():
    runs = [tune("climber", vary=ALL, games=1000, seed=10**7 * run) for run in range(10)]
    print("Gains:", gains := sorted(round(worth(run.best)) for run in runs))
    assert sum(gains) / 10 >= 80


@pytest.mark.slow
def test_luck_is_claimed_as_a_gain_no_more_often_than_the_interval_allows():
    runs = [tune("climber", vary="charm=0..1", games=70, seed=10**7 * n) for n in range(200)]
    print("Claims:", claims := sum(run.improved for run in runs))
    assert claims <= 10  # 5 are expected, and over 10 once in 80
