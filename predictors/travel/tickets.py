"""Ticket prices, sampled from the last 40 games (thesis, section 9.5.3)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.travel.events import Event, Quoted, Started, Traded
from protocol.travel.goods import TICKETS
from protocol.travel.rules import STANDARD

REMEMBERED_GAMES = 40
# A game is cut into this many equal slots, so games of any length can share a history.
SLOTS = 54
# Where the thesis starts its series of trades, for buying and for selling.
NO_OFFER, NO_BID = 200.0, 0.0
# The thesis gives no prices for an empty history. These straddle its usual ticket price of 80.
FIRST_GUESS = 90.0, 70.0
BUYING, SELLING = 0, 1


def best_prices(events: Iterable[Event]) -> Floats:
    """One game's prices[side, ticket, slot]: the best quote or last trade during each slot."""
    length = STANDARD.length
    best = np.empty((2, len(TICKETS), SLOTS))
    best[BUYING], best[SELLING] = NO_OFFER, NO_BID
    quotes = [(0.0, 0.0)] * len(TICKETS)
    trades = [(NO_OFFER, NO_BID)] * len(TICKETS)
    for event in events:
        if isinstance(event, Started):
            length = event.rules.length
        if not isinstance(event, Quoted | Traded) or not event.good.is_ticket:
            continue
        ticket = event.good - TICKETS[0]
        last = event.price if isinstance(event, Traded) else event.last
        if last is not None:
            trades[ticket] = last, last
        if isinstance(event, Quoted):
            quotes[ticket] = event.ask, event.bid
        (ask, bid), (bought, sold) = quotes[ticket], trades[ticket]
        buy, sell = min(ask or bought, bought), max(bid, sold)
        slot = min(max(int(event.time / length * SLOTS), 0), SLOTS - 1)
        best[BUYING, ticket, slot] = min(best[BUYING, ticket, slot], buy)
        best[SELLING, ticket, slot] = max(best[SELLING, ticket, slot], sell)
        best[BUYING, ticket, slot + 1 :], best[SELLING, ticket, slot + 1 :] = buy, sell
    return best.round(1)


@dataclass(frozen=True, eq=False)
class TicketHistory:
    """Past games' ticket prices, oldest first, as prices[game, side, ticket, slot]."""

    games: Floats = field(default_factory=lambda: np.empty((0, 2, len(TICKETS), SLOTS)))

    def __len__(self) -> int:
        return len(self.games)

    def with_games(self, games: Iterable[Floats]) -> "TicketHistory":
        """This history with newer games added and the oldest forgotten."""
        return TicketHistory(np.array([*self.games, *games][-REMEMBERED_GAMES:]))

    def with_game(self, events: Iterable[Event]) -> "TicketHistory":
        return self.with_games([best_prices(events)])

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Each game's lowest buying and highest selling prices[game, ticket]: (9.15) and (9.16).

        `start` and `end` are fractions of the game. With no time between them nothing can trade.
        """
        first, stop = int(start * SLOTS + 1e-9), math.ceil(end * SLOTS - 1e-9)
        if (first, stop) not in self._spans:
            games = self.games
            if not len(games):
                games = np.ones((1, 2, len(TICKETS), SLOTS)) * np.reshape(FIRST_GUESS, (2, 1, 1))
            buying, selling = games[:, BUYING, :, first:stop], games[:, SELLING, :, first:stop]
            best = buying.min(axis=2, initial=np.inf), selling.max(axis=2, initial=0)
            self._spans[first, stop] = best
        buying, selling = self._spans[first, stop]
        return buying.copy(), selling.copy()

    @cached_property
    def _spans(self) -> dict[tuple[int, int], tuple[Floats, Floats]]:
        return {}

    def __reduce__(self) -> tuple[object, ...]:
        return TicketHistory, (self.games,)

    def __deepcopy__(self, _: object) -> "TicketHistory":
        return self
