"""Checks what a strategy returned, and refuses in words what no server should be sent."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from protocol.journal import first_notices, notes_that_fit, plain_notes
from protocol.strategy import as_number, no_decision, not_a_number, unreadable
from protocol.travel.bids import MAX_POINTS, SELL, Bid, Point, trades_with_itself, units
from protocol.travel.goods import GOODS, Good
from protocol.travel.view import TravelDecision, TravelView

# Far above any sane bid, and low enough that a bid still fits in one message.
MAX_PRICE = 1e9
MAX_QUANTITY = 1_000_000
# Without a least sleep, a strategy that asks for "now" would stop a simulation's clock.
MIN_SLEEP = 0.1


@dataclass
class Wishes:
    """The usable part of a decision."""

    wake: float
    bids: dict[Good, Bid] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # what was taken otherwise than it was given

    @property
    def notices(self) -> list[str]:
        return self.refusals + self.changes


def check_decision(decision: object, view: TravelView) -> Wishes:
    period = view.rules.flight_period
    next_move = (view.time // period + 1) * period
    try:
        return _read(decision, view, next_move)
    except (Exception, SystemExit) as error:
        return Wishes(next_move, refusals=[unreadable(error)])


def _read(decision: object, view: TravelView, next_move: float) -> Wishes:
    period, wishes = view.rules.flight_period, Wishes(wake=next_move)
    if not isinstance(decision, TravelDecision) or not isinstance(decision.bids, Mapping):
        wishes.refusals.append(no_decision(decision, "a TravelDecision with a dict of bids"))
        return wishes
    for good, points in decision.bids.items():
        if not isinstance(good, Good) and good not in GOODS:
            wishes.refusals.append(f"Bid refused: {good!r:.40} is not a Good.")
            continue
        try:
            good = good if type(good) is Good else Good(good)
            wishes.bids[good] = (
                () if type(points) is tuple and not points else _check_bid(good, points)
            )
        except ValueError as error:
            wishes.refusals.append(f"Bid for {Good(good)} refused: {error}.")
    wake = as_number(decision.wake)
    if wake is not None and not math.isnan(wake):
        wishes.wake = max(float(wake), view.time + MIN_SLEEP)
        if float(wake) < view.time - period:
            text = f"wake={decision.wake} is past. It is a time since the start, not a delay"
            wishes.changes.append(f"Wake time moved: {text}.")
            wishes.wake = next_move
    elif (given := decision.wake) is not None:
        kind = "" if isinstance(given, str | float) else f", of type {type(given).__name__},"
        wishes.refusals.append(
            f"Wake time refused: {given!r:.40}{kind} is not a number of seconds."
        )
    notes, refused = plain_notes(decision.notes)
    wishes.notes, shortened = notes_that_fit(notes)
    wishes.refusals = first_notices(wishes.refusals + refused)
    wishes.changes += shortened
    return wishes


def short_sale(bids: Mapping[Good, Bid], view: TravelView) -> str | None:
    """A warning, if a bid offers more of a ticket than the seat holds. The rules allow it."""
    for good, bid in bids.items():
        if good.is_ticket and (offered := units(bid, SELL)) > max(view.holdings[good], 0):
            return (
                f"Bid for {good} sells {offered}, and the seat holds {view.holdings[good]}. "
                f"Each ticket that it still owes at the end costs {view.rules.short_penalty}."
            )
    return None


def _check_bid(good: Good, points: Any) -> Bid:
    bid = points if _is_ready(points) else _as_bid(points)
    if not good.is_ticket and units(bid, SELL):
        raise ValueError("it sells, and only tickets can be sold")
    if trades_with_itself(bid):
        raise ValueError("it buys at or above the price at which it sells")
    return bid


def _is_ready(points: Any) -> bool:
    """Whether `_as_bid` would change nothing, as for most bids. This is far quicker to tell."""
    if type(points) is not tuple or len(points) > MAX_POINTS:
        return False
    for point in points:
        if type(point) is not Point:
            return False
        quantity, price = point
        if type(quantity) is not int or not 0 < abs(quantity) <= MAX_QUANTITY:
            return False
        if type(price) is not float or not 0 < price <= MAX_PRICE:
            return False
        if (price * 1e4 + 0.5) // 1 / 1e4 != price:
            return False
    return True


def _as_bid(points: Any) -> Bid:
    try:
        pairs = [(quantity, price) for quantity, price in points]
    except (TypeError, ValueError):
        raise ValueError(f"{points!r:.60} is not a list of (quantity, price)") from None
    if len(pairs) > MAX_POINTS:
        raise ValueError(f"it has {len(pairs)} points, and the most is {MAX_POINTS}")
    return tuple(point for pair in pairs if (point := _check_point(*pair)).quantity)


def _check_point(given_quantity: object, given_price: object) -> Point:
    if (price := as_number(given_price)) is None:
        raise ValueError(f"its price is {not_a_number(given_price)}")
    if (quantity := as_number(given_quantity)) is None:
        raise ValueError(f"its quantity is {not_a_number(given_quantity)}")
    if price != price:
        raise ValueError("its price is nan, which is not a number")
    if price < 0:
        raise ValueError(f"its price is {price}, which is negative")
    if not price <= MAX_PRICE:
        raise ValueError(f"its price is {price}, and the most is {MAX_PRICE:,.0f}")
    if not abs(quantity) <= MAX_QUANTITY or quantity % 1:
        raise ValueError(
            f"its quantity is {quantity!s:.40}, not a whole number up to {MAX_QUANTITY:,}"
        )
    # The wire prints four decimals, so a fifth could never be matched against a quote.
    return Point(int(quantity), abs(round(float(price), 4)))
