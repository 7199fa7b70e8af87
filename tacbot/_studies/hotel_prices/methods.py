"""The predictors that chapter 9 compares, and the errors that one makes in one game."""

import time
from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from optimizers.kernels.compiled import Floats
from predictors.travel.expected_demand import expected_prices, keenest_clients
from predictors.travel.hotels import HotelPredictor
from predictors.travel.prediction_error import evpp
from protocol.chance import stream
from protocol.travel.goods import FLIGHTS
from protocol.travel.rules import STANDARD
from protocol.travel.view import Quote, TravelView
from tacbot._studies.hotel_market import market_view
from tacbot._studies.hotel_prices.price_record import PriceRecord

Flights = Literal["minimum", "fare"]
ClosedHotels = Literal["known", "gone"]


class Method(NamedTuple):
    sample: Callable[[TravelView, Floats, int, np.random.Generator], Floats]
    random: bool = False  # so it is judged on the mean of many scenarios
    exact: bool = False  # it is told every seat's clients


def _walverine(view: TravelView, flights: Floats, *_: object) -> Floats:
    return expected_prices(view, flights)[None]


def _variants(name: str, process: Literal["simaa", "tatonnement"]) -> dict[str, Method]:
    undistributed = HotelPredictor(process, distribute=False).sample
    return {
        f"{name} expected": Method(HotelPredictor(process, "expected").sample),
        f"{name} random": Method(undistributed, random=True),
        f"{name} distributed": Method(HotelPredictor(process).sample, random=True),
        f"{name} exact": Method(undistributed, exact=True),
    }


METHODS = {
    **_variants("SimAA", "simaa"),
    **_variants("Tatonnement", "tatonnement"),
    "Walverine": Method(_walverine),
}


class Options(Struct, frozen=True):
    samples: int
    flights: Flights
    ticket_bonus: bool
    closed: ClosedHotels


class Accuracy(Struct, frozen=True):
    closed: int  # hotels; in the standard game this is the minute
    distance: float
    evpp: float
    ms: float  # of the processor's time, for one scenario


def judge(seed: int, game: PriceRecord, name: str, interim: bool, how: Options) -> list[Accuracy]:
    """The first seat's prediction at the start, or else after each closing."""
    _load_kernels(name)
    method, accuracies = METHODS[name], []
    rules = game.rules if how.ticket_bonus else replace(game.rules, event_value=(0, 0))
    everyone = [client for seat in game.clients for client in seat]
    agents, clients = (1, everyone) if method.exact else (rules.agents, [*game.clients[0]])
    count = how.samples if method.random else 1
    for moment in game.moments[1:] if interim else game.moments[:1]:
        hotels = zip(moment.asks, moment.closed, strict=True)
        view = market_view(rules, agents, clients, [Quote(ask=a, closed=c) for a, c in hotels])
        flights = np.array(moment.minima if how.flights == "minimum" else moment.fares)
        rng = stream(seed, f"rivals of {game.clients[0]}", sum(moment.closed))
        started = time.thread_time()
        scenarios = method.sample(view, flights, count, rng)
        ms = 1000 * (time.thread_time() - started) / count
        predicted = np.where(moment.closed, game.prices, scenarios.mean(axis=0))
        gone = np.where(np.array(moment.closed) & (how.closed == "gone"), np.inf, 0.0)
        distance = float(np.linalg.norm(predicted - game.prices))
        loss = evpp(predicted + gone, game.prices + gone, rules, flights)
        accuracies.append(Accuracy(sum(moment.closed), distance, loss, ms))
    return accuracies


@cache
def _load_kernels(name: str) -> None:
    """So that no run time includes it."""
    view = market_view(STANDARD, 2, keenest_clients(STANDARD), [Quote(closed=True)])
    METHODS[name].sample(view, np.zeros(len(FLIGHTS)), 1, stream(0, "warm-up"))
