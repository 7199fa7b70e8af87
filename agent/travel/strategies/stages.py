"""What the bundled Travel agents do alike. A stage runs from one hotel clearing to the next."""

import math
from collections.abc import Mapping

from optimizers.kernels.compiled import Floats
from protocol.travel.bids import Bid, Point
from protocol.travel.goods import FLIGHTS, HOTELS, Good
from protocol.travel.view import TravelView

# An agent decides this many times in a stage, and bids for rooms the last time.
INTERVALS = 6

_NAMES = [str(good) for good in (*FLIGHTS, *HOTELS)]


def schedule(view: TravelView) -> tuple[float, float]:
    """When this bid interval ends, and when this stage does."""
    period = view.rules.hotel_period
    interval = math.floor(view.time * INTERVALS / period + 1e-9)
    return (interval + 1) * period / INTERVALS, float((interval // INTERVALS + 1) * period)


def flight_bids(view: TravelView, seats: Mapping[Good, int]) -> dict[Good, Bid]:
    """A bid at the ceiling pays the ask, and cannot be left standing by a move."""
    ceiling = view.rules.flight_limits[1]
    return {f: (Point(int(seats[f]), ceiling),) if seats.get(f) else () for f in FLIGHTS}


def predicted_prices(flights: Floats, hotels: Floats) -> dict[str, float]:
    """For the journal: the mean later price of what can still be bought."""
    means = [*flights.tolist(), *(hotels.sum(axis=0) / len(hotels)).tolist()]
    prices = zip(_NAMES, means, strict=True)
    return {name: round(price, 1) for name, price in prices if price < math.inf}
