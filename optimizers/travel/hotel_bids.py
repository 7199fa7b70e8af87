"""A heuristic's bids in the hotel auctions of one `BiddingProblem`."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from optimizers.one_shot.heuristics import UnitBids, heuristic_named
from optimizers.travel.acquisition import HotelAuctions, Solver
from optimizers.travel.packages import FIRST_HOTEL, FIRST_TICKET, N_GOODS
from optimizers.travel.problem import BiddingProblem
from protocol.errors import BadInput
from protocol.travel.bids import Bid, Point
from protocol.travel.clients import Client
from protocol.travel.goods import GOODS, HOTELS, Good
from protocol.travel.rules import Rules

# With flights free, the thesis takes their usual cost off a trip's value (section 10.4).
FREE_FLIGHTS = Rules(trip_value=300)


def hotel_bids(heuristic: str, problem: BiddingProblem, solver: Solver = "fast") -> dict[Good, Bid]:
    """A heuristic's bid for each hotel that it wants: (quantity, price) pairs, highest first."""
    bid = heuristic_named(heuristic)
    if solver not in get_args(Solver):
        raise BadInput(f'`solver` is {solver!r:.40}, and must be "fast" or "exact".')
    _check(problem)
    return legal_bids(problem, bid(HotelAuctions(problem, solver=solver)))


def hotel_problem(
    clients: Sequence[Client], scenarios: ArrayLike, rules: Rules = FREE_FLIGHTS
) -> BiddingProblem:
    """Chapter 10's setting: free flights, no tickets, and rows of prices in the order of HOTELS."""
    try:
        prices = np.atleast_2d(np.asarray(scenarios, dtype=np.float64))
    except (TypeError, ValueError):
        prices = np.empty(0)
    if prices.shape[1:] != (len(HOTELS),):
        raise BadInput(f"`scenarios` must be rows of {len(HOTELS)} prices, one for each hotel.")
    now = np.where(np.arange(N_GOODS) < FIRST_TICKET, 0.0, np.inf)
    later = np.tile(now, (len(prices), 1))
    later[:, FIRST_HOTEL:FIRST_TICKET] = prices
    held, hqw = np.zeros((2, N_GOODS), dtype=np.int64)
    party = tuple(clients) if isinstance(clients, Sequence) else clients
    unsold = np.zeros_like(later)
    problem = BiddingProblem(party, held, hqw, now, np.zeros(N_GOODS), later, unsold, rules)
    _check(problem)
    return problem


def legal_bids(problem: BiddingProblem, wanted: UnitBids) -> dict[Good, Bid]:
    """Drop the units that do not beat the ask, but keep as many as the old bid is winning."""
    bids = {}
    for hotel, prices in wanted.items():
        least = float(problem.buy_now[hotel])
        if legal := [price for price in prices if price >= least]:
            units = Counter(legal + [least] * int(problem.hqw[hotel] - len(legal)))
            bids[GOODS[hotel]] = tuple(Point(units[p], p) for p in sorted(units, reverse=True))
    return bids


def _check(problem: object) -> None:
    if not isinstance(problem, BiddingProblem):
        raise BadInput(f"{problem!r:.40} is not a BiddingProblem. `hotel_problem` makes one.")
    if not isinstance(problem.rules, Rules):
        raise BadInput("The problem's `rules` must be TAC Travel's Rules.")
    _check_clients(problem.clients)
    for name in ("holdings", "hqw", "buy_now", "sell_now", "buy_later", "sell_later"):
        array, whole = getattr(problem, name), name in ("holdings", "hqw")
        if not isinstance(array, np.ndarray) or array.dtype.kind not in ("i" if whole else "if"):
            raise BadInput(f"`{name}` must be a numpy array of {'whole ' * whole}numbers.")
        shape = (*array.shape[:1], N_GOODS) if name == "buy_later" else (N_GOODS,)
        shape = problem.buy_later.shape if name == "sell_later" else shape
        if array.shape != shape or array.ndim != 1 + name.endswith("later"):
            layout = "[scenario, good]" if name.endswith("later") else "[good]"
            raise BadInput(f"`{name}` has shape {array.shape}; it is {layout}, for all 28 goods.")
        bad = ~(array >= 0) | (np.isinf(array) & name.startswith("sell"))
        if name == "holdings":
            bad[FIRST_TICKET:] = False  # tickets can be owed
        if bad.any():
            good = GOODS[np.argwhere(bad)[0, -1]]
            raise BadInput(f"`{name}` for {good} is {array[bad][0]}, and must be a number from 0.")
    if not problem.scenarios:
        raise BadInput("The problem has no scenarios.")
    for hotel in HOTELS:
        if len(set(np.isfinite(problem.buy_later[:, hotel]))) > 1:
            raise BadInput(f"{hotel} is closed (its price is infinite) in only some scenarios.")
        if hotel in problem.open_hotels and np.isinf(problem.buy_now[hotel]):
            raise BadInput(f"`buy_now` for {hotel} is its least bid, and must be finite.")


def _check_clients(clients: object) -> None:
    if not (isinstance(clients, Sequence) and clients and {*map(type, clients)} == {Client}):
        raise BadInput("`clients` must be a list of one or more Clients.")
    for number, client in enumerate(clients):
        try:
            fields = msgspec.to_builtins(client, enc_hook=lambda number: number.item())
            msgspec.convert(fields, Client, strict=False)
        except (msgspec.ValidationError, AttributeError) as error:
            raise BadInput(f"Client {number}: {str(error).replace('`$.', '`')}.") from None
