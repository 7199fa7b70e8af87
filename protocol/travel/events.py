"""Everything that happens in a Travel game. These are the lines of a journal."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from protocol.travel.bids import Bid
from protocol.travel.clients import Client, Trip
from protocol.travel.goods import Good
from protocol.travel.rules import Rules


class Happening(Struct, frozen=True, tag_field="event", omit_defaults=True):
    time: float  # seconds since the start, on the game's own clock


class Started(Happening, frozen=True, tag="start"):
    rules: Rules


class Dealt(Happening, frozen=True, tag="deal"):
    seat: int
    clients: tuple[Client, ...]
    tickets: Annotated[tuple[int, ...], Meta(min_length=12, max_length=12)]


class Quoted(Happening, frozen=True, tag="quote"):
    good: Good
    ask: float
    bid: float
    hqw: tuple[tuple[int, int], ...] = ()  # (seat, rooms) for each standing hotel bid
    last: float | None = None  # the last trade's price, for a seat that cannot see trades


class Placed(Happening, frozen=True, tag="bid"):
    good: Good
    seat: int
    id: int
    points: Bid


class Rejected(Happening, frozen=True, tag="reject"):
    good: Good
    seat: int
    id: int
    points: Bid
    reason: int | None = None  # original logs give none


class Traded(Happening, frozen=True, tag="trade"):
    good: Good
    buyer: int | None  # None is the auction itself, or someone whom this seat cannot see
    seller: int | None
    quantity: int
    price: float
    id: int

    @property
    def sides(self) -> list[tuple[int, int]]:
        """Each known seat, with the units that it gains."""
        both = (self.buyer, self.quantity), (self.seller, -self.quantity)
        return [(seat, units) for seat, units in both if seat is not None]


class Filled(Happening, frozen=True, tag="fill"):
    """A bid has traded, and stands on if anything is left."""

    good: Good
    seat: int
    id: int
    left: Bid
    taken: Bid = ()  # known to our server only


class Removed(Happening, frozen=True, tag="remove"):
    good: Good
    seat: int
    id: int
    left: Bid
    why: Literal["replaced", "withdrawn", "expired"]


class Closed(Happening, frozen=True, tag="close"):
    good: Good
    ask: float
    bid: float


class Decided(Happening, frozen=True, tag="decide"):
    """A strategy was asked. The bids that it led to follow."""

    seat: int
    notes: dict[str, Any] = {}


class Notice(Happening, frozen=True, tag="notice"):
    """What the driver did instead of what the strategy wanted, and why."""

    seat: int
    text: str


class Ended(Happening, frozen=True, tag="end"):
    pass


class Scored(Happening, frozen=True, tag="score"):
    seat: int
    utility: int
    cost: float
    penalty: int
    score: float
    trips: tuple[Trip | None, ...] = ()


AuctionEvent = Quoted | Placed | Rejected | Traded | Filled | Removed | Closed
Event = AuctionEvent | Started | Dealt | Decided | Notice | Ended | Scored


def seats_named(event: Event) -> list[int]:
    if isinstance(event, Traded):
        return [seat for seat, _ in event.sides]
    if isinstance(event, Quoted):
        return [seat for seat, _ in event.hqw]
    return [] if isinstance(event, Started | Closed | Ended) else [event.seat]
