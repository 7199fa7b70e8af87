"""A seat's score: utility - cost - penalty."""

from optimizers.travel.allocation import allocate
from protocol.travel.events import Scored
from protocol.travel.view import TravelView


def score(seat: int, view: TravelView) -> Scored:
    """What the seat would score if the game ended now."""
    allocation = allocate(view.clients, view.holdings, view.rules)
    penalty = view.rules.short_penalty * sum(-count for count in view.holdings if count < 0)
    cost = round(view.cost, 4)
    total = round(allocation.utility - cost - penalty, 4)
    return Scored(view.time, seat, allocation.utility, cost, penalty, total, allocation.trips)
