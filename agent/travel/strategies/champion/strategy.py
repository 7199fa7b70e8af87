"""The Travel champion."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from msgspec import Meta

from agent.travel.strategies.champion.draws import Draws, FutureOptions
from agent.travel.strategies.champion.flights import last_seats, seats_to_buy
from agent.travel.strategies.champion.rooms import RoomBidder, RoomOptions
from agent.travel.strategies.champion.tickets import (
    TicketOptions,
    later_prices,
    market_premium,
    ticket_bids,
)
from agent.travel.strategies.stages import flight_bids, predicted_prices, schedule
from optimizers.kernels.compiled import Floats
from optimizers.travel.futures import Futures, Supply
from optimizers.travel.packages import FIRST_HOTEL, FIRST_TICKET, N_GOODS, client_values
from optimizers.travel.problem import likeliest_trips
from predictors.travel import learned_hotels
from predictors.travel.hotels import HotelPredictor
from predictors.travel.waiting import FareOutlook
from protocol.ranges import Share
from protocol.travel.goods import HOTELS
from protocol.travel.view import Quote, TravelDecision, TravelView

# The seconds that it leaves for its last bid to arrive.
UPLOAD = 2

_FLIGHTS, _HOTELS = slice(FIRST_HOTEL), slice(FIRST_HOTEL, FIRST_TICKET)
_TICKETS = slice(FIRST_TICKET, None)


@dataclass
class Champion:
    """Values every room, seat and ticket over many futures, with learned hotel prices."""

    game: ClassVar[str] = "travel"

    rng: np.random.Generator
    scenarios: Annotated[int, Meta(ge=1, le=10_000)] = 32
    hotels: Literal["learned", "simaa"] = "learned"
    impact: Share = 0.15
    caution: Annotated[float, Meta(ge=0, le=10)] = 0.9
    foresight: Share = 0.0
    quoting: bool = True
    threads: Annotated[int, Meta(ge=1, le=256)] = 1
    _: KW_ONLY
    futures: FutureOptions = FutureOptions()
    rooms: RoomOptions = RoomOptions()
    tickets: TicketOptions = TicketOptions()

    def __post_init__(self) -> None:
        self._draws = Draws(self.rng, self.scenarios, self.futures)
        self._rooms = RoomBidder(self.impact, self.caution, self.rooms)
        self._futures: Futures | None = None
        self._hotel_quotes: list[Quote] = []

    def decide(self, view: TravelView) -> TravelDecision:
        wake, stage_end = schedule(view)
        last_call, clearing_next = wake >= view.rules.length, wake == stage_end
        fares = FareOutlook(view)
        flights = fares.fares if last_call else np.minimum(fares.fares, fares.cost(wake))
        premium = market_premium(view, self.tickets)
        futures = self._foresee(view, flights, premium, wake, afresh=clearing_next or last_call)
        notes = self._notes(view, futures, flights)
        if last_call:
            bids = flight_bids(view, last_seats(futures, view))
        else:
            bids = flight_bids(view, seats_to_buy(futures, view, fares, wake, self.foresight))
        if clearing_next:
            bids |= self._rooms.bids(futures, view)
        bids |= ticket_bids(
            futures, view, self._draws.few, last_call, self.quoting, premium, self.tickets
        )
        if last_call:
            again = view.time + self.futures.last_looks
            wake = again if again < view.rules.length - UPLOAD else math.inf
        return TravelDecision(bids, wake, notes)

    def _foresee(
        self, view: TravelView, flights: Floats, premium: float, wake: float, afresh: bool
    ) -> Futures:
        """Between clearings little changes, so the last trips need only a light search."""
        quotes = [view.quotes[hotel] for hotel in HOTELS]
        if afresh := afresh or quotes != self._hotel_quotes:
            self._hotel_quotes, self._hotel_prices = quotes, self._predict_hotels(view, flights)
        later, rise, resale = np.zeros((3, self.scenarios, N_GOODS))
        asks = np.array([quote.ask for quote in quotes])
        later[:, _FLIGHTS] = flights
        later[:, _HOTELS], rise[:, _HOTELS] = self._rooms.pricelines(self._hotel_prices, asks)
        later[:, _TICKETS], resale[:, _TICKETS] = later_prices(
            view, self._draws, wake, premium, self.tickets
        )
        rise[:, _TICKETS] = self.tickets.rise * view.rules.event_value[1]
        if self._futures is None:
            values = client_values(view.clients, view.rules)
            self._futures = Futures(values, self.scenarios, self.threads)
        held, bound = np.maximum(view.holdings, 0), np.zeros(later.shape, dtype=np.int64)
        bound[:, _HOTELS] = np.array(view.hqw[_HOTELS]) * (
            self._hotel_prices < asks + self.futures.outbid
        )
        self._futures.settle(
            Supply(held, bound, later, rise, resale, float(self.tickets.decay)), thorough=afresh
        )
        return self._futures

    def _predict_hotels(self, view: TravelView, flights: Floats) -> Floats:
        if self.hotels == "simaa" or not learned_hotels.knows(view):
            return HotelPredictor().sample(view, flights, self.scenarios, self.rng)
        closed = [view.quotes[hotel].closed for hotel in HOTELS]
        quantiles, draws = learned_hotels.quantiles(view, flights), self._draws
        prices = learned_hotels.prices_at(quantiles, draws.closing_order(closed), draws.hotels)
        asks = np.array([view.quotes[hotel].ask for hotel in HOTELS])
        prices += (self.futures.level - 1) * (prices - asks) + draws.surprises
        return np.where(closed, np.inf, prices)

    def _notes(self, view: TravelView, futures: Futures, flights: Floats) -> dict[str, object]:
        return {
            "expected_score": round(float(futures.worth.mean()) - view.cost, 1),
            "predicted": predicted_prices(flights, self._hotel_prices),
            "trips": likeliest_trips(futures.packages),
        }
