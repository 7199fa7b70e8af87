"""One agent's clients, the bids that each heuristic makes for them, and what those bring."""

import time
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from local_server.travel.engine.score_parts import account_parts
from local_server.travel.engine.world import draw_clients
from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.allocation import allocate
from optimizers.travel.hotel_bids import FREE_FLIGHTS, hotel_bids, hotel_problem
from protocol.travel.events import Scored
from protocol.travel.goods import FLIGHTS, HOTELS, TICKETS
from protocol.travel.state import Account
from tacbot._studies.robustness.settings import Bidding

RULES = replace(FREE_FLIGHTS, event_value=(0, 0))
# A marginal value is worked out for one room more than the clients can use.
MOST_ROOMS = RULES.clients + 1


class Outcome(NamedTuple):
    """Each field adds up over seats."""

    seats: float
    score: float
    cost: float
    bids: float  # one for each room
    offered: float
    won: float
    utility: float
    penalty: float  # for days moved, and already taken off the utility
    at_home: float
    bonus: float
    unused: float


class Bidder:
    """`bids[heuristic, hotel, room]` is 0 where none is placed."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.clients = draw_clients(rng, RULES)
        self.bids = np.zeros((0, len(HOTELS), MOST_ROOMS))
        self.seconds: list[float] = []  # [heuristic], of the processor's time
        self._uses: dict[tuple[int, ...], tuple[float, ...]] = {}

    def bid(self, scenarios: Floats, how: Bidding) -> None:
        """Each heuristic sees the first so many of the scenarios."""
        counts = how.counts
        problems = {
            n: hotel_problem(self.clients, scenarios[:n], RULES) for n in {*counts.values()}
        }
        self.bids, self.seconds = np.zeros((len(counts), len(HOTELS), MOST_ROOMS)), []
        for placed, (heuristic, count) in zip(self.bids, counts.items(), strict=True):
            started = time.thread_time()
            bids = hotel_bids(heuristic, problems[count], how.solver)
            self.seconds.append(time.thread_time() - started)
            for hotel, bid in bids.items():
                prices = [price for rooms, price in bid for _ in range(rooms)]
                placed[HOTELS.index(hotel), : len(prices)] = prices

    def outcomes_at(self, prices: Floats) -> Floats:
        """Where the bids do not move the prices[hotel], and one that equals its price wins."""
        return self.outcomes(((self.bids >= prices[:, None]) & (self.bids > 0)).sum(axis=2), prices)

    def outcomes(self, won: Ints, prices: Floats) -> Floats:
        """[heuristic, field of Outcome], if each wins its row of rooms at those prices."""
        costs, placed = (won * prices).sum(axis=1), (self.bids > 0).sum(axis=(1, 2))
        uses = np.array([self._best_use(tuple(rooms)) for rooms in won.tolist()])
        bidding = placed, self.bids.sum(axis=(1, 2)), won.sum(axis=1)
        return np.column_stack([np.ones(len(won)), uses[:, 0] - costs, costs, *bidding, uses])

    def _best_use(self, rooms: tuple[int, ...]) -> tuple[float, ...]:
        """The fields of an Outcome from `utility` on."""
        if rooms not in self._uses:
            holdings = [RULES.clients] * len(FLIGHTS) + [*rooms] + [0] * len(TICKETS)
            best = allocate(self.clients, holdings, RULES)
            scored = Scored(0.0, 0, best.utility, 0.0, 0, best.utility, best.trips)
            parts = account_parts(Account(self.clients, holdings), scored)
            self._uses[rooms] = (
                best.utility,
                RULES.day_penalty * parts["days_moved"],
                *(parts[part] for part in ("clients_at_home", "hotel_bonus", "rooms_unused")),
            )
        return self._uses[rooms]
