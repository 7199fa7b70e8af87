"""One client's best package at given prices, and local search over all the clients' packages.

The search tries eight moves at once, in lanes, and makes the first that gains.
A package is a bit mask over the 28 goods; 0 is staying at home. Shapes:

    values[client]    the 20 trips in the order of TRIPS, then the 3 events
    party[block, column, lane]  the same, with a client in each lane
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
_PLACES = np.arange(4 * LANES).reshape(4, LANES)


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


def party_of(values: Floats) -> Floats:
    """The lanes after the last client are 0."""
    padded = np.zeros((-(-len(values) // LANES) * LANES, N_VALUES))
    padded[: len(values)] = values
    return np.ascontiguousarray(padded.reshape(-1, LANES, N_VALUES).transpose(0, 2, 1))


_Three = tuple[Lanes, Lanes, Lanes]  # one for each event


@kernel
def _ticket(value: Floats, price: Floats, event: int, night: int) -> Lanes:
    """A ticket's gain in fixed point above its bit, so that sums and maxima carry the choice."""
    ticket = 4 * event + night
    gain = row(value, N_TRIPS + event) - row(price, FIRST_TICKET + ticket)
    coded = (whole(larger(gain, 0.0) * _FIXED_POINT) << _TICKET_BITS) - (1 << _TICKET_BITS)
    return larger(coded + (1 << ticket), 0)


@kernel
def _without_each(one: _Three, two: _Three) -> _Three:
    """The best tickets for two nights, from the events other than each."""
    (a, b, c), (x, y, z) = one, two
    return larger(b + z, c + y), larger(a + z, c + x), larger(a + y, b + x)


@kernel
def _most(three: _Three) -> Lanes:
    return larger(larger(three[0], three[1]), three[2])


@kernel
def _complete(pairs: _Three, night: _Three) -> Lanes:
    return _most((pairs[0] + night[0], pairs[1] + night[1], pairs[2] + night[2]))


@kernel
def _either(one: _Three, two: _Three) -> _Three:
    return larger(one[0], two[0]), larger(one[1], two[1]), larger(one[2], two[2])


@kernel
def _night(value: Floats, price: Floats, night: int) -> _Three:
    first, second = _ticket(value, price, 0, night), _ticket(value, price, 1, night)
    return first, second, _ticket(value, price, 2, night)


@kernel
def best_package(value: Floats, price: Floats) -> tuple[Lanes, Lanes]:
    """The client's greatest surplus, and the package that gives it.

    With value[column, lane] or price[good, lane], it answers for eight clients or prices at once.
    """
    a, b = _night(value, price, 0), _night(value, price, 1)
    c, d = _night(value, price, 2), _night(value, price, 3)
    ab, bc, cd = _without_each(a, b), _without_each(b, c), _without_each(c, d)
    abcd = larger(_complete(ab, _either(c, d)), _complete(cd, _either(a, b)))
    from_a = _most(a), _most(ab), _complete(ab, c), abcd
    later = _most(b), _most(bc), _complete(bc, d), _most(c), _most(cd), _most(d)
    tickets = from_a + later  # the best for each stay
    best, package, stay = 0.0, 0, 0
    for first in range(4):
        good = cheap = 0.0
        for night in range(first, 4):
            good += row(price, FIRST_HOTEL + night)
            cheap += row(price, FIRST_HOTEL + 4 + night)
            in_cheap, in_good = row(value, 2 * stay) - cheap, row(value, 2 * stay + 1) - good
            fun = (tickets[stay] >> _TICKET_BITS) / _FIXED_POINT
            surplus = larger(in_good, in_cheap) + (fun - row(price, first) - row(price, 4 + night))
            goods = where(in_good > in_cheap, TRIP_PACKAGES[2 * stay + 1], TRIP_PACKAGES[2 * stay])
            goods |= tickets[stay] << FIRST_TICKET
            best, package = larger(surplus, best), where(surplus > best, goods, package)
            stay += 1
    return best, package & (1 << N_GOODS) - 1


@kernel
def demand(party: Floats, prices: Floats, packages: Ints) -> float:
    """Give each client its best package at prices[good], and return their total surplus."""
    price, total = blank(N_GOODS, np.float64), 0.0
    for good in range(N_GOODS):
        set_row(price, good, prices[good])
    for block in range(len(party)):
        surplus, choices = best_package(party[block], price)
        for lane in range(min(len(packages) - block * LANES, LANES)):
            packages[block * LANES + lane] = at(choices, lane)
            total += at(surplus, lane)
    return total


@kernel
def _utilities(value: Floats, packages: Lanes) -> Lanes:
    total, trips = 0.0, packages & (1 << FIRST_TICKET) - 1
    for trip in range(N_TRIPS):
        total = where(trips == TRIP_PACKAGES[trip], row(value, trip), total)
    for event in range(3):
        attends = (packages & 0b1111 << FIRST_TICKET + 4 * event) != 0
        total += where(attends, row(value, N_TRIPS + event), 0.0)
    return total


@kernel
def _in_lanes(packages: Ints, block: int) -> Lanes:
    lanes = blank(1, np.int64)
    for lane in range(LANES):
        client = block * LANES + lane
        lanes[0, lane] = packages[client] if client < len(packages) else 0
    return row(lanes, 0)


@kernel
def count_goods(packages: Ints, used: Ints) -> None:
    counts = blank(4, np.int64)
    for k in range(4):
        total = 0
        for package in packages:
            total += package >> row(_PLACES, k) & 1
        set_row(counts, k, total)
    for good in range(N_GOODS):
        used[good] = counts[good >> 3, good & 7]


@kernel
def net_value(party: Floats, lines: Floats, packages: Ints, used: Ints) -> float:
    total = 0.0
    for block in range(len(party)):
        utilities = _utilities(party[block], _in_lanes(packages, block))
        for lane in range(LANES):
            total += at(utilities, lane)
    for good in range(N_GOODS):
        for unit in range(used[good]):
            total -= lines[good, unit]
    return total


@kernel
def line_cost(line: Floats, units: int) -> float:
    total = 0.0
    for unit in range(units):
        total += line[unit]
    return total


@kernel
def _switch(packages: Ints, used: Ints, client: int, new: int) -> None:
    changed, packages[client] = packages[client] ^ new, new
    while changed:
        good, changed = lowest_bit(changed), changed & changed - 1
        used[good] += 2 * (new >> good & 1) - 1


@kernel
def _own_prices(lines: Floats, used: Ints, held: Lanes, price: Floats) -> Lanes:
    """Fill in what each lane would pay if it gave up `held`. Returns the price of that."""
    paid = 0.0
    for good in range(N_GOODS):
        free, last = (held & 1 << good) == 0, lines[good, max(used[good] - 1, 0)]
        set_row(price, good, where(free, lines[good, used[good]], last))
        paid += where(free, 0.0, last)
    return paid


@kernel
def improve_singly(party: Floats, lines: Floats, packages: Ints, used: Ints) -> bool:
    """Let the clients in turn switch to better packages, until none can. Whether any did."""
    price, clients = blank(N_GOODS, np.float64), len(packages)
    first, settled, switched = 0, 0, False
    while settled < clients:
        block, start = first // LANES, first % LANES
        held, stop = _in_lanes(packages, block), min(clients - block * LANES, LANES)
        before = _utilities(party[block], held) - _own_prices(lines, used, held, price)
        surplus, choices = best_package(party[block], price)
        gainers = bits(surplus > before + TOLERANCE) & (1 << stop) - 1
        if len(party) == 1 and not gainers >> start:  # the turn comes round to this block again
            start = 0
        if gainers >> start:
            lane = start + lowest_bit(gainers >> start)
            _switch(packages, used, block * LANES + lane, at(choices, lane))
            stop, settled, switched = lane + 1, 1, True
        else:
            settled += stop - start
        first = block * LANES + stop if block * LANES + stop < clients else 0
    return switched


@kernel
def _displace(party: Floats, lines: Floats, packages: Ints, used: Ints, one: int) -> bool:
    """Give `one` first pick of what each other client has, wherever the two gain in all."""
    value, price = blank(N_VALUES, np.float64), blank(N_GOODS, np.float64)
    home, place = one // LANES, one % LANES
    for k in range(N_VALUES):
        set_row(value, k, party[home, k, place])
    first, gained = 0, False
    while first < len(packages):
        block, mine = first // LANES, packages[one]
        worth, rest = _utility(party[home], place, mine), mine
        while rest:
            good, rest = lowest_bit(rest), rest & rest - 1
            used[good] -= 1
            worth -= float(lines[good, used[good]])
        packages[one] = 0
        theirs = _in_lanes(packages, block)
        paid = _own_prices(lines, used, theirs, price)
        surplus, picks = best_package(value, price)
        gainers = bits((picks != mine) & (theirs != 0)) & -1 << first % LANES
        if gainers:
            for good in range(N_GOODS):
                free, passed = (theirs & 1 << good) == 0, (picks & 1 << good) == 0
                further = where(free, lines[good, used[good] + 1], lines[good, used[good]])
                set_row(price, good, where(passed, row(price, good), further))
            remainder, choices = best_package(party[block], price)
            before = _utilities(party[block], theirs) - paid + worth
            gainers &= bits(surplus + remainder > before + TOLERANCE)
            if gainers:
                lane = lowest_bit(gainers)
                _switch(packages, used, one, at(picks, lane))
                _switch(packages, used, block * LANES + lane, at(choices, lane))
                first, gained = block * LANES + lane + 1, True
                continue
        _switch(packages, used, one, mine)
        first = (block + 1) * LANES
    return gained


@kernel
def _utility(value: Floats, lane: int, package: int) -> float:
    trip = _CHEAP_TRIP[package & 0xFF] + ((package >> FIRST_HOTEL & 0b1111) > 0)
    total = float(value[trip, lane]) if package else 0.0
    for event in range(3):
        attends = (package >> FIRST_TICKET + 4 * event & 0b1111) > 0
        total += attends * value[N_TRIPS + event, lane]
    return total


@kernel
def recover(party: Floats, lines: Floats, packages: Ints, used: Ints, before: Ints) -> bool:
    """A quicker search after one good got dearer: only those who gave way displace others."""
    if not improve_singly(party, lines, packages, used):
        return False
    gained = False
    for one in range(len(packages)):
        if packages[one] != before[one]:
            gained |= _displace(party, lines, packages, used, one)
    if gained:
        improve_singly(party, lines, packages, used)
    return True


@kernel
def improve_in_pairs(party: Floats, lines: Floats, packages: Ints, used: Ints) -> None:
    """Local search by single switches, and by one client displacing another."""
    clients, settled = len(packages), 0  # how many in a row have displaced nobody
    while settled < clients:
        if improve_singly(party, lines, packages, used):
            settled = 0
        for one in range(clients):
            if settled < clients:
                settled = 0 if _displace(party, lines, packages, used, one) else settled + 1
