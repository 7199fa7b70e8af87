"""What a planning agent expects at one moment, and the trips that are best if it is right."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.acquisition import HotelAuctions
from optimizers.travel.packages import FIRST_HOTEL, FIRST_TICKET, N_GOODS, trip_of
from optimizers.travel.problem import BiddingProblem
from protocol.travel.clients import Trip
from protocol.travel.goods import HOTELS, Good
from protocol.travel.orders import lowest_hotel_bid
from protocol.travel.view import TravelView

# A game takes thousands of acquisitions, so each gets fewer steps than a one-shot problem's.
GAME_STEPS = 32


class Change(NamedTuple):
    gain: float
    clients: set[int]  # those who end up better or worse off
    goods: set[int]  # those of which more or fewer are used


@dataclass(frozen=True, eq=False)
class Outlook:
    """No ticket trade is counted on: the plan uses the tickets in hand."""

    view: TravelView
    flights: Floats  # [flight], what each is expected to cost when it is bought
    hotels: Floats  # [scenario, hotel]
    last_call: bool  # whether this is the game's last decision

    @cached_property
    def problem(self) -> BiddingProblem:
        view, rooms = self.view, slice(FIRST_HOTEL, FIRST_TICKET)
        now, later = np.full(N_GOODS, np.inf), np.full((len(self.hotels), N_GOODS), np.inf)
        now[rooms] = [lowest_hotel_bid(view.quotes[hotel].ask) for hotel in HOTELS]
        later[:, :FIRST_HOTEL], later[:, rooms] = self.flights, self.hotels
        held, hqw, unsold = np.array(view.holdings), np.array(view.hqw), np.zeros_like(later)
        return BiddingProblem(view.clients, held, hqw, now, unsold[0], later, unsold, view.rules)

    @cached_property
    def auctions(self) -> HotelAuctions:
        return HotelAuctions(self.problem, GAME_STEPS)

    @cached_property
    def lines(self) -> Floats:
        """The pricelines at the mean predicted prices."""
        return self.auctions.lines()

    @cached_property
    def wanted(self) -> Ints:
        """[good]: what the best trips still lack."""
        return (self.auctions.acquire(self.lines).units - self.auctions.held).clip(min=0)

    @property
    def trips(self) -> list[Trip | None]:
        return [trip_of(package) for package in self.auctions.packages(self.lines).tolist()]

    @property
    def expected_score(self) -> float:
        return self.auctions.acquire(self.lines).value - self.view.cost

    def change(self, good: Good, units: int) -> Change:
        """The effect on the best trips of that many more of a good, or fewer if negative."""
        auctions, clients = self.auctions, self.view.clients
        more = min(max(self.view.holdings[good] + units, 0), len(clients)) - auctions.held[good]
        lines = [auctions.given(self.lines, good, n) for n in (0, more)]
        before, after = map(auctions.acquire, lines)
        old, new = (auctions.packages(each).tolist() for each in lines)
        rules, affected = self.view.rules, set()
        for number, (client, was, now) in enumerate(zip(clients, old, new, strict=True)):
            trip, other = trip_of(was), trip_of(now)
            if was != now and client.utility(trip, rules) != client.utility(other, rules):
                affected.add(number)
        goods = {int(good), *np.flatnonzero(before.units != after.units).tolist()}
        return Change(after.value - before.value, affected, goods)

    def without_open_hotels(self) -> "Outlook":
        """The outlook if no more rooms are won."""
        return replace(self, hotels=np.full((1, len(HOTELS)), np.inf))
