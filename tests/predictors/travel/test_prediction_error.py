from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from predictors.travel.prediction_error import evpp
from protocol.travel.clients import STAYS, TRIPS, Client
from protocol.travel.rules import Rules

FOR_TICKETS = (0, 71.3, 101.5, 108, 108)  # by nights, with tickets at 80


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sets(st.integers(0, 7), max_size=3))
def test_evpp_is_the_mean_loss_of_clients_who_choose_at_the_wrong_prices(seed, closed):
    rng, rules = np.random.default_rng(seed), Rules(hotel_bonus=(60, 64))
    flights, (predicted, actual) = rng.uniform(250, 500, 8), rng.uniform(0, 300, (2, 8))
    predicted[[*closed]] = actual[[*closed]] = np.inf

    def surplus(client, trip, rooms):
        if trip is None:
            return 0
        worth = client.utility(trip, rules) + FOR_TICKETS[trip.departure - trip.arrival]
        return worth - sum([*flights, *rooms][good] for good in trip.goods)

    losses = []
    for client in (Client(*stay, bonus, (0, 0, 0)) for stay in STAYS for bonus in range(60, 65)):
        chosen = max([None, *TRIPS], key=lambda trip: surplus(client, trip, predicted))
        best = max(surplus(client, trip, actual) for trip in [None, *TRIPS])
        losses.append(best - surplus(client, chosen, actual))
    assert evpp(predicted, actual, rules, flights) == pytest.approx(fmean(losses), abs=0.1)
    assert evpp(actual, actual, rules, flights) == 0
