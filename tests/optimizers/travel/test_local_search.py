"""The search in lanes, against the same search one move at a time."""

import numpy as np
from hypothesis import given, settings, strategies as st

from optimizers.travel.packages import (
    N_GOODS,
    TOLERANCE,
    UNAVAILABLE,
    best_package,
    client_values,
    improve_in_pairs,
    party_of,
    trip_of,
)
from protocol.travel.clients import TRIPS, Trip
from protocol.travel.rules import STANDARD
from tests.samples import clients

GOODS = np.arange(N_GOODS)


def in_use(packages):
    return (np.array(packages)[:, None] >> GOODS & 1).sum(axis=0)


def utility(value, package):
    if not (trip := trip_of(package)):
        return 0
    stay = TRIPS.index(Trip(trip.arrival, trip.departure, trip.good_hotel))
    return value[stay] + sum(value[len(TRIPS) + event] for event in range(3) if trip.events[event])


def total(values, lines, packages):
    costs = sum(line[:count].sum() for line, count in zip(lines, in_use(packages), strict=True))
    return sum(map(utility, values, packages)) - costs


def choose_again(values, lines, packages, *movers):
    """The packages after these clients give theirs up and pick in turn, if that gains."""
    new = [0 if client in movers else package for client, package in enumerate(packages)]
    for client in movers:
        new[client] = best_package(values[client], lines[GOODS, in_use(new)])[1]
    gains = total(values, lines, new) > total(values, lines, packages) + TOLERANCE
    return new if gains and new[movers[0]] != packages[movers[0]] else packages


def one_at_a_time(values, lines):
    count = len(values)
    packages, before = [0] * count, None
    while packages != before:
        while packages != before:
            before = packages
            for client in range(count):
                packages = choose_again(values, lines, packages, client)
        for one, other in np.ndindex(count, count):
            if one != other and packages[other]:
                packages = choose_again(values, lines, packages, one, other)
    return packages


@settings(max_examples=12)
@given(
    st.sampled_from([1, 3, 8, 9, 17]).flatmap(lambda n: st.tuples(*[clients] * n)), st.integers(0)
)
def test_eight_moves_at_once_end_where_one_at_a_time_does(party, seed):
    rng, values = np.random.default_rng(seed), client_values(party, STANDARD)
    lines = rng.exponential(40, (N_GOODS, len(party) + 1)).cumsum(axis=1)
    lines[np.arange(len(party) + 1) >= rng.integers(5, size=(N_GOODS, 1))] = UNAVAILABLE
    packages, used = np.zeros(len(party), np.int64), np.zeros(N_GOODS, np.int64)
    improve_in_pairs(party_of(values), lines, packages, used)
    assert packages.tolist() == one_at_a_time(values, lines)
    assert used.tolist() == in_use(packages).tolist()
