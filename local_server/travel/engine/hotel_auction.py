"""Hotels: all the rooms go at the sixteenth-highest price, when the auction closes."""

from collections.abc import Callable, Iterator

from local_server.travel.engine.auction import Auction, Entry
from protocol.travel.bids import BUY, Rejection, beats_the_quote
from protocol.travel.events import Event, Quoted
from protocol.travel.goods import Good


class HotelAuction(Auction):
    def __init__(
        self, good: Good, emit: Callable[[Event], None], trade_ids: Iterator[int], rooms: int
    ) -> None:
        super().__init__(good, emit, trade_ids)
        self._rooms = rooms
        # By seat: the bid that stood at the last clearing, and its hypothetical quantity won.
        self.cleared: dict[int, tuple[Entry, int]] = {}

    def clear(self, time: float) -> None:
        """Work out who would win now, and quote it."""
        self._find_winners()
        self.quote_time = time
        hqw = tuple((seat, rooms) for seat, (_, rooms) in self.cleared.items())
        self._emit(Quoted(time, self.good, self.ask, self.bid, hqw))

    def close(self, time: float) -> None:
        self._find_winners()
        for entry, rooms in self.cleared.values():
            if rooms:
                self._trade(time, entry.seat, None, rooms, self.ask)
                self._fill(time, entry, BUY, rooms, self.ask)
        self.cleared = {}
        super().close(time)

    def _check_quote(self, entry: Entry) -> Rejection | None:
        hqw = self.cleared[entry.seat][1] if entry.seat in self.cleared else 0
        if beats_the_quote(entry.points, self.ask, hqw):
            return None
        return Rejection.TOO_FEW_ROOMS if hqw else Rejection.UNDER_THE_QUOTE

    def _find_winners(self) -> None:
        """The original's row of slots, in which the earliest of tied units is pushed out first."""
        slots = self._rooms + 1
        prices: list[float] = []
        seats: list[int] = []
        for entry in self.standing:
            for quantity, price in entry.left:
                for _ in range(min(quantity, slots)):
                    if len(prices) < slots:
                        prices.append(price)
                        seats.append(entry.seat)
                    elif price > (lowest := min(prices)):
                        slot = prices.index(lowest)
                        prices[slot], seats[slot] = price, entry.seat
                    else:
                        break
        if len(prices) == slots:
            slot = prices.index(min(prices))
            self.bid = prices.pop(slot)
            del seats[slot]
        self.ask = min(prices) if len(prices) == self._rooms else 0.0
        self.cleared = {entry.seat: (entry, seats.count(entry.seat)) for entry in self.standing}
