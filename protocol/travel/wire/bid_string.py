"""Bids and prices as the wire spells them: `((2 310.5000)(-1 400.0000))`."""

import math
import re

from protocol.travel.bids import MAX_POINTS, Bid, Point
from protocol.travel.decisions import MAX_PRICE, MAX_QUANTITY

# What Java reads as a double, less NaN and Infinity.
_DECIMAL = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[fFdD]?", re.ASCII)
_HEX = re.compile(r"([+-]?0[xX][\da-fA-F]*(?:\.[\da-fA-F]*)?[pP][+-]?\d+)[fFdD]?", re.ASCII)


def format_price(price: float) -> str:
    """Four decimals, with halves rounded up."""
    whole, fraction = divmod(int(price * 10_000 + 0.5), 10_000)
    return f"{whole}.{fraction:04d}"


def format_bid(bid: Bid) -> str:
    """The canonical string, which also serves as the bid's hash."""
    return "(" + "".join(f"({quantity} {format_price(price)})" for quantity, price in bid) + ")"


def parse_bid(text: str) -> Bid:
    """Read numbers in pairs; brackets and spaces only separate them. Raises ValueError."""
    words = re.findall(r"[^() \t\r\n]+", text)
    if len(words) > 2 * MAX_POINTS:
        raise ValueError(f"it has more than {MAX_POINTS} points")
    numbers = [_number(word) for word in words]
    if len(numbers) % 2:
        raise ValueError("a quantity has no price")
    points = []
    for quantity, price in zip(numbers[::2], numbers[1::2], strict=True):
        if quantity % 1 or abs(quantity) > MAX_QUANTITY:
            raise ValueError(f"{quantity} is not a whole number up to {MAX_QUANTITY:,}")
        if not 0 <= price <= MAX_PRICE:
            raise ValueError(f"{price} is not a price")
        if quantity:
            points.append(Point(int(quantity), abs(price)))
    return tuple(points)


def _number(word: str) -> float:
    if decimal := _DECIMAL.fullmatch(word):
        return float(decimal[1])
    if hexadecimal := _HEX.fullmatch(word):
        try:
            return float.fromhex(hexadecimal[1])
        except OverflowError:
            return math.inf
    raise ValueError(f"{word!r:.40} is not a number")
