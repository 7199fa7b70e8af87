"""A bidding problem laid out for the kernels: finite numbers in flat arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.packages import (
    FIRST_HOTEL,
    FIRST_TICKET,
    UNAVAILABLE,
    client_values,
    party_of,
)
from optimizers.travel.problem import BiddingProblem
from protocol.travel.clients import Client
from protocol.travel.rules import Rules


class SaaArrays(NamedTuple):
    party: Floats  # as in `packages`
    owned: Ints  # [good]
    low: Ints  # [good], the least to acquire
    high: Ints  # [good], the most
    hqw: Ints  # [good], the least to win in a hotel's cheapest scenario
    ask: Floats  # [scenario, good], paid for each unit acquired
    bid: Floats  # [good], received for a ticket sold now
    buy_later: Floats  # [scenario, good]; rooms cannot be bought later
    sell_later: Floats  # [scenario, good]
    # Scenarios that the same hotel bids win form a level, and levels are numbered by rising price.
    # A flight or ticket has one level, as its trade is the same in every scenario.
    level: Ints  # [good, scenario]


def arrays_of(problem: BiddingProblem) -> SaaArrays:
    hotels = slice(FIRST_HOTEL, FIRST_TICKET)
    low, high = problem.trade_limits()
    ask = problem.buy_now.astype(np.float64)[None].repeat(problem.scenarios, axis=0)
    ask[:, hotels] = problem.buy_later[:, hotels]
    buy_later = np.minimum(problem.later_costs(), UNAVAILABLE)
    buy_later[:, hotels] = UNAVAILABLE
    # A flight that is cheaper later in every scenario is never worth buying now.
    high[:FIRST_HOTEL] *= ask[0, :FIRST_HOTEL] <= buy_later[:, :FIRST_HOTEL].max(axis=0)
    sell_later = problem.sell_later.astype(np.float64)
    sell_later[:, :FIRST_TICKET] = 0
    level = np.zeros(ask.shape[::-1], dtype=np.int64)
    bids = np.maximum(problem.buy_later[:, hotels], problem.buy_now[hotels]).T
    order, rows = bids.argsort(axis=1), np.arange(len(bids))[:, None]
    rising = bids[rows, order]
    level[FIRST_HOTEL + rows, order[:, 1:]] = (rising[:, 1:] > rising[:, :-1]).cumsum(axis=1)
    level[high == 0] = 0
    return SaaArrays(
        _party(tuple(problem.clients), problem.rules),
        problem.holdings.astype(np.int64),
        low,
        high,
        np.minimum(problem.hqw, high).astype(np.int64),
        np.minimum(ask, UNAVAILABLE),
        problem.sell_now.astype(np.float64),
        np.ascontiguousarray(buy_later),
        np.ascontiguousarray(sell_later),
        level,
    )


@lru_cache(maxsize=64)
def _party(clients: tuple[Client, ...], rules: Rules) -> Floats:
    return party_of(client_values(clients, rules))
