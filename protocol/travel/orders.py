"""The step from the bids that a strategy wants to the orders that are safe to send."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from protocol.travel.bids import (
    BUY,
    MAX_POINTS,
    SELL,
    Bid,
    Point,
    beats_the_quote,
    briefly,
    units,
    without_best,
)
from protocol.travel.goods import Good
from protocol.travel.view import TravelView

# A printed ask can be this far under the true one.
PRINT_ERROR = 0.00005


class Order(NamedTuple):
    """Make `bid` the standing bid. An empty one withdraws."""

    good: Good
    bid: Bid


def plan_orders(
    wanted: Mapping[Good, Bid], seen: TravelView, now: TravelView
) -> tuple[list[Order], list[str]]:
    """The orders, and a notice for each bid that is not sent as wanted.

    `seen` is the view that the strategy decided on, and `now` is the latest.
    """
    orders, notices = [], []
    for good, wish in wanted.items():
        bid, notice = _safe_bid(good, wish, seen, now)
        if bid != now.bids[good]:
            orders.append(Order(good, bid))
        if notice:
            notices.append(f"Bid for {good} ({briefly(wish)}) {notice}.")
    return orders, notices


def lowest_hotel_bid(ask: float) -> float:
    """A dollar over the ask, in the four decimals that are sent."""
    return math.ceil((ask + 1) * 1e4 - 1e-3) / 1e4


def _safe_bid(good: Good, wish: Bid, seen: TravelView, now: TravelView) -> tuple[Bid, str]:
    standing = now.bids[good]
    if now.quotes[good].closed:
        return standing, "withheld: the auction has closed" if wish else ""
    if good.is_hotel:
        return _hotel_bid(wish, standing, now.quotes[good].ask, now.hqw[good])
    traded = now.holdings[good] - seen.holdings[good]
    rest = without_best(wish, BUY if traded > 0 else SELL, abs(traded)) if traded else wish
    if rest == wish:
        return wish, ""
    return rest, f"cut to {briefly(rest)}: {abs(traded)} traded since the strategy looked"


def _hotel_bid(wish: Bid, standing: Bid, ask: float, hqw: int) -> tuple[Bid, str]:
    if wish == standing or beats_the_quote(wish, ask + PRINT_ERROR, hqw):
        return wish, ""
    lowest, needed = lowest_hotel_bid(ask), max(1, hqw)
    rule = f"the ask is {ask:g}, so a new bid needs {needed} at {lowest:g} or more"
    beating = units(wish, BUY, lowest)
    # A repair must bring the seat closer to its wish: rooms that it wants, or a lower old bid.
    if not beating and not (hqw and units(standing, BUY, lowest + PRINT_ERROR)):
        return standing, f"withheld: {rule}"
    high = tuple(point for point in wish if point.price >= lowest)
    repaired = (*high, Point(needed - beating, lowest), *without_best(wish, BUY, needed))[
        :MAX_POINTS
    ]
    return repaired, f"repaired to {briefly(repaired)}: {rule}"
