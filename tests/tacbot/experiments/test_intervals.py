import numpy as np
import pytest
from hypothesis import given, strategies as st

from local_server.travel.engine.variates import control_variates
from local_server.travel.engine.world import draw_world
from protocol.travel.rules import Rules
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._experiments.rotation import Rotation


@pytest.mark.parametrize(
    ("freedom", "printed"),
    [(1, 12.706), (2, 4.303), (5, 2.571), (19, 2.093), (120, 1.980), (10**6, 1.960)],
)
def test_the_quantile_is_that_of_students_table(freedom, printed):
    values = np.arange(freedom + 1.0)
    found, error = estimate(values), values.std(ddof=1) / np.sqrt(len(values))
    assert (found.high - found.mean) / error == pytest.approx(printed, abs=0.001)


def test_students_sleep_data_gives_the_textbook_interval():
    found = estimate(np.array([1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]))
    assert (found.mean, found.low, found.high) == pytest.approx((1.58, 0.7001, 2.4599), abs=1e-3)


def test_one_seed_gives_no_interval_however_many_scores_it_has():
    assert estimate(np.array([1.0, 3.0]), np.array([7, 7])) == Estimate(2.0)


@pytest.mark.parametrize("sizes", [[1] * 20, [8] * 8, [3] * 4 + [2] * 4, [8] * 8 + [1] * 8])
def test_the_interval_covers_the_truth_95_times_in_100_though_scores_share_their_seeds_luck(sizes):
    rng, seeds = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    samples = 450 * rng.normal(size=(1000, len(sizes)))[:, seeds]
    samples += 300 * rng.normal(size=samples.shape)
    covered = [(found := estimate(row, seeds)).low <= 0 <= found.high for row in samples]
    assert 0.93 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize("rules", [{}, {"agents": 3, "clients": 5, "event_value": (10, 50)}])
def test_the_control_variates_average_zero(rules):
    rules = Rules(**rules, length=61)
    worlds = [draw_world(seed, rules) for seed in range(200)]
    table = np.array([list(control_variates(world, rules, 1).values()) for world in worlds])
    assert (abs(table.mean(axis=0)) < 3.5 * table.std(axis=0) / 200**0.5).all()


@given(st.lists(st.integers(1, 4), min_size=1, max_size=12), st.integers(1, 8), st.integers(0, 99))
def test_in_a_full_rotation_every_agent_has_every_seat_of_every_world_alike(counts, seats, first):
    entrants = [name for i, n in enumerate(counts) for name in [f"agent {i}"] * n]
    seats = min(seats, len(entrants))
    rotation = Rotation(entrants, seats, None)
    games = [rotation(first, number) for number in range(16 * rotation.rotations)]
    assert {seed for seed, _ in games} == set(range(first, first + 16))
    assert len({seed for seed, _ in games[:8]}) == 8
    for seat in range(seats):
        sitters = [lineup[seat] for seed, lineup in games if seed == first + 9]
        for name in set(entrants):
            assert sitters.count(name) * len(entrants) == entrants.count(name) * len(sitters)
    if seats == len(entrants):
        assert all(sorted(lineup) == sorted(entrants) for _, lineup in games)
