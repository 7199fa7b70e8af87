"""What a Travel strategy sees, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from protocol.strategy import Strategy
from protocol.travel.bids import Bid
from protocol.travel.clients import Client
from protocol.travel.goods import HOTELS, Good
from protocol.travel.rules import Rules

PROMPT_SECONDS = 1.0  # real ones


class Quote(Struct, frozen=True):
    """An auction's prices. For a ticket, an ask or bid of 0 means that side is empty."""

    time: float = 0.0
    ask: float = 0.0
    bid: float = 0.0
    last: float | None = None  # the price of anyone's last trade, for a ticket
    closed: bool = False


class TravelView(Struct, frozen=True, kw_only=True):
    """One seat's knowledge at one moment. The tuples after `cost` are indexed by `Good`."""

    time: float
    rules: Rules
    clients: tuple[Client, ...]
    cost: float  # paid so far, less what sales brought in
    holdings: tuple[int, ...]
    bids: tuple[Bid, ...]  # what is left of this seat's standing bids
    hqw: tuple[int, ...]  # rooms that it would have won at the last clearing
    quotes: tuple[Quote, ...]
    history: tuple[tuple[Quote, ...], ...]  # every quote so far, oldest first

    @property
    def open_hotels(self) -> list[Good]:
        return [hotel for hotel in HOTELS if not self.quotes[hotel].closed]


@dataclass(frozen=True)
class TravelDecision:
    """The bids that a strategy wants standing, on top of the holdings that it was shown.

    A bid is a list of (quantity, price), with negative quantities for selling. An empty one
    withdraws, and a good that is not named keeps the bid it has.
    """

    bids: Mapping[Good, Sequence[tuple[int, float]]] = field(default_factory=dict)
    wake: float | None = None  # when to decide again; by default, at the next flight move
    notes: Mapping[str, Any] = field(default_factory=dict)  # for the journal


TravelStrategy = Strategy[TravelView, TravelDecision]


def at_wake(view: TravelView, wake: float, speed: float) -> TravelView:
    """A live view with the time that the strategy asked for, as a simulation's has.

    It keeps its true time if a price has moved by itself since, or if it is really late.
    """
    late, periods = view.time - wake, (view.rules.flight_period, view.rules.hotel_period)
    moved = any(view.time // period != wake // period for period in periods)
    prompt = wake == 0 or abs(late) <= PROMPT_SECONDS * speed  # a game takes a while to set up
    return replace(view, time=wake) if prompt and not moved else view
