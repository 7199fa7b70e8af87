"""Section 10.7's games, among agents who predict competitive equilibrium prices.

An agent's bids do not depend on who else has come. So one pool of agents can serve for several
games, each of which every agent joins with the same chance: that gives the thesis's binomial.
"""

import time
from collections.abc import Sequence
from functools import cache

import numpy as np
from msgspec import Struct

from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.acquisition import Solver
from predictors.travel.hotels import HotelPredictor
from protocol.chance import stream
from protocol.travel.clients import Client
from protocol.travel.goods import FLIGHTS, HOTELS
from tacbot._studies.hotel_market import market_view
from tacbot._studies.robustness.bidder import RULES, Bidder, Outcome
from tacbot._studies.robustness.settings import Bidding, Rivals, Settings, Ties


class PoolRules(Struct, frozen=True):
    pool: int
    joining: float
    rivals: Rivals
    ties: Ties


class Pool(Struct, frozen=True):
    """Totals over one pool's games."""

    decision_theoretic: list[list[float]]  # [heuristic, field of Outcome]
    game_theoretic: list[list[float]]
    predicted: list[list[float]]  # [power, hotel]: the number of prices, their sum, their squares'
    clearing: list[list[float]]
    bidders: int
    scenario_seconds: float
    bid_seconds: list[float]  # [heuristic]


def play_pool(seed: int, number: int, games: int, how: Bidding, pooling: PoolRules) -> Pool:
    """In each game every seat also tries each heuristic, while the others keep to their own."""
    _load_kernels(how.solver)
    rng = stream(seed, "equilibrium games", number)
    bidders, scenarios, clearing, seconds = dict[int, Bidder](), [], [], 0.0
    taken, made = np.zeros((2, len(how.counts), len(Outcome._fields)))
    for _ in range(games):
        joined = _joiners(rng, pooling)
        for member in (member for member in joined if member not in bidders):
            own = stream(seed, f"pool {number}", member)
            bidders[member] = bidder = Bidder(own)
            started = time.thread_time()
            scenarios.append(predict(bidder.clients, how.scenarios, pooling, own))
            seconds += time.thread_time() - started
            bidder.bid(scenarios[-1], how)
        seats = [bidders[member] for member in joined]
        [prices] = _simaa([client for seat in seats for client in seat.clients], 1, 1, rng)
        taken += sum(seat.outcomes_at(prices) for seat in seats)
        outcomes, prices = _compete(seats, pooling.ties, rng)
        made += outcomes
        clearing.append(prices)
    return Pool(
        taken.tolist(),
        made.tolist(),
        _powers(np.vstack(scenarios)),
        _powers(np.array(clearing)),
        len(bidders),
        seconds,
        np.sum([bidder.seconds for bidder in bidders.values()], axis=0).tolist(),
    )


def predict(
    clients: Sequence[Client], count: int, pooling: PoolRules, rng: np.random.Generator
) -> Floats:
    """prices[scenario, hotel], each for its own number of agents."""
    if pooling.rivals == "besides":
        sizes = 1 + rng.binomial(pooling.pool, pooling.joining, count)
    else:
        sizes = np.array([len(_joiners(rng, pooling)) for _ in range(count)])
    prices = np.empty((count, len(HOTELS)))
    for agents, times in zip(*np.unique(sizes, return_counts=True), strict=True):
        prices[sizes == agents] = _simaa(clients, int(agents), int(times), rng)
    return prices


def clear(bids: Floats, lots: Floats, ties: Ties) -> tuple[Ints, Floats]:
    """won[..., seat, hotel] and prices[..., hotel], from bids[..., seat, hotel, room].

    The price is the 16th highest bid, or 0 if there are fewer. Of tied bids the higher lot wins.
    """

    def sixteenth(values: Floats) -> Floats:
        by_hotel = values.swapaxes(-3, -2).reshape(*values.shape[:-3], len(HOTELS), -1)
        if by_hotel.shape[-1] < RULES.rooms:
            return np.zeros(by_hotel.shape[:-1])
        return np.partition(by_hotel, -RULES.rooms)[..., -RULES.rooms]

    prices = sixteenth(bids)
    level = prices[..., None, :, None]
    wins = (bids >= level) & (bids > 0)
    if ties == "lot":
        claims = np.where(bids > level, np.inf, lots * wins)
        wins &= claims >= sixteenth(claims)[..., None, :, None]
    return wins.sum(axis=-1), prices


def _compete(
    seats: Sequence[Bidder], ties: Ties, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The seats' total outcomes by heuristic, and the prices if all keep to the ones they drew."""
    heuristics = len(seats[0].bids)
    drawn = np.array([seat.bids[rng.integers(heuristics)] for seat in seats])
    lots, outcomes = rng.random(drawn.shape), []
    for place, seat in enumerate(seats):
        tried = np.tile(drawn, (heuristics, 1, 1, 1))
        tried[:, place] = seat.bids
        won, prices = clear(tried, lots, ties)
        outcomes.append(seat.outcomes(won[:, place], prices))
    return np.sum(outcomes, axis=0), clear(drawn, lots, ties)[1]


def _joiners(rng: np.random.Generator, pooling: PoolRules) -> list[int]:
    while not (joined := np.flatnonzero(rng.random(pooling.pool) < pooling.joining).tolist()):
        pass
    return list(joined)


def _simaa(clients: Sequence[Client], agents: int, count: int, rng: np.random.Generator) -> Floats:
    view = market_view(RULES, agents, clients)
    return HotelPredictor().sample(view, np.zeros(len(FLIGHTS)), count, rng)


def _powers(prices: Floats) -> list[list[float]]:
    return [(prices**power).sum(axis=0).tolist() for power in range(3)]


@cache
def _load_kernels(solver: Solver) -> None:
    """So that no run time includes it."""
    bidder = Bidder(rng := stream(0, "warm-up"))
    bidder.bid(_simaa(bidder.clients, 16, 1, rng), Settings(solver=solver).bidding())
