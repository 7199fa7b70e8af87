"""A seat's decisions, as a recorded Travel game shows them, and what came of its bids."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from local_server.travel.replay.problems import rules_of
from protocol.journal import Recording
from protocol.travel.bids import BUY, SELL, Bid, units
from protocol.travel.events import Closed, Decided, Event, Filled, Placed, Rejected, Removed, Traded
from protocol.travel.goods import Good

# An original log rounds its prices.
ROUNDING = 0.01


@dataclass
class SentBid:
    good: Good
    points: Bid  # none for a withdrawal
    time: float
    rejected: bool = False
    trades: list[tuple[int, float]] = field(default_factory=list)  # a sale's quantity is negative
    replaced: float | None = None  # when the seat's next order in that auction took its place
    until: float | None = None  # when it left the auction, for whatever reason

    def leave(self, time: float) -> None:
        self.until = time if self.until is None else self.until

    def allows(self, gained: int, price: float) -> bool:
        side = BUY if gained > 0 else SELL
        return units(self.points, side, price - side * ROUNDING) > 0


class Decision(NamedTuple):
    place: int  # of its first event, in the record
    time: float
    bids: list[SentBid]


def decisions(recording: Recording[Event], seat: int) -> list[Decision]:
    """When the seat decided, and the bids that it then sent.

    A server does not see a remote agent decide, so there each second with a bid counts as one.
    """
    marked = any(isinstance(event, Decided) and event.seat == seat for event in recording.events)
    length, found = rules_of(recording).length, list[Decision]()
    accepted: dict[Good, list[SentBid]] = defaultdict(list)
    for place, event in enumerate(recording.events):
        if isinstance(event, Decided | Placed | Rejected | Removed) and event.seat == seat:
            expiry = isinstance(event, Removed) and event.why == "expired"
            new_second = not found or int(event.time) > int(found[-1].time)
            begins = isinstance(event, Decided) if marked else new_second and not expiry
            if begins and event.time < length:
                found.append(Decision(place, event.time, []))
            if found and (bid := _sent(event)):
                found[-1].bids.append(bid)
                if not bid.rejected:
                    for before in accepted[bid.good][-1:]:
                        before.replaced = bid.time
                        before.leave(bid.time)
                    accepted[bid.good].append(bid)
        elif isinstance(event, Traded):
            _credit(event, seat, accepted[event.good])
        if isinstance(event, Closed | Filled | Removed) and _ends_bid(event, seat):
            for standing in accepted[event.good][-1:]:
                standing.leave(event.time)
    return found


def _ends_bid(event: Closed | Filled | Removed, seat: int) -> bool:
    if isinstance(event, Closed):
        return True
    return event.seat == seat and (isinstance(event, Removed) or not event.left)


def _sent(event: Event) -> SentBid | None:
    if isinstance(event, Placed | Rejected):
        return SentBid(event.good, event.points, event.time, isinstance(event, Rejected))
    if isinstance(event, Removed) and event.why == "withdrawn":
        return SentBid(event.good, (), event.time)
    return None


def _credit(trade: Traded, seat: int, bids: list[SentBid]) -> None:
    """A client may hear of a trade after it has replaced the bid that made it."""
    for party, gained in trade.sides:
        if party == seat and (able := [b for b in bids[-2:] if b.allows(gained, trade.price)]):
            able[-1].trades.append((gained, trade.price))
