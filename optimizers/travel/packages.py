"""One client's best package at given prices, and local search over all the clients' packages.

The search tries eight moves at once, in lanes, and makes the first that gains.
A package is a bit mask over the 28 goods; 0 is staying at home. Shapes:

    values[client]    the 20 trips in the order of TRIPS, then the 3 events
    lines[good, k]    a priceline: the cost of using one more when k are in use, never falling
    packages[client]  and  used[good], which the kernels keep in step
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.lanes import (
    LANES,
    Lanes,
    at,
    bits,
    blank,
    column,
    larger,
    lowest_bit,
    row,
    set_row,
    where,
    whole,
)
from protocol.travel.clients import TRIPS, Client, Trip
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS, TICKETS
from protocol.travel.rules import Rules

N_GOODS = len(GOODS)
N_TRIPS = len(TRIPS)
N_VALUES = N_TRIPS + 3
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
IN_GOOD_HOTEL = np.array([trip.good_hotel for trip in TRIPS])
TRIP_NIGHTS = _STAYS[1] - _STAYS[0]
TRIP_FLIGHTS = np.array([trip.goods[:2] for trip in TRIPS])


def client_values(clients: Sequence[Client], rules: Rules) -> Floats:
    return _client_values(tuple(clients), rules).copy()


@lru_cache(maxsize=64)
def _client_values(clients: tuple[Client, ...], rules: Rules) -> Floats:
    facts = np.array([(c.arrival, c.departure, c.hotel, *c.events) for c in clients], np.float64)
    facts = facts.reshape(len(clients), 6)
    moved = abs(facts[:, :2, None] - _STAYS).sum(axis=1)
    trips = rules.trip_value - rules.day_penalty * moved + facts[:, 2:3] * IN_GOOD_HOTEL
    return np.concatenate([trips, facts[:, 3:]], axis=1)


@kernel
def _ticket(value: Floats, price: Floats, event: int, night: int) -> Lanes:
    """A ticket's gain in fixed point above its bit, so that sums and maxima carry the choice."""
    ticket = 4 * event + night
    gain = row(value, N_TRIPS + event) - row(price, FIRST_TICKET + ticket)
    return ((whole(gain * _FIXED_POINT) - 1) << _TICKET_BITS) + (1 << ticket)


@kernel
def best_package(value: Floats, price: Floats) -> tuple[Lanes, Lanes]:
    """The client's greatest surplus, and the package that gives it.

    With value[column, lane] or price[good, lane], it answers for eight clients or prices at once.
    """
    best, package, trip = 0.0, 0, 0
    for first in range(4):
        good = cheap = 0.0
        # The best tickets so far if only these of the events a, b and c may be attended.
        a = b = c = ab = ac = bc = abc = 0
        for night in range(first, 4):
            to_a, to_b = _ticket(value, price, 0, night), _ticket(value, price, 1, night)
            to_c = _ticket(value, price, 2, night)
            abc = larger(larger(abc, bc + to_a), larger(ac + to_b, ab + to_c))
            ab = larger(ab, larger(b + to_a, a + to_b))
            ac = larger(ac, larger(c + to_a, a + to_c))
            bc = larger(bc, larger(c + to_b, b + to_c))
            a, b, c = larger(a, to_a), larger(b, to_b), larger(c, to_c)
            good += row(price, FIRST_HOTEL + night)
            cheap += row(price, FIRST_HOTEL + 4 + night)
            in_cheap, in_good = row(value, trip) - cheap, row(value, trip + 1) - good
            gain = (abc >> _TICKET_BITS) / _FIXED_POINT - row(price, first) - row(price, 4 + night)
            surplus = larger(in_good, in_cheap) + gain
            goods = where(in_good > in_cheap, TRIP_PACKAGES[trip + 1], TRIP_PACKAGES[trip])
            goods |= (abc & (1 << _TICKET_BITS) - 1) << FIRST_TICKET
            best, package = larger(surplus, best), where(surplus > best, goods, package)
            trip += 2
    return best, package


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
def count_goods(packages: Ints, used: Ints) -> None:
    for good in range(N_GOODS):
        used[good] = 0
    for package in packages:
        for good in range(N_GOODS):
            used[good] += package >> good & 1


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
def _line_up(values: Floats, packages: Ints, first: int, value: Floats) -> tuple[Lanes, Lanes]:
    """Fill value[column, lane] with the clients from `first` on, and round again if they are few.

    Gives their packages, and the utility of those.
    """
    facts, worth, client = blank(2, np.int64), blank(1, np.float64), first
    for lane in range(LANES):
        facts[0, lane], facts[1, lane] = client, packages[client]
        worth[0, lane] = utility(values[client], packages[client])
        client = client + 1 if client + 1 < len(packages) else 0
    for k in range(N_VALUES):
        set_row(value, k, column(values, row(facts, 0), k))
    return row(facts, 1), row(worth, 0)


@kernel
def _switch(packages: Ints, used: Ints, client: int, new: int) -> None:
    old = packages[client]
    packages[client] = new
    for good in range(N_GOODS):
        used[good] += (new >> good & 1) - (old >> good & 1)


@kernel
def improve_singly(values: Floats, lines: Floats, packages: Ints, used: Ints) -> None:
    """Let one client at a time switch to a better package, until none can."""
    value, price = blank(N_VALUES, np.float64), blank(N_GOODS, np.float64)
    first = settled = 0
    while settled < len(packages):
        held, before = _line_up(values, packages, first, value)
        for good in range(N_GOODS):
            taken, last = (held & 1 << good) != 0, lines[good, used[good] - 1]
            set_row(price, good, where(taken, last, lines[good, used[good]]))
            before -= where(taken, last, 0.0)
        surplus, choices = best_package(value, price)
        gainers = bits(surplus > before + TOLERANCE)
        if gainers:
            client = (first + lowest_bit(gainers)) % len(packages)
            _switch(packages, used, client, at(choices, lowest_bit(gainers)))
            first, settled = (client + 1) % len(packages), 1
        else:
            first, settled = (first + LANES) % len(packages), settled + LANES


@kernel
def _displace(values: Floats, lines: Floats, packages: Ints, used: Ints, one: int) -> bool:
    """Give `one` first pick of what each other client has, wherever the two gain in all."""
    value, price = blank(N_VALUES, np.float64), blank(N_GOODS, np.float64)
    first, gained = 0, False
    while first < len(packages):
        theirs, before = _line_up(values, packages, first, value)
        mine, worth = packages[one], utility(values[one], packages[one])
        for good in range(N_GOODS):
            taken, rest = (theirs & 1 << good) != 0, used[good] - (mine >> good & 1)
            set_row(price, good, where(taken, lines[good, rest - 1], lines[good, rest]))
            before -= where(taken, lines[good, used[good] - 1], 0.0)
            worth -= (mine >> good & 1) * row(price, good)
        surplus, picks = best_package(values[one], price)
        others = (1 << min(len(packages) - first, LANES)) - 1
        others &= ~(1 << one - first) if 0 <= one - first < LANES else others
        gainers = others & bits((picks != mine) & (theirs != 0))
        if gainers:
            for good in range(N_GOODS):
                rest, picked = used[good] - (mine >> good & 1), (picks & 1 << good) != 0
                further = where((theirs & 1 << good) != 0, lines[good, rest], lines[good, rest + 1])
                set_row(price, good, where(picked, further, row(price, good)))
            remainder, choices = best_package(value, price)
            gainers &= bits(surplus + remainder > before + worth + TOLERANCE)
            if gainers:
                lane = lowest_bit(gainers)
                _switch(packages, used, one, at(picks, lane))
                _switch(packages, used, first + lane, at(choices, lane))
                first, gained = first + lane + 1, True
                continue
        first += LANES
    return gained


@kernel
def recover(values: Floats, lines: Floats, packages: Ints, used: Ints, before: Ints) -> None:
    """A quicker search after one good got dearer: only those who gave way displace others."""
    improve_singly(values, lines, packages, used)
    gained = False
    for one in range(len(packages)):
        if packages[one] != before[one]:
            gained |= _displace(values, lines, packages, used, one)
    if gained:
        improve_singly(values, lines, packages, used)


@kernel
def improve_in_pairs(values: Floats, lines: Floats, packages: Ints, used: Ints) -> None:
    """Local search by single switches, and by one client displacing another."""
    gained = True
    while gained:
        improve_singly(values, lines, packages, used)
        gained = False
        for one in range(len(packages)):
            gained |= _displace(values, lines, packages, used, one)
