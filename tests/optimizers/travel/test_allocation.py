from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from optimizers.travel import allocation
from optimizers.travel.allocation import allocate
from optimizers.travel.exact import TRIPS_WITH_TICKETS, allocate_exactly
from optimizers.travel.packages import best_package, client_values, package_of, trip_of
from protocol.travel.clients import Client
from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD
from tacbot._bench import allocation as benchmark
from tests.samples import clients

holdings = st.lists(st.integers(-1, 3), min_size=28, max_size=28)


def fits(trips, held):
    used = Counter(good for trip in trips if trip for good in trip.goods)
    return all(count <= held[good] for good, count in used.items())


def total(party, trips):
    return sum(client.utility(trip) for client, trip in zip(party, trips, strict=True))


def test_a_client_has_392_trips_and_each_has_its_own_package():
    assert len(TRIPS_WITH_TICKETS) == 392
    assert all(trip_of(package_of(trip)) == trip for trip in TRIPS_WITH_TICKETS)


@given(clients, st.lists(st.floats(0, 400), min_size=28, max_size=28))
def test_the_best_package_is_the_best_of_all_392(client, prices):
    def surplus(trip):
        return client.utility(trip) - sum(prices[good] for good in trip.goods) if trip else 0

    best, package = best_package(client_values([client], STANDARD)[0], np.array(prices))
    assert best == pytest.approx(max(map(surplus, (None, *TRIPS_WITH_TICKETS))), abs=1e-5)
    assert best == pytest.approx(surplus(trip_of(package)), abs=1e-5)


@settings(max_examples=30)
@given(st.lists(clients, max_size=2), holdings)
def test_allocation_equals_brute_force(party, held):
    possible = [None, *(trip for trip in TRIPS_WITH_TICKETS if fits([trip], held))]
    ranked = sorted(product(possible, repeat=len(party)), key=lambda trips: -total(party, trips))
    best = next(trips for trips in ranked if fits(trips, held))
    assert allocate(party, held).utility == total(party, best)


@given(st.lists(clients, min_size=8, max_size=8), holdings)
def test_an_allocation_uses_only_what_is_held(party, held):
    assert fits(allocate(party, held).trips, held)


@pytest.mark.slow
def test_allocation_equals_the_exact_ilp_on_random_cases():
    """`tacbot bench allocation` goes on to 1,000."""
    assert benchmark.run(300, seed=0, step=lambda: None)["equal"] == 300


@pytest.mark.parametrize("nodes", [0, allocation.MAX_NODES])
def test_identical_clients_are_allocated_exactly_even_if_the_search_gives_up(monkeypatch, nodes):
    monkeypatch.setattr(allocation, "MAX_NODES", nodes)
    party, held = [Client(1, 4, 100, (90, 90, 90))] * 8, [2, 3, 1, 2] * 7
    assert allocate(party, held).utility == total(party, allocate_exactly(party, held))


def test_goods_may_come_as_a_dict_by_good_or_by_name():
    party, trip = [Client(2, 3, 0, (0, 0, 0))], {Good.IN_2: 1, "OUT_3": 1, "cheap_2": 1}
    assert allocate(party, dict.fromkeys(Good, 0)).utility == allocate(party, {}).utility == 0
    assert allocate(party, trip).utility == 1000
    for bad in ({"inn_2": 1}, {28: 1}, set(Good), [1]):
        with pytest.raises(ValueError, match="good"):
            allocate(party, bad)
