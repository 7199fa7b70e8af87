"""The ways in which users bring their own agents."""

import asyncio
import random
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import tacbot
from protocol.travel.events import Placed
from tacbot._agents.names import find
from tacbot._games.names import game_named
from tacbot.travel import FLIGHTS, HOTELS, TICKETS, Good, RoxyBot, Rules, hotel_bids
from tests.samples import ORIGINAL, SHORT, of_kind, played, strategy, view_with

ECHO = "{imports}\nclass A:\n    def decide(self, view):\n        {lazy}\n        return {answer}\n"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("name", "title"),
    [("mine", "Mine"), ("my-bot.PY", "MyBot"), ("2nd", "Agent2nd"), ("trip", "TripAgent")],
)
def test_new_names_the_class_after_the_file_and_never_overwrites(command, name, title):
    path = command("new", name, "--json").json["file"]
    assert type(strategy(path)).__name__ == title and strategy(path).decide(view_with(50)).bids
    Path(path).write_text("my work")
    assert command("new", name).status == 2 and Path(path).read_text() == "my work"


def test_two_agents_each_get_their_own_neighbour_of_one_name(command, monkeypatch):
    write({"prices.py": "N = 9"})
    monkeypatch.syspath_prepend(".")  # as in a notebook
    agent = ECHO.format(
        imports="import prices", lazy="from kit.deep import N", answer="prices.N, N"
    )
    for n, folder in enumerate(("old", "new")):
        files = {"agent.py": agent, "prices.py": f"N = {n}", "kit/deep.py": "from .base import N"}
        write({f"{folder}/{k}": v for k, v in (files | {"kit/base.py": f"N = {n + 5}"}).items()})
    old, new = strategy("old/agent.py"), strategy("new/agent.py")
    assert (old.decide(None), new.decide(None)) == ((0, 5), (1, 6))


def test_a_neighbour_may_be_agent_py_but_hides_no_installed_module(command):
    better = ECHO.format(imports="import json, agent", lazy="", answer="agent.N, json.loads('2')")
    write({"agent.py": "N = 1", "json.py": "1 / 0", "better.py": better})
    assert strategy("better.py").decide(None) == (1, 2)
    write({"agent.py": "\nN = undefined"})
    assert "better.py, agent.py, line 2: NameError" in command("play", "--agents", "better.py").err


def test_an_installed_package_offers_agents_by_entry_point(command, tmp_path, monkeypatch):
    write(
        {
            "site/acme_bots.py": "from tacbot.scm import Idle\n"
            'class Lazy(Idle):\n    """Does nothing."""\n    def __init__(self, nap=3): ...',
            "site/acme-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: acme\nVersion: 1.0",
            "site/acme-1.0.dist-info/entry_points.txt": "[tacbot.agents]\n"
            "lazy = acme_bots:Lazy\nlost = acme_bots:Absent",
        }
    )
    monkeypatch.syspath_prepend(tmp_path / "site")
    listing = command("agents")
    assert "lazy (from acme): Does nothing.\n      nap=3" in listing.out and "lost" in listing.err
    report = command("play", "--agents", "Lazy:nap=4", "--days", 2, "--json").json
    assert (report["game"], report["results"][0]["agent"]) == ("scm", "Lazy:nap=4")
    assert 'Did you mean "lazy"' in command("play", "--agents", "lazi").err
    del sys.modules["acme_bots"]


def test_a_starred_heuristic_can_be_named_as_in_the_thesis():
    assert type(strategy("TargetMU*")) is type(strategy("targetmu-star"))


def test_an_instance_in_place_of_a_class_is_explained():
    with pytest.raises(tacbot.BadInput, match="each game needs a fresh one"):
        tacbot.play(agents=[strategy("dummy")])


PARTS = [
    f"{good}_{part}"
    for good in ("flight", "hotel", "ticket")
    for part in ("predictor", "optimiser")
]


def test_parts_that_give_the_usual_answer_leave_roxybot_as_it_is():
    same = partial(RoxyBot, scenarios=9, **dict.fromkeys(PARTS, lambda *given: given[-1]))
    swapped, usual = (played(one, "dummy*7", rules=SHORT) for one in (same, "roxybot:scenarios=9"))
    assert swapped == usual


@pytest.mark.parametrize(
    ("part", "goods"), list(zip(PARTS[::2], (FLIGHTS, HOTELS, TICKETS), strict=True))
)
def test_a_swapped_predictor_sets_the_later_prices_of_its_goods_alone(part, goods):
    bot = RoxyBot(np.random.default_rng(0), scenarios=9, **{part: lambda view, usual: 77})
    assert list(np.flatnonzero((bot.predict(view_with()).buy_later == 77).all(axis=0))) == [*goods]


def test_a_swapped_optimiser_makes_the_hotel_bids(command):
    write(
        {
            "swapped.py": "from functools import partial\nfrom tacbot.travel import *\n"
            "def few(view, problem, usual): return {Good.GOOD_1: [(1, 500)]}\n"
            "Swapped = partial(RoxyBot, hotel_optimiser=few)"
        }
    )
    bids = of_kind(played("swapped.py:scenarios=9", "idle*7", rules=SHORT), Placed, seat=0)
    assert [(b.good, b.points) for b in bids if b.good.is_hotel] == [(Good.GOOD_1, ((1, 500),))]
    target = partial(RoxyBot, hotel_optimiser=lambda v, problem, u: hotel_bids("targetmu", problem))
    assert tacbot.play(agents=[target, "idle*7"], rules=SHORT, seed=0).results[0].score > 3000


@pytest.mark.parametrize("answer", [None, "cheap", [1, 2], -1, float("inf")])
def test_a_parts_wrong_answer_is_named(answer):
    bot = RoxyBot(np.random.default_rng(0), scenarios=9, hotel_predictor=lambda *_: answer)
    with pytest.raises(ValueError, match="hotel_predictor must return"):
        bot.decide(view_with())


def test_the_api_replays_with_every_option(tmp_path):
    log = ORIGINAL / "game1.log.gz"
    result = tacbot.replay(log, verify=True, strategy=tacbot.travel.Dummy, seat=1, csv=tmp_path)
    assert result.verification.passed and result.results == tacbot.replay(log).results
    assert {path.name for path in result.csv} == {"quotes.csv", "bids.csv", "trades.csv"}
    assert any(opinion.would for opinion in result.decisions)


def test_the_api_serves_and_connects_inside_a_notebooks_running_loop(tmp_path):
    async def cell():
        rules = Rules(length=61)
        options = {"port": 0, "scm_port": 0, "speed": 200, "wait": 0, "fill": "idle"}
        with tacbot.serve(**options, rules=rules, out=tmp_path) as server:
            address = server.addresses["travel"]
            mine = tacbot.connect(
                address, user="me", password="x", strategy=tacbot.travel.Dummy, out=tmp_path
            )
        return mine, server.games

    [mine], [served] = asyncio.run(cell())
    assert (mine.id, mine.result) == (served.id, served.result.results[0])


def test_no_generator_that_a_strategy_has_shows_the_worlds_seed_and_each_still_repeats():
    seed, seen = 123_456_789, []

    class Spy(tacbot.scm.Idle):
        def __init__(self, rng):
            twin = random.Random(seed)
            seen.append((rng.bit_generator.seed_seq.entropy, np.random.get_state()[1][0]))
            assert random.getstate() != twin.getstate()

    for _ in range(2):
        tacbot.play(agents=[Spy, Spy, "idle*4"], days=1, seed=seed, keep_going=True, turn_limit=0)
    assert seed not in {*seen[0], *seen[1]} and seen[:2] == seen[2:] and seen[0] != seen[1]


LEARNED = """import pickle, numpy as np
from {module} import Model
def load():
    saved = b"c{module}\\nModel\\n)R."
    return {load}
class A:
    first = load()
    def __init__(self):
        self.second = load()
    def decide(self, view):
        return [(type(model) is Model, model.n) for model in ({models})]
"""


@pytest.mark.parametrize("module", ["model", "kit.model"])
@pytest.mark.parametrize(
    ("load", "models"),
    [
        ("pickle.loads(saved)", "self.first, self.second, load()"),
        ("np.load(__import__('io').BytesIO(saved), allow_pickle=True)", "self.first, self.second"),
        ("pickle._loads(saved)", "self.first, self.second"),  # in Python, as joblib's is
    ],
)
def test_two_agents_each_unpickle_the_class_beside_them(command, module, load, models):
    for n in range(2):
        agent = LEARNED.format(module=module, load=load, models=models)
        model = f"class Model: n = {n}"
        write({f"v{n}/agent.py": agent, f"v{n}/{module.replace('.', '/')}.py": model})
    recipes = [find(game_named("travel"), f"v{n}/agent.py") for n in range(2)]
    for n, bot in enumerate([recipe.make(0, n) for n, recipe in enumerate(recipes)]):
        assert set(bot.decide(None)) == {(True, n)}


def test_a_pattern_that_the_shell_left_alone_seats_each_file(command):
    idle = "from tacbot.scm import Idle\nclass A(Idle):\n def __init__(self, n=0): ..."
    write({"class/b.py": idle, "class/a.py": idle})
    options = "--days", 1, "--turn-limit", 0, "--json"
    seats = command("play", "--agents", "class/*.py:n=1*2", *options).json["results"][:4]
    assert [Path(seat["agent"]).name for seat in seats] == ["a.py:n=1"] * 2 + ["b.py:n=1"] * 2
    assert "No file matches *.py" in command("tournament", "--agents", "*.py").err
    assert "one agent is needed here" in command("compare", "class/?.py", "idle").err


@pytest.mark.parametrize("decorator", ["", "@dataclass"])
def test_an_annotation_may_name_what_only_a_type_checker_imports(command, decorator):
    # Since 3.14 annotations are evaluated only when something asks for them.
    future = "from __future__ import annotations\n" * (sys.version_info < (3, 14))
    fields = "rng: Generator; limit: int = 1; table: Frame = None"
    body = (
        fields
        if decorator
        else f"def __init__(self, {fields.replace(';', ',')}): self.limit = limit"
    )
    source = f"{future}from dataclasses import dataclass\n{decorator}\nclass A:\n {body}\n"
    write({"typed.py": source + " def decide(self, view: View): ..."})
    assert strategy("typed.py:limit=5").limit == 5
    with pytest.raises(tacbot.BadInput, match=r'limit is "2.5"'):
        strategy("typed.py:limit=2.5")


@pytest.mark.parametrize(
    ("game", "option"), [("travel", "tickets.margin"), ("scm", "buying.held_back")]
)
def test_a_champions_tuned_constants_are_options_that_only_all_lists(command, game, option):
    group, field = option.split(".")
    plain, changed = (
        tacbot.strategy(name, game) for name in ("champion", f"champion:{option}=0.5")
    )
    assert getattr(getattr(plain, group), field) != getattr(getattr(changed, group), field) == 0.5
    assert option not in command("agents").out and f"{option}=" in command("agents", "--all").out
    assert option in command("play", game, "--agents", f"champion:{option}=-1").err
