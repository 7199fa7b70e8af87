"""A bid is a tuple of points. A positive quantity buys and a negative one sells."""

import math
from enum import IntEnum
from typing import NamedTuple


class Point(NamedTuple):
    quantity: int
    price: float


Bid = tuple[Point, ...]

BUY, SELL = 1, -1
# Real agents' bids have a handful. Matching two bids takes the product of their points.
MAX_POINTS = 128
BRIEF_POINTS = 16  # as many as a warning spells out
# The rule says a dollar, but the original server accepts this much.
HOTEL_INCREMENT = 0.99


class Rejection(IntEnum):
    """The wire's `rejectReason`."""

    SELF_TRADE = 5
    NO_BUYING = 7
    NO_SELLING = 8
    UNDER_THE_QUOTE = 15
    STALE_HASH = 20
    TOO_FEW_ROOMS = 21
    NOT_STANDING = 22


def explain(reason: int) -> str:
    reasons: dict[int, str] = {
        Rejection.SELF_TRADE: "it would trade with itself",
        Rejection.NO_BUYING: "buying is not allowed there",
        Rejection.NO_SELLING: "only tickets can be sold",
        Rejection.UNDER_THE_QUOTE: "it does not beat the quote",
        Rejection.STALE_HASH: "the bid that it replaces has traded since",
        Rejection.TOO_FEW_ROOMS: "too few of its rooms beat the quote",
        Rejection.NOT_STANDING: "the bid that it replaces no longer stands",
    }
    return reasons.get(reason, f"reason {reason}")


def units(bid: Bid, side: int, price: float | None = None) -> int:
    """How many units the bid buys or sells: in all, or at `price`."""
    total = 0
    for quantity, limit in bid:
        if side * quantity > 0 and (price is None or side * (limit - price) >= 0):
            total += side * quantity
    return total


def beats_the_quote(bid: Bid, ask: float, hqw: int) -> bool:
    """A hotel bid must top the ask, for every room that the old bid would win."""
    return units(bid, BUY, ask + HOTEL_INCREMENT) >= max(1, hqw)


def trades_with_itself(bid: Bid) -> bool:
    """The original server compares the highest buy with the highest sell, not the lowest."""
    buy = sell = -math.inf
    for quantity, price in bid:
        if quantity > 0 and price > buy:
            buy = price
        elif quantity < 0 and price > sell:
            sell = price
    return buy >= sell > -math.inf


def take(bid: Bid, side: int, count: int, price: float) -> tuple[Bid, Bid]:
    """Fill up to `count` units at `price`, least aggressive points first: (taken, left)."""
    eligible = [i for i, point in enumerate(bid) if units((point,), side, price)]
    return _remove(bid, side, count, sorted(eligible, key=lambda i: side * bid[i].price))


def without_best(bid: Bid, side: int, count: int) -> Bid:
    """The rest of a bid once its `count` most aggressive units are no longer wanted."""
    eligible = [i for i, point in enumerate(bid) if side * point.quantity > 0]
    return _remove(bid, side, count, sorted(eligible, key=lambda i: -side * bid[i].price))[1]


def _remove(bid: Bid, side: int, count: int, order: list[int]) -> tuple[Bid, Bid]:
    taken, left = [], list(bid)
    for i in order:
        quantity, price = bid[i]
        share = min(count, side * quantity)
        if share <= 0:
            break
        count -= share
        taken.append(Point(side * share, price))
        left[i] = Point(quantity - side * share, price)
    return tuple(taken), tuple(point for point in left if point.quantity)


def describe(bid: Bid) -> str:
    """A bid in words: "buy 2 at 310.5, sell 1 at 400"."""
    words = (
        f"{'buy' if quantity > 0 else 'sell'} {abs(quantity)} at {round(price, 4):.10g}"
        for quantity, price in bid
    )
    return ", ".join(words) or "nothing"


def briefly(bid: Bid) -> str:
    more = len(bid) - BRIEF_POINTS
    return describe(bid[:BRIEF_POINTS]) + f", and {more} more" * (more > 0)
