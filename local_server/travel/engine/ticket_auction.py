"""Entertainment: a continuous double auction, in which the standing order sets the price."""

import math

from local_server.travel.engine.auction import Auction, Entry
from protocol.travel.bids import BUY, SELL, units
from protocol.travel.events import Quoted


class TicketAuction(Auction):
    def _match(self, time: float, entry: Entry) -> None:
        for side in (SELL, BUY):
            for other, wanted, price in self._orders(-side) if self._may_trade(entry, side) else ():
                if other is entry:
                    continue
                quantity = min(wanted, units(entry.left, side, price))
                if quantity:
                    buyer, seller = (entry, other) if side == BUY else (other, entry)
                    self._trade(time, buyer.seat, seller.seat, quantity, price)
                    self._fill(time, other, -side, quantity, price)
                    self._fill(time, entry, side, quantity, price)
                if quantity < wanted:
                    break

    def _requote(self, time: float) -> None:
        ask, bid = math.inf, 0.0
        for entry in self.standing:
            for quantity, price in entry.left:
                if quantity < 0 and price < ask:
                    ask = price
                elif quantity > 0 and price > bid:
                    bid = price
        ask = ask if ask < math.inf else 0.0
        if (ask, bid) != (self.ask, self.bid):
            self.ask, self.bid, self.quote_time = ask, bid, time
            self._emit(Quoted(time, self.good, ask, bid))

    def _may_trade(self, entry: Entry, side: int) -> bool:
        """Most bids only join the book, and need not have it sorted."""
        return units(entry.left, side, self.ask if side == BUY else self.bid) > 0

    def _orders(self, side: int) -> list[tuple[Entry, int, float]]:
        """One side of the book as (bid, units, price): best first, and then oldest first."""
        orders = [
            (entry, side * quantity, price)
            for entry in self.standing
            for quantity, price in entry.left
            if side * quantity > 0
        ]
        return sorted(orders, key=lambda order: -side * order[2])
