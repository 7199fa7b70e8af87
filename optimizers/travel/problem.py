"""The two-stage bidding problem of the thesis's section 9.10, and a solution to it."""

from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np
from numpy.typing import NDArray

from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.packages import FIRST_HOTEL, FIRST_TICKET, trip_of
from protocol.travel.bids import Bid, Point
from protocol.travel.clients import Client, Trip
from protocol.travel.goods import GOODS, HOTELS, Good
from protocol.travel.rules import STANDARD, Rules

_ROOMS = slice(FIRST_HOTEL, FIRST_TICKET)
_TICKETS = np.arange(FIRST_TICKET, len(GOODS))


@dataclass(frozen=True, eq=False)
class BiddingProblem:
    """Flights and tickets trade now or later. Rooms are bid for now, and cleared later.

    Arrays are [good] or [scenario, good]. What cannot be bought costs infinity, and what cannot be
    sold brings 0. The letters are the thesis's.
    """

    clients: tuple[Client, ...]
    holdings: Ints  # O
    hqw: Ints  # H
    buy_now: Floats  # M; for a hotel, the least that a bid may offer
    sell_now: Floats  # N
    buy_later: Floats  # Y; for a hotel, its closing price
    sell_later: Floats  # Z
    rules: Rules = STANDARD

    @property
    def scenarios(self) -> int:
        return len(self.buy_later)

    @property
    def open_hotels(self) -> list[Good]:
        return list(compress(HOTELS, self._are_open()))

    def later_costs(self) -> Floats:
        """Y, except that a ticket still owed can always be settled by paying the penalty."""
        return np.minimum(
            self.buy_later, np.where(self.holdings < 0, self.rules.short_penalty, np.inf)
        )

    def winning_bids(self, hotel: Good) -> Floats:
        """The lowest legal bid that wins a room in each scenario."""
        return np.maximum(self.buy_later[:, hotel], float(self.buy_now[hotel]))

    def trade_limits(self) -> tuple[Ints, Ints]:
        """The least and most of each good to buy now, or to win.

        Without limits the printed model is unbounded. A ticket's quote shows no depth, so one
        trades at a time, and nothing is sold short.
        """
        clients, tickets = len(self.clients), slice(FIRST_TICKET, None)
        high = np.maximum(clients - self.holdings, 0) * np.isfinite(self.buy_now)
        high[tickets] = np.minimum(high[tickets], 1)
        high[_ROOMS] = np.maximum(clients, self.hqw[_ROOMS]) * self._are_open()
        low = np.zeros(len(GOODS), np.int64)
        low[tickets] -= (self.holdings[tickets] > 0) & (self.sell_now[tickets] > 0)
        return low, high.astype(np.int64)

    def _are_open(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.buy_later[:, _ROOMS]).all(axis=0))

    def expected(self) -> "BiddingProblem":
        """The expected value method's problem: one scenario, at the mean prices."""
        return replace(
            self,
            buy_later=self.buy_later.mean(axis=0, keepdims=True),
            sell_later=self.sell_later.mean(axis=0, keepdims=True),
        )


@dataclass(frozen=True, eq=False)
class Plan:
    """What to do now, and what would follow in each scenario."""

    # [scenario, good]: rooms won, and flights and tickets bought (or sold, if negative) now
    acquired: Ints
    packages: Ints  # [scenario, client]
    value: float  # mean utility, less all that is still to be paid
    bound: float  # no plan has a greater value

    def trade(self, good: Good) -> int:
        """The flights or tickets to buy now, or to sell if negative."""
        return int(self.acquired[0, good])

    def hotel_bid(self, problem: BiddingProblem, hotel: Good) -> Bid:
        """The lowest bid that wins the planned rooms in every scenario."""
        rooms = zip(
            problem.winning_bids(hotel).tolist(), self.acquired[:, hotel].tolist(), strict=True
        )
        steps = pairwise([(np.inf, 0), *sorted(set(rooms), reverse=True)])
        return tuple(
            Point(int(won - above), float(price))
            for (_, above), (price, won) in steps
            if won > above
        )

    def churn(self, problem: BiddingProblem) -> float:
        """The part of `value` that comes from selling a ticket later only to buy it back for less.

        The model allows that, because each later price is the best of its side.
        """
        tickets = slice(FIRST_TICKET, None)
        traded = self.acquired[0, tickets]
        used = (self.packages.T[:, :, None] >> _TICKETS & 1).sum(axis=0)
        kept = np.maximum(used - np.maximum(traded, 0), 0)
        sellable = np.maximum(problem.holdings[tickets] + np.minimum(traded, 0), 0)
        spread = np.maximum(problem.sell_later[:, tickets] - problem.buy_later[:, tickets], 0)
        return float((np.minimum(kept, sellable) * spread).sum() / len(spread))


def likeliest_trips(packages: Ints) -> list[Trip | None]:
    """Each client's most frequent trip in packages[scenario, client]."""
    return [trip_of(_commonest(column)) for column in packages.T.tolist()]


def _commonest(packages: list[int]) -> int:
    if 2 * packages.count(packages[0]) >= len(packages):
        return packages[0]
    return max(dict.fromkeys(packages), key=packages.count)
