"""What the three kinds of auction share: one standing bid a seat, and the checks on a new one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from protocol.travel.bids import SELL, Bid, Rejection, take, trades_with_itself, units
from protocol.travel.events import Closed, Event, Filled, Placed, Rejected, Removed, Traded
from protocol.travel.goods import Good
from protocol.travel.wire.replies import BidState

_ENDINGS = {why: BidState[why.upper()] for why in ("replaced", "withdrawn", "expired")}


@dataclass(slots=True, eq=False)
class Entry:
    """A bid that reached an auction, and what has become of it."""

    id: int
    seat: int
    good: Good
    points: Bid
    left: Bid
    time: float
    state: BidState = BidState.VALID
    reason: int = 0
    ended: float | None = None


class Auction:
    def __init__(self, good: Good, emit: Callable[[Event], None], trade_ids: Iterator[int]) -> None:
        self.good = good
        self.ask = self.bid = 0.0
        self.quote_time: float | None = None
        self.last_trade: Traded | None = None
        self.closed = False
        self.standing: list[Entry] = []  # oldest first
        self._emit = emit
        self._trade_ids = trade_ids

    def standing_bid(self, seat: int) -> Entry | None:
        for entry in self.standing:
            if entry.seat == seat:
                return entry
        return None

    def submit(
        self, time: float, seat: int, number: int, points: Bid, stale: Rejection | None = None
    ) -> Entry:
        """Check and match a bid. `stale` is what is wrong with the bid that it means to replace."""
        entry = Entry(number, seat, self.good, points, points, time)
        if reason := self._check_points(points) or stale or self._check_quote(entry):
            entry.state, entry.reason, entry.ended = BidState.REJECTED, int(reason), time
            self._emit(Rejected(time, self.good, seat, number, points, entry.reason))
            return entry
        if old := self.standing_bid(seat):
            self._remove(time, old, "replaced")
        self._emit(Placed(time, self.good, seat, number, points))
        self.standing.append(entry)
        if not points:
            self._record_fill(time, entry, ())
        self._match(time, entry)
        self._requote(time)
        return entry

    def withdraw(self, time: float, seat: int) -> bool:
        entry = self.standing_bid(seat)
        if entry is None or self.good.is_hotel:
            return False
        self._remove(time, entry, "withdrawn")
        self._requote(time)
        return True

    def close(self, time: float) -> None:
        for entry in sorted(self.standing, key=lambda entry: entry.id):
            self._remove(time, entry, "expired")
        self.closed, self.quote_time = True, time
        self._emit(Closed(time, self.good, self.ask, self.bid))

    def _check_points(self, points: Bid) -> Rejection | None:
        if trades_with_itself(points):
            return Rejection.SELF_TRADE
        return Rejection.NO_SELLING if not self.good.is_ticket and units(points, SELL) else None

    def _check_quote(self, entry: Entry) -> Rejection | None:
        return None

    def _match(self, time: float, entry: Entry) -> None:
        """Trade what a new bid can trade on arrival."""

    def _requote(self, time: float) -> None:
        """Follow a change among the standing bids."""

    def _trade(
        self, time: float, buyer: int, seller: int | None, quantity: int, price: float
    ) -> None:
        number = next(self._trade_ids)
        self.last_trade = Traded(time, self.good, buyer, seller, quantity, price, number)
        self._emit(self.last_trade)

    def _fill(self, time: float, entry: Entry, side: int, quantity: int, price: float) -> None:
        taken, entry.left = take(entry.left, side, quantity, price)
        self._record_fill(time, entry, taken)

    def _record_fill(self, time: float, entry: Entry, taken: Bid) -> None:
        entry.state = BidState.TRANSACTED
        if not entry.left:
            self._drop(time, entry)
        self._emit(Filled(time, self.good, entry.seat, entry.id, entry.left, taken))

    def _remove(
        self, time: float, entry: Entry, why: Literal["replaced", "withdrawn", "expired"]
    ) -> None:
        entry.state = _ENDINGS[why]
        self._drop(time, entry)
        self._emit(Removed(time, self.good, entry.seat, entry.id, entry.left, why))

    def _drop(self, time: float, entry: Entry) -> None:
        entry.ended = time
        self.standing.remove(entry)
