"""Hotel bids: each room's worth if its hotel closes next, and the others can still be bid for."""

from dataclasses import dataclass

import numpy as np
from msgspec import Struct

from optimizers.kernels.compiled import Floats
from optimizers.kernels.isotonic import pool_violators
from optimizers.travel.futures import Futures
from protocol.ranges import Amount, Positive, Share
from protocol.travel.bids import BUY, Bid, Point, units
from protocol.travel.goods import HOTELS, Good
from protocol.travel.orders import lowest_hotel_bid
from protocol.travel.view import TravelView


class RoomOptions(Struct, frozen=True):
    # One more room won raises the price by a share of it. So that a free room can rise, this is
    # added; and since rivals' bids lie no further apart when rooms are dear, there is a cap.
    price_base: Amount = 6.0
    price_cap: Amount = 165.0
    # The share of its caution that is left for a night whose other hotel has closed.
    last_hotel_caution: Share = 0.7
    needed_shading: Share = 0.6  # the share of the shading that is left for rooms that it must have
    must_have: Positive = 400.0  # which are those that are worth this much


@dataclass(frozen=True)
class RoomBidder:
    impact: float  # the share by which each room won raises the price of all
    caution: float  # the weight of overpaying, for each other hotel that may close instead
    options: RoomOptions

    def pricelines(self, prices: Floats, asks: Floats) -> tuple[Floats, Floats]:
        """The cost of a first room, and what each adds to the next. A prediction is for about 1."""
        step = self.impact * (np.minimum(prices, self.options.price_cap) + self.options.price_base)
        return np.maximum(prices - step, asks), 2 * step

    def bids(self, futures: Futures, view: TravelView) -> dict[Good, Bid]:
        bids = {}
        for hotel in view.open_hotels:
            least, winning = lowest_hotel_bid(view.quotes[hotel].ask), view.hqw[hotel]
            prices = [price for price in self._prices(futures, view, hotel) if price >= least]
            # A bid cannot be withdrawn, so one that is no longer wanted is lowered.
            if prices or units(view.bids[hotel], BUY, least):
                prices += [least] * (max(winning, 1) - len(prices))
                bids[hotel] = tuple(Point(prices.count(p), p) for p in dict.fromkeys(prices))
        return bids

    def _prices(self, futures: Futures, view: TravelView, hotel: Good) -> list[float]:
        others = len(view.open_hotels) - 1
        most = min(int(futures.used[:, hotel].max()) + 2, len(view.clients))
        # If another hotel closes instead, the bid wins nothing, yet binds it and lifts the ask.
        alone = view.quotes[HOTELS[(HOTELS.index(hotel) + 4) % 8]].closed
        caution = self.caution * (self.options.last_hotel_caution if alone else 1)
        worths = expectile(futures.unit_values(hotel, most), 1 + others * caution)
        earlier = np.arange(most) * self.impact  # each room makes those before it dearer
        earlier *= np.where(worths > self.options.must_have, self.options.needed_shading, 1)
        worths -= earlier * self.options.price_base
        prices = isotonic_prices(
            np.maximum(worths / (1 + earlier), worths - earlier * self.options.price_cap)
        )
        return [round(price, 2) for price in prices.tolist()]


def expectile(values: Floats, weight: float) -> Floats:
    """For each column, the price at which the gains above it equal `weight` times the losses."""
    # The answer is the least of the weighted means in which the k lowest values are the losses.
    below = np.sort(values, axis=0).cumsum(axis=0)
    extra, counts = weight - 1, np.arange(1, len(values) + 1)[:, None]
    return np.asarray(((below[-1] + extra * below) / (len(values) + extra * counts)).min(axis=0))


def isotonic_prices(worths: Floats) -> Floats:
    """Rooms that are worth more together share their mean, since a bid's prices cannot rise."""
    pools = np.array([worths, np.ones(len(worths)), np.empty(len(worths))])
    pool_violators(pools, len(worths), -np.inf)
    return np.asarray(pools[0])
