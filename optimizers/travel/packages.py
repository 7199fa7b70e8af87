"""One client's best package at given prices, and local search over all the clients' packages.

A package is a bit mask over the 28 goods; 0 is staying at home. Shapes:

    values[client]    the 20 trips in the order of TRIPS, then the 3 events
    lines[good, k]    a priceline: the cost of using one more when k are in use, never falling
    packages[client]  and  used[good], which the kernels keep in step
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from protocol.travel.clients import TRIPS, Client, Trip
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS, TICKETS
from protocol.travel.rules import Rules

N_GOODS = len(GOODS)
N_TRIPS = len(TRIPS)
FIRST_HOTEL, FIRST_TICKET = int(HOTELS[0]), int(TICKETS[0])
# Dearer than any package is worth: the price of what cannot be had.
UNAVAILABLE = 1e7
TOLERANCE = 1e-5
# Three gains of UNAVAILABLE still fit in 63 bits, and rounding stays far under TOLERANCE.
_FIXED_POINT, _TICKET_BITS = 2.0**24, len(TICKETS)


def package_of(trip: Trip | None) -> int:
    return sum(1 << good for good in trip.goods) if trip else 0


@lru_cache(maxsize=512)  # there are 393
def trip_of(package: int) -> Trip | None:
    if not package:
        return None
    arrival, departure = (flight.day for flight in FLIGHTS if package >> flight & 1)
    days = {ticket.kind - 4: ticket.day for ticket in TICKETS if package >> ticket & 1}
    good_hotel = bool(package >> FIRST_HOTEL & 0b1111)
    return Trip(arrival, departure, good_hotel, (days.get(0, 0), days.get(1, 0), days.get(2, 0)))


TRIP_PACKAGES = np.array([package_of(trip) for trip in TRIPS])
# By the bits of a trip's two flights. The same trip in the good hotel comes next.
_CHEAP_TRIP = np.zeros(1 << FIRST_HOTEL, dtype=np.int64)
_CHEAP_TRIP[TRIP_PACKAGES[::2] & 0xFF] = range(0, N_TRIPS, 2)
_STAYS = np.array([(trip.arrival, trip.departure) for trip in TRIPS]).T
_GOOD_HOTEL = np.array([trip.good_hotel for trip in TRIPS])


def client_values(clients: Sequence[Client], rules: Rules) -> Floats:
    facts = np.array([(c.arrival, c.departure, c.hotel, *c.events) for c in clients], np.float64)
    facts = facts.reshape(len(clients), 6)
    moved = abs(facts[:, :2, None] - _STAYS).sum(axis=1)
    trips = rules.trip_value - rules.day_penalty * moved + facts[:, 2:3] * _GOOD_HOTEL
    return np.concatenate([trips, facts[:, 3:]], axis=1)


@kernel
def _ticket(value: Floats, price: Floats, event: int, night: int) -> int:
    """A ticket's gain in fixed point above its bit, so that sums and maxima carry the choice."""
    ticket = 4 * event + night
    gain = value[N_TRIPS + event] - price[FIRST_TICKET + ticket]
    return ((int(gain * _FIXED_POINT) - 1) << _TICKET_BITS) + (1 << ticket)


@kernel
def best_package(value: Floats, price: Floats) -> tuple[float, int]:
    """The client's greatest surplus, and the package that gives it."""
    best, best_trip, best_tickets, trip = 0.0, -1, 0, 0
    for first in range(4):
        good = cheap = 0.0
        # The best tickets so far if only these of the events a, b and c may be attended.
        a = b = c = ab = ac = bc = abc = 0
        for night in range(first, 4):
            to_a, to_b = _ticket(value, price, 0, night), _ticket(value, price, 1, night)
            to_c = _ticket(value, price, 2, night)
            abc = max(abc, bc + to_a, ac + to_b, ab + to_c)
            ab, ac = max(ab, b + to_a, a + to_b), max(ac, c + to_a, a + to_c)
            bc = max(bc, c + to_b, b + to_c)
            a, b, c = max(a, to_a), max(b, to_b), max(c, to_c)
            good += price[FIRST_HOTEL + night]
            cheap += price[FIRST_HOTEL + 4 + night]
            in_cheap, in_good = value[trip] - cheap, value[trip + 1] - good
            surplus = in_good if in_good > in_cheap else in_cheap
            surplus += (abc >> _TICKET_BITS) / _FIXED_POINT - price[first] - price[4 + night]
            if surplus > best:
                best, best_trip, best_tickets = surplus, trip + (in_good > in_cheap), abc
            trip += 2
    if best_trip < 0:
        return 0.0, 0
    return best, TRIP_PACKAGES[best_trip] | (best_tickets % (1 << _TICKET_BITS)) << FIRST_TICKET


@kernel
def utility(value: Floats, package: int) -> float:
    if not package:
        return 0.0
    total = float(value[_CHEAP_TRIP[package & 0xFF] + ((package >> FIRST_HOTEL & 0b1111) > 0)])
    for event in range(3):
        if package >> (FIRST_TICKET + 4 * event) & 0b1111:
            total += value[N_TRIPS + event]
    return total


@kernel
def _give_up(value: Floats, lines: Floats, used: Ints, price: Floats, package: int) -> float:
    """Return a package's goods, leaving their prices in `price`. Gives the surplus that it had."""
    surplus = utility(value, package)
    for good in range(N_GOODS):
        taken = package >> good & 1
        used[good] -= taken
        price[good] = lines[good, used[good]]
        surplus -= taken * price[good]
    return surplus


@kernel
def _take_up(used: Ints, package: int) -> None:
    for good in range(N_GOODS):
        used[good] += package >> good & 1


@kernel
def count_goods(packages: Ints, used: Ints) -> None:
    for good in range(N_GOODS):
        used[good] = 0
    for package in packages:
        _take_up(used, package)


@kernel
def net_value(values: Floats, lines: Floats, packages: Ints, used: Ints) -> float:
    total = 0.0
    for client in range(len(packages)):
        total += utility(values[client], packages[client])
    for good in range(N_GOODS):
        for unit in range(used[good]):
            total -= lines[good, unit]
    return total


@kernel
def improve_singly(
    values: Floats, lines: Floats, packages: Ints, used: Ints, price: Floats
) -> None:
    """Let one client at a time switch to a better package, until none can. `price` is scratch."""
    client = settled = 0
    while settled < len(packages):
        before = _give_up(values[client], lines, used, price, packages[client])
        surplus, package = best_package(values[client], price)
        settled += 1
        if surplus > before + TOLERANCE:
            packages[client], settled = package, 1
        _take_up(used, packages[client])
        client = (client + 1) % len(packages)


@kernel
def _displace(
    values: Floats, lines: Floats, packages: Ints, used: Ints, price: Floats, one: int, other: int
) -> bool:
    """Give `one` first pick of what `other` has, and keep the outcome if the two gain in all."""
    before = _give_up(values[other], lines, used, price, packages[other])
    before += _give_up(values[one], lines, used, price, packages[one])
    first, first_package = best_package(values[one], price)
    gained = False
    if first_package != packages[one]:
        for good in range(N_GOODS):
            price[good] = lines[good, used[good] + (first_package >> good & 1)]
        second, second_package = best_package(values[other], price)
        gained = first + second > before + TOLERANCE
        if gained:
            packages[one], packages[other] = first_package, second_package
    _take_up(used, packages[one])
    _take_up(used, packages[other])
    return gained


@kernel
def recover(
    values: Floats, lines: Floats, packages: Ints, used: Ints, price: Floats, before: Ints
) -> None:
    """A quicker search after one good got dearer: only those who gave way displace others."""
    improve_singly(values, lines, packages, used, price)
    gained = False
    for one in range(len(packages)):
        if packages[one] != before[one]:
            for other in range(len(packages)):
                if one != other and packages[other]:
                    gained |= _displace(values, lines, packages, used, price, one, other)
    if gained:
        improve_singly(values, lines, packages, used, price)


@kernel
def improve_in_pairs(
    values: Floats, lines: Floats, packages: Ints, used: Ints, price: Floats
) -> None:
    """Local search by single switches, and by one client displacing another."""
    gained = True
    while gained:
        improve_singly(values, lines, packages, used, price)
        gained = False
        for one in range(len(packages)):
            for other in range(len(packages)):
                if one != other and packages[other]:
                    gained |= _displace(values, lines, packages, used, price, one, other)
