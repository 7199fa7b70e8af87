"""Everything about a game that is drawn by chance before it starts."""

from dataclasses import dataclass, replace

import numpy as np

from protocol.chance import stream
from protocol.travel.clients import STAYS, Client
from protocol.travel.goods import EVENT_TYPES, FLIGHTS, HOTELS, TICKETS, Good
from protocol.travel.rules import Rules

ROWS = 8  # tickets are dealt to eight agents at a time
SUPPLY, LARGE_BLOCK, SMALL_BLOCK = 8, 4, 2


@dataclass(frozen=True)
class World:
    clients: list[tuple[Client, ...]]  # by seat
    tickets: list[tuple[int, ...]]  # by seat, then ticket
    flight_prices: list[list[int]]  # by flight: the opening price, and the price after each move
    closings: dict[Good, int]  # when each hotel closes
    trends: list[int]  # by flight


def draw_world(seed: int, rules: Rules) -> World:
    seats = range(rules.agents)
    order = stream(seed, "closings").permutation(len(HOTELS))
    dealer = stream(seed, "tickets")
    hands = [hand for _ in seats[::ROWS] for hand in _deal(dealer)]
    walks = [_draw_flight(stream(seed, "flight", flight), rules) for flight in FLIGHTS]
    return World(
        [draw_clients(stream(seed, "clients", seat), rules) for seat in seats],
        hands[: rules.agents],
        [prices for prices, _ in walks],
        {HOTELS[i]: time for i, time in zip(order, rules.hotel_closings, strict=True)},
        [trend for _, trend in walks],
    )


def redraw_future(world: World, seed: int, rules: Rules, now: float) -> World:
    """With other fares and closings after `now`. The deals and the flights' trends stay."""
    made = 1 + sum(time <= now for time in rules.flight_moves)
    walks = zip(FLIGHTS, world.flight_prices, world.trends, strict=True)
    prices = [_walk(stream(seed, "flight", f), rules, old[:made], z) for f, old, z in walks]
    later = {hotel: time for hotel, time in world.closings.items() if time > now}
    times = stream(seed, "closings").permutation(list(later.values())).tolist()
    closings = world.closings | dict(zip(later, times, strict=True))
    return replace(world, flight_prices=prices, closings=closings)


def _uniform(rng: np.random.Generator, bounds: tuple[int, int]) -> int:
    return int(rng.integers(bounds[0], bounds[1] + 1))


def draw_clients(rng: np.random.Generator, rules: Rules) -> tuple[Client, ...]:
    def draw() -> Client:
        stay, bonus = STAYS[rng.integers(len(STAYS))], _uniform(rng, rules.hotel_bonus)
        first, second, third = (_uniform(rng, rules.event_value) for _ in EVENT_TYPES)
        return Client(*stay, bonus, (first, second, third))

    return tuple(draw() for _ in range(rules.clients))


def _draw_flight(rng: np.random.Generator, rules: Rules) -> tuple[list[int], int]:
    opening, trend = _uniform(rng, rules.flight_opening), _uniform(rng, rules.flight_trend)
    return _walk(rng, rules, [opening], trend), trend


def _walk(rng: np.random.Generator, rules: Rules, prices: list[int], trend: int) -> list[int]:
    floor, ceiling = rules.flight_limits
    for time in rules.flight_moves[len(prices) - 1 :]:
        moved = prices[-1] + _uniform(rng, rules.flight_move_range(time, trend))
        prices.append(min(max(moved, floor), ceiling))
    return prices


def _deal(rng: np.random.Generator) -> list[tuple[int, ...]]:
    outer, inner = _deal_days(rng, 1, 4), _deal_days(rng, 2, 3)
    hands = (first | second for first, second in zip(outer, inner, strict=True))
    return [tuple(hand.get(ticket, 0) for ticket in TICKETS) for hand in hands]


def _deal_days(rng: np.random.Generator, first: int, second: int) -> list[dict[Good, int]]:
    """A block of 4 and a block of 2, of different events, for each of eight agents."""
    while True:
        blocks = [Good.ticket(event, day) for day in (first, second) for event in EVENT_TYPES]
        blocks += [Good.ticket(_uniform(rng, (1, 3)), day) for day in (first, second)]
        left = {ticket: SUPPLY - LARGE_BLOCK * blocks.count(ticket) for ticket in sorted(blocks)}
        hands = []
        for block in blocks:
            best, *others = (ticket for ticket in left if ticket.kind != block.kind)
            for ticket in others:
                if left[ticket] > left[best] or (left[ticket] == left[best] and rng.random() < 0.5):
                    best = ticket
            if not left[best]:
                break
            left[best] -= SMALL_BLOCK
            hands.append({block: LARGE_BLOCK, best: SMALL_BLOCK})
        else:
            return [hands[row] for row in rng.permutation(ROWS)]
