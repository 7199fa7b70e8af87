"""An auction and a first strategy, from what a user gives."""

import math
from collections.abc import Iterable
from fractions import Fraction

from optimizers.equilibria.auction import Auction, Strategy
from protocol.checks import amount, listed, whole_number
from protocol.errors import BadInput, one_of

# Exact payoffs have more digits with each bidder, and an iteration compares every value and bid.
MAX_BIDDERS = 100
MAX_VALUE = 200
# Probabilities with no smaller common denominator are rounded to this one.
FINEST = 10**18
# How far from 1 their sum may be, for those that were rounded or summed in single precision.
SLACK = 1e-6
STARTS = ("truthful", "zero")


def auction_of(
    bidders: int, max_value: int | None, kind: str, probabilities: Iterable[float] | None = None
) -> Auction:
    """Values are 0 to `max_value`, and equally likely unless `probabilities` says otherwise."""
    bidders = whole_number("--bidders", bidders, 2, MAX_BIDDERS)
    second_price = one_of(str(kind), ("first", "second"), "auction") == "second"
    top = None if max_value is None else whole_number("--max-value", max_value, 0, MAX_VALUE)
    if probabilities is None:
        if top is None:
            raise BadInput("Give --max-value, or the --probabilities of the values from 0 up.")
        return Auction(bidders, (1,) * (top + 1), second_price)
    given = listed("--probabilities", probabilities, MAX_VALUE + 1)
    if top is not None:
        _check_length("--probabilities", given, top)
    return Auction(bidders, _weights(given), second_price)


def start_of(auction: Auction, start: str | Iterable[float]) -> Strategy:
    """`start` is one of `STARTS`, or a bid for each value."""
    values = range(len(auction.weights))
    if isinstance(start, str):
        truthful = one_of(start, STARTS, "start") == "truthful"
        return tuple((value if truthful else 0,) for value in values)
    bids = listed("--start", start, MAX_VALUE + 1)
    _check_length("--start", bids, values[-1])
    return tuple((whole_number(f"The bid of value {v} in --start", bids[v], 0, v),) for v in values)


def _check_length(option: str, given: list[float], top: int) -> None:
    if len(given) != top + 1:
        raise BadInput(
            f"{option} needs {top + 1} numbers, one for each value from 0 to {top}, "
            f"not {len(given)}."
        )


def _weights(given: list[float]) -> tuple[int, ...]:
    chances = [amount(f"The probability of value {v}", p, 0, 1) for v, p in enumerate(given)]
    if abs((total := math.fsum(chances)) - 1) > SLACK:
        raise BadInput(f"--probabilities sum to {total:.10g}, and must sum to 1.")
    meant = list(map(_meant, chances))
    scale = min(math.lcm(*(one.denominator for one in meant)), FINEST)
    return tuple(math.ceil(one * scale) for one in meant)


def _meant(chance: float) -> Fraction:
    """1/3 for the float nearest to it, so that bids which should tie do."""
    simple = Fraction(chance).limit_denominator(10**6)
    return simple if math.isclose(simple, chance, rel_tol=1e-14) else Fraction(repr(chance))
