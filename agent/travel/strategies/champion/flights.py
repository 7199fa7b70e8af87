"""Flights as optimal stopping: a rising fare, against not yet knowing which rooms will be won."""

from itertools import compress
from statistics import median

import numpy as np

from optimizers.kernels.compiled import Floats
from optimizers.travel.futures import Futures
from predictors.travel.waiting import FareOutlook
from protocol.travel.goods import FLIGHTS, Good
from protocol.travel.view import TravelView


def seats_to_buy(
    futures: Futures, view: TravelView, fares: FareOutlook, wake: float, foresight: float
) -> dict[Good, int]:
    """Buy a seat now unless some later moment promises more. `futures` takes each purchase in.

    By the last of them, `foresight` of the variance in a seat's worth is taken to be known.
    """
    bought = {}
    for flight in compress(FLIGHTS, (fares.fares <= fares.cost(wake)).tolist()):
        if (wanted := int(median(futures.used[:, flight].tolist())) - view.holdings[flight]) > 0:
            closings = (time for time in view.rules.hotel_closings if time > view.time)
            costs = np.array([fares.cost(t)[flight] for t in (wake, *closings, view.rules.length)])
            known = np.sqrt(foresight * np.arange(len(costs)) / (len(costs) - 1))
            worths = futures.unit_values(flight, wanted, thorough=False)
            if seats := _worth_buying(worths, float(fares.fares[flight]), costs, known):
                bought[flight] = seats
                futures.receive(flight, seats)
    return bought


def last_seats(futures: Futures, view: TravelView) -> dict[Good, int]:
    """With nothing left to learn, the futures are all one, and its flights are bought."""
    best, bought = futures.packages[futures.worth.argmax()].copy(), {}
    for flight in FLIGHTS:
        if (seats := int((best >> int(flight) & 1).sum()) - view.holdings[flight]) > 0:
            bought[flight] = seats
            futures.receive(flight, seats)
    futures.stop_buying(FLIGHTS)
    return bought


def _worth_buying(worths: Floats, fare: float, costs: Floats, known: Floats) -> int:
    """`worths` is [future, seat], and `costs` and `known` are by the moment waited for."""
    mean = worths.mean(axis=0)
    believed = mean + known[:, None, None] * (worths - mean)
    waiting = np.maximum(believed - costs[:, None, None], 0).mean(axis=1).max(axis=0)
    return int(np.cumsum([0, *(mean - fare - waiting + 1e-6)]).argmax())
