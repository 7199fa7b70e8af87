"""What a wrong prediction of hotel prices costs a client (thesis, section 9.5.2)."""

import numpy as np

from optimizers.kernels.compiled import Floats
from optimizers.travel.packages import IN_GOOD_HOTEL, UNAVAILABLE
from predictors.travel.equilibrium import HOME, ROOMS
from predictors.travel.expected_demand import keenest_clients, trip_surpluses
from protocol.travel.rules import Rules


def evpp(predicted: Floats, actual: Floats, rules: Rules, flights: Floats) -> float:
    """The expected value of perfect prediction, over every stay and hotel bonus.

    It is the surplus that a client loses, at the actual prices, by choosing at the predicted ones.
    """
    low, high = rules.hotel_bonus
    keenest = trip_surpluses(keenest_clients(rules), rules, flights)
    surplus = np.zeros((high - low + 1, len(keenest), HOME + 1))  # the last is staying at home
    surplus[..., :HOME] = keenest - np.arange(len(surplus))[:, None, None] * IN_GOOD_HOTEL
    hoped, had = (surplus - ROOMS @ np.minimum(each, UNAVAILABLE) for each in (predicted, actual))
    chosen = np.take_along_axis(had, hoped.argmax(axis=2, keepdims=True), axis=2)
    return float((had.max(axis=2, keepdims=True) - chosen).mean())
