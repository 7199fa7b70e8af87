import csv
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from tacbot._experiments.symmetric_game import SymmetricGame, profiles_among
from tests.conformance.table_game import HAWK_DOVE, ROCK_PAPER_SCISSORS, Rules

pytestmark = pytest.mark.usefixtures("no_workers")


def payoffs(table, games, seed=1, out=None, **rules):
    agents = [f"mover:move={move}" for move in range(len(table))]
    terms = {"games": games, "seed": seed, "out": out, "quiet": True}
    return tacbot.payoffs("table", agents=agents, rules=Rules(table=table, **rules), **terms)


def shares(result):
    return np.array([list(one.mixture.values()) for one in result.equilibria])


def true_regret(table, mixture):
    earned = np.array(table) @ mixture
    return earned.max() - earned @ mixture


@pytest.mark.parametrize("seats", [2, 5])
@pytest.mark.parametrize(
    ("table", "known"),
    [
        (HAWK_DOVE, [[1 / 3, 2 / 3]]),
        (ROCK_PAPER_SCISSORS, [[1 / 4, 1 / 2, 1 / 4]]),
        (((0, -1, 1), (1, 0, -1), (-1, 1, 0)), [[1 / 3, 1 / 3, 1 / 3]]),
        (((4, 0), (3, 3)), [[1, 0], [0, 1], [3 / 4, 1 / 4]]),
        (((3, 0), (5, 1)), [[0, 1]]),
    ],
    ids=["hawk-dove", "uneven rock-paper-scissors", "rock-paper-scissors", "stag hunt", "dilemma"],
)
def test_the_textbook_equilibria_are_found_exactly(table, known, seats):
    result = payoffs(table, 42, agents=seats)
    assert shares(result) == pytest.approx(np.array(known)) and result.games <= 42
    assert [one.regret.high for one in result.equilibria] == pytest.approx(
        [0] * len(known), abs=1e-6
    )


def test_a_seats_luck_is_taken_out_though_it_dwarfs_the_payoffs():
    result = payoffs(HAWK_DOVE, 300, agents=4, luck=50, noise=0.2)
    assert shares(result) == pytest.approx(np.array([[1 / 3, 2 / 3]]), abs=0.03)
    hawks, doves = result.invasions
    assert hawks.gain.low < 2 < hawks.gain.high < 2.2 and 0.8 < doves.gain.low < 1 < doves.gain.high
    assert "A field of mover:move=0 is invaded by mover:move=1." in str(result)


@pytest.mark.slow
def test_among_too_many_profiles_it_plays_those_that_the_equilibrium_needs():
    table = np.full((6, 6), -3.0)
    table[:3, :3], table[:3, 3:] = ROCK_PAPER_SCISSORS, 1
    result = payoffs(tuple(map(tuple, table.tolist())), 900, agents=8)
    assert shares(result) == pytest.approx(np.array([[1 / 4, 1 / 2, 1 / 4, 0, 0, 0]]))
    assert len(result.profiles) < 300 < result.games <= 900 < result.possible == 1287


def test_a_small_budget_goes_to_the_equilibrium_in_hand():
    table = ((9,) * 5, *((0, *np.roll((0, 1, 0, -1), move).tolist()) for move in range(4)))
    result = payoffs(table, 100, agents=8)
    assert shares(result).tolist() == [[1, 0, 0, 0, 0]]
    assert [one.games for one in result.profiles[:5]] == [7] * 5


@pytest.mark.slow
def test_a_circle_of_best_replies_leads_to_the_larger_game():
    circle = [np.roll((0, -1, -0.5, 0, 2), move).tolist() for move in range(5)]
    result = payoffs(tuple(map(tuple, circle)), 270, agents=4)
    assert shares(result) == pytest.approx(np.full((1, 5), 0.2))


def test_too_few_games_for_an_equilibrium_are_admitted():
    result = payoffs(ROCK_PAPER_SCISSORS, 9, agents=8)
    assert not result.equilibria and result.nearest.regret == tacbot.Estimate(1)
    assert "ran out" in str(result) and "no interval" in str(result)


def test_agents_that_always_tie_give_no_mixtures_of_themselves():
    assert shares(payoffs(((1, 1), (1, 1)), 20, agents=3, luck=5)).tolist() == [[1, 0], [0, 1]]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(2, 4))
def test_a_random_game_has_an_equilibrium_that_brute_force_confirms(seed, agents, seats):
    profiles = list(profiles_among(range(agents), agents, seats))
    table = np.random.default_rng(seed).normal(size=(len(profiles), agents))
    game = SymmetricGame(profiles, table)
    found = list(filter(game.is_equilibrium, game.rest_points()))
    assert len(found) % 2 == 1  # as in any game without ties
    for mixture in found:
        earned = np.zeros(agents)
        for own, *others in product(range(agents), repeat=seats):
            row = profiles.index(tuple(np.bincount([own, *others], minlength=agents)))
            earned[own] += mixture[others].prod() * table[row, own]
        assert earned.max() == pytest.approx(earned @ mixture, abs=1e-6)


def test_a_larger_or_smaller_budget_in_one_folder_gives_what_a_fresh_run_does(tmp_path):
    run = partial(payoffs, HAWK_DOVE, agents=3, noise=1)
    for games in (20, 60, 30):
        stored, fresh = run(games, out=tmp_path), run(games)
        assert (stored.equilibria, stored.profiles) == (fresh.equilibria, fresh.profiles)


def test_the_command_finds_that_doing_nothing_is_invaded(command):
    words = "--agents", "idle", "--agents", "dummy", "--games", 9, "--seed", 1, "--json"
    report = command("payoffs", *words).json
    assert report["possible"] == len(report["profiles"]) == 9
    rows = list(csv.DictReader(Path("payoffs/profiles.csv").read_text().splitlines()))
    assert [int(row["seats of dummy"]) for row in rows] == list(range(8, -1, -1))
    [invasion] = [one for one in report["invasions"] if one["field"] == "idle"]
    assert invasion["gain"]["mean"] > 1000 and Path(report["report"]).exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Name 2 to 8"),
        ("--agents dummy --agents dummy", "Name 2 to 8"),
        ("--agents dummy --agents idle --games 3", "takes 4"),
        ("--agents roxybot --agents botticelli", "It plays TAC Travel"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, arguments, words):
    outcome = command("payoffs", *arguments.split())
    assert (outcome.status, outcome.err.count("\n")) == (2, 1) and words in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("table", [HAWK_DOVE, ROCK_PAPER_SCISSORS])
def test_the_true_regret_is_seldom_above_its_interval(table):
    runs = [payoffs(table, 120, 1000 * run, agents=3, luck=3, noise=1) for run in range(40)]
    above = [
        true_regret(table, mixture) > one.regret.high
        for run in runs
        for mixture, one in zip(shares(run), run.equilibria, strict=True)
    ]
    found = np.concatenate(list(map(shares, runs)))
    print(f"Above: {sum(above)} of {len(above)}. Shares: {found.mean(0)} ± {found.std(0)}")
    assert len(above) >= 40 and sum(above) <= 0.05 * len(above)
