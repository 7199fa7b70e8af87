"""Flights: any number of seats at a posted price."""

from local_server.travel.engine.auction import Auction, Entry
from protocol.travel.bids import BUY, units
from protocol.travel.events import Quoted


class FlightAuction(Auction):
    def move(self, time: float, price: float) -> None:
        """Post a new price. A standing point that now meets it pays its own price, not the ask."""
        self.ask, self.quote_time = price, time
        for entry in self.standing[::-1]:
            for point in entry.left:
                if point.price >= price:
                    self._trade(time, entry.seat, None, point.quantity, point.price)
            if quantity := units(entry.left, BUY, price):
                self._fill(time, entry, BUY, quantity, price)
        self._emit(Quoted(time, self.good, price, 0.0))

    def _match(self, time: float, entry: Entry) -> None:
        if quantity := units(entry.left, BUY, self.ask):
            self._trade(time, entry.seat, None, quantity, self.ask)
            self._fill(time, entry, BUY, quantity, self.ask)

    def _drop(self, time: float, entry: Entry) -> None:
        # As on the original server, the last bid takes the place of one that leaves.
        place = self.standing.index(entry)
        self.standing[place], self.standing[-1] = self.standing[-1], entry
        super()._drop(time, entry)
