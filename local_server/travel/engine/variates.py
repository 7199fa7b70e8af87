"""The luck of a seat's deal, as the control variates that adjust the thesis's table 9.4.

The thesis names only their source, Wellman, Greenwald and Stone's "Autonomous Bidding Agents".
"""

import numpy as np

from local_server.travel.engine.world import World
from protocol.travel.clients import STAYS
from protocol.travel.goods import EVENT_TYPES, FLIGHTS, NIGHTS
from protocol.travel.rules import Rules

# Fitted beforehand, as the manual describes. A tournament's own few seeds would give noisier ones,
# and a slope that is off costs precision only.
SLOPES = {"event_values": 0.34, "hotel_bonuses": 0.76, "opening_fares": -2.2, "crowding": -2.0}

_NIGHTS = {stay: np.array([stay[0] <= night < stay[1] for night in NIGHTS], int) for stay in STAYS}


def control_variates(world: World, rules: Rules, seat: int) -> dict[str, float]:
    """Each has a mean of exactly 0 over all seeds, so that adjusting by them adds no bias."""
    own, clients = world.clients[seat], rules.clients
    wanted = np.sum([[_NIGHTS[c.arrival, c.departure] for c in deal] for deal in world.clients], 1)
    chances = np.mean(list(_NIGHTS.values()), axis=0)
    usual_crowding = clients * (chances + (rules.agents * clients - 1) * chances**2).sum()
    events, bonus = sum(sum(client.events) for client in own), sum(client.hotel for client in own)
    openings = sum(prices[0] for prices in world.flight_prices)
    return {
        "event_values": events - clients * len(EVENT_TYPES) * sum(rules.event_value) / 2,
        "hotel_bonuses": bonus - clients * sum(rules.hotel_bonus) / 2,
        "opening_fares": openings - len(FLIGHTS) * sum(rules.flight_opening) / 2,
        # Over the nights that its clients prefer, how many clients in the game prefer each.
        "crowding": float(np.dot(wanted[seat], np.sum(wanted, axis=0)) - usual_crowding),
    }
