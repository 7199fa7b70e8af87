"""RoxyBot's predictors and optimisers as plain functions of a view, to build other agents from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agent.travel.strategies.roxybot import RoxyBot, problem_of
from agent.travel.strategies.stages import flight_bids
from agent.travel.strategies.ticket_bids import ticket_bids
from optimizers.kernels.compiled import Floats
from optimizers.travel import saa
from optimizers.travel.acquisition import HotelAuctions
from optimizers.travel.packages import FIRST_TICKET, trip_of
from optimizers.travel.problem import BiddingProblem
from protocol.checks import check_count
from protocol.errors import BadInput
from protocol.travel.bids import Bid
from protocol.travel.clients import Trip
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS, Good, by_good, good_named
from protocol.travel.view import TravelView

Prices = Sequence[float] | Floats | Mapping[Good, float]


class Scenarios(NamedTuple):
    """Later prices, as arrays [scenario, good]."""

    buy: Floats  # infinite where none can be had
    sell: Floats  # 0 where none can be sold, as for all but tickets


class BestTrips(NamedTuple):
    trips: list[Trip | None]  # by client
    to_buy: dict[Good, int]  # what they need beyond the holdings
    value: float  # their utility, less the price of that


def price_scenarios(view: TravelView, rng: np.random.Generator | int, count: int = 30) -> Scenarios:
    """RoxyBot's: each flight's expected lowest fare, hotels by SimAA, and past games' tickets."""
    problem = RoxyBot(
        np.random.default_rng(rng), scenarios=check_count("count", count, 10_000), method="saa"
    ).predict(view)
    return Scenarios(problem.buy_later, problem.sell_later)


def best_trips(view: TravelView, prices: Prices) -> BestTrips:
    """With the goods in hand free, and any number more at `prices`. A dict may leave goods out."""
    auctions = _auctions(view, prices)
    best = auctions.acquire(lines := auctions.lines())
    lacking = zip(GOODS, (best.units - auctions.held).tolist(), strict=True)
    trips = [trip_of(package) for package in auctions.packages(lines).tolist()]
    return BestTrips(trips, {good: units for good, units in lacking if units > 0}, best.value)


def marginal_values(view: TravelView, prices: Prices, good: Good) -> list[float]:
    """What a first further unit adds to the best trips, a second, and so on for each client.

    All other goods can be bought at `prices`, and no more of this one.
    """
    good = good_named(good)
    without = [
        np.inf if one == good else p for one, p in enumerate(by_good(prices, "prices", np.inf))
    ]
    auctions, clients = _auctions(view, without), len(view.clients)
    most = clients - int(auctions.held[good])
    lines = (auctions.given(auctions.lines(), good, min(n, most)) for n in range(clients + 1))
    values = np.maximum.accumulate([auctions.acquire(one).value for one in lines])
    return [round(float(gain), 4) for gain in np.diff(values)]


def saa_bids(view: TravelView, scenarios: Scenarios | ArrayLike) -> dict[Good, Bid]:
    """The bids that do best on average over the scenarios, or over rows of buying prices.

    A hotel bid cannot be withdrawn, so send those only just before a clearing.
    """
    buy, sell = scenarios if isinstance(scenarios, Scenarios) else (scenarios, None)
    later = _checked(view, buy)
    resale = np.zeros_like(later) if sell is None else _rows(sell)
    if resale.shape != later.shape or np.isinf(resale).any():
        raise BadInput("The selling prices must be finite, with a row for each of buying prices.")
    problem = problem_of(view, later, resale)
    plan, tickets = saa.solve(problem), slice(FIRST_TICKET, None)
    usual = [np.median(side[:, tickets], axis=0) for side in (later, problem.sell_later)]
    return {
        **flight_bids(view, {flight: plan.trade(flight) for flight in FLIGHTS}),
        **{hotel: bid for hotel in problem.open_hotels if (bid := plan.hotel_bid(problem, hotel))},
        **ticket_bids(problem, plan, saa.ticket_values(problem, plan), usual),
    }


def _auctions(view: TravelView, prices: Prices) -> HotelAuctions:
    later = _checked(view, [by_good(prices, "prices", np.inf)])
    problem: BiddingProblem = problem_of(view, later, np.zeros_like(later))
    return HotelAuctions(replace(problem, buy_now=later[0]))


def _rows(rows: object) -> Floats:
    try:
        prices = np.array(rows, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        prices = np.empty((0, 0))
    if prices.shape[1:] != (len(GOODS),) or not (prices.size and (prices >= 0).all()):
        raise BadInput(f"Prices must be rows of {len(GOODS)} numbers from 0, one for each good.")
    return prices


def _checked(view: TravelView, rows: object) -> Floats:
    """A closed hotel cannot be had at any price, and nor can one that any row lacks."""
    prices = _rows(rows)
    gone = [h for h in HOTELS if view.quotes[h].closed or np.isinf(prices[:, h]).any()]
    prices[:, gone] = np.inf
    return prices
