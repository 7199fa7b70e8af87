"""Hotel closing prices, predicted as a competitive equilibrium (thesis, section 9.5.2)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.packages import (
    N_TRIPS,
    TRIP_FLIGHTS,
    TRIP_NIGHTS,
    client_values,
)
from predictors.travel.equilibrium import HOME, ROOMS, STEP, ascend, new_process, tatonnement
from protocol.travel.clients import STAYS, TRIPS
from protocol.travel.goods import HOTELS
from protocol.travel.rules import Rules
from protocol.travel.view import TravelView

TICKET_PRICE = 80.0  # as in the thesis's simulations
# Expected clients have every whole hotel bonus, or this many if the rules allow more.
MAX_BONUSES = 101
# The other hotels' prices, given one extreme price, are the mean of this many samples.
EXTREME_SAMPLES = 3
# Algorithm 5's auction only decides who has the closed rooms, so its prices may be rougher.
DISTRIBUTING_STEP = 1 / 4
BATCH = 32  # samples that are laid out at once

_IN_GOOD_HOTEL = slice(1, None, 2)  # of TRIPS
_DAYS_MOVED = np.array(
    [[abs(t.arrival - a) + abs(t.departure - d) for t in TRIPS] for a, d in STAYS]
)


@lru_cache(maxsize=8)
def ticket_surpluses(rules: Rules) -> Floats:
    """The mean surplus from tickets at TICKET_PRICE, for a stay of 0 to 4 nights."""
    low, high = rules.event_value
    quantiles = (np.arange(2000) + 0.5) / 2000
    surplus = np.maximum(low + quantiles * (high - low) - TICKET_PRICE, 0)
    # The densities of the best, second and third of three uniform draws.
    ranked = [3 * quantiles**2, 6 * quantiles * (1 - quantiles), 3 * (1 - quantiles) ** 2]
    return np.cumsum([0.0, *((surplus * density).mean() for density in ranked), 0.0])


class _HotelMarket:
    """The rooms and clients of one game, at given flight prices."""

    def __init__(self, view: TravelView, flights: Floats) -> None:
        self.rules = rules = view.rules
        self.closed = np.array([view.quotes[hotel].closed for hotel in HOTELS])
        self.asks = np.array([view.quotes[hotel].ask for hotel in HOTELS], dtype=np.float64)
        self.others = (rules.agents - 1) * rules.clients
        extras = ticket_surpluses(rules)[TRIP_NIGHTS] - flights[TRIP_FLIGHTS[:, 0]]
        extras -= flights[TRIP_FLIGHTS[:, 1]]
        self.own = client_values(view.clients, rules)[:, :N_TRIPS] + extras
        self._stays = rules.trip_value - rules.day_penalty * _DAYS_MOVED + extras

    def clients(self, stays: Ints, bonuses: Floats | Ints) -> Floats:
        """surplus[client, trip] for clients who prefer these of STAYS."""
        surplus = self._stays.take(stays, axis=0)
        surplus[..., _IN_GOOD_HOTEL] += bonuses[..., None]
        return np.asarray(surplus)

    def sampled(self, count: int, lots: bool, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """surplus[sample, client, trip], and if asked for, lots[sample, client, hotel]."""
        low, high = self.rules.hotel_bonus
        stays, bonuses = np.empty((2, count, self.others), dtype=np.int64)
        drawn = np.empty((count, len(self.own) + self.others, len(HOTELS)))
        for sample in range(count):
            stays[sample] = rng.integers(len(STAYS), size=self.others)
            bonuses[sample] = rng.integers(low, high + 1, size=self.others)
            if lots:
                rng.random(out=drawn[sample])
        own = self.own[None].repeat(count, axis=0)
        return np.concatenate([own, self.clients(stays, bonuses)], axis=1), drawn

    def every_kind(self, bonuses: int) -> Floats:
        low, high = self.rules.hotel_bonus
        grid = np.linspace(low, high, min(high - low + 1, bonuses))
        return self.clients(np.arange(len(STAYS)).repeat(len(grid)), np.tile(grid, len(STAYS)))


@dataclass(frozen=True)
class HotelPredictor:
    """Equilibrium prices among the seat's own clients and everyone else's unseen ones.

    With `distribute`, the rooms of closed hotels go to the sampled clients who want them most
    (Algorithm 5). Otherwise, and for expected clients, closed hotels stay in the market at their
    closing prices or more.
    """

    process: Literal["simaa", "tatonnement"] = "simaa"
    clients: Literal["sampled", "expected"] = "sampled"
    distribute: bool = True

    def sample(
        self, view: TravelView, flights: Floats, count: int, rng: np.random.Generator
    ) -> Floats:
        """prices[scenario, hotel]: never under the ask, and infinite once closed."""
        market = _HotelMarket(view, flights)
        if market.closed.all():
            return np.full((count, len(HOTELS)), np.inf)
        if self.clients == "expected":
            return self._expected(market, market.asks).repeat(count, axis=0)
        sizes = [min(BATCH, count - first) for first in range(0, count, BATCH)]
        crowds = (self._crowds(market, size, rng) for size in sizes)
        return np.vstack([self._prices(market, surplus, market.asks) for surplus in crowds])

    def extremes(
        self, view: TravelView, flights: Floats, usual: Floats, rng: np.random.Generator
    ) -> Floats:
        """SAA*'s scenarios, one for each open hotel, to go with the `usual` ones.

        That hotel costs the most that any client would pay, and the others their means given that.
        """
        market = _HotelMarket(view, flights)
        means = np.where(market.closed, 0.0, usual.mean(axis=0))
        net = market.every_kind(bonuses=2) - ROOMS[:HOME] @ means
        net[:, ROOMS[:HOME] @ market.closed > 0] = -np.inf
        crowds, scenarios = self._crowds(market, EXTREME_SAMPLES, rng), []
        for hotel in np.flatnonzero(~market.closed):
            needs = ROOMS[:HOME, hotel] > 0
            margins = net[:, needs].max(axis=1) - net[:, ~needs].max(axis=1, initial=0.0)
            floors = market.asks.copy()
            floors[hotel] = max(means[hotel] + margins.max(), usual[:, hotel].max())
            if self.clients == "expected":
                scenarios.append(self._expected(market, floors)[0])
            else:
                scenarios.append(self._prices(market, crowds, floors).mean(axis=0))
        return np.array(scenarios).reshape(-1, len(HOTELS))

    def _distributes(self, market: _HotelMarket) -> bool:
        return self.distribute and bool(market.closed.any())

    def _expected(self, market: _HotelMarket, floors: Floats) -> Floats:
        others = market.every_kind(MAX_BONUSES)
        weights = np.full(len(market.own) + len(others), market.others / len(others))
        weights[: len(market.own)] = 1
        prices, _ = self._clear(market, np.vstack([market.own, others])[None], floors, weights)
        return np.where(market.closed, np.inf, prices)

    def _crowds(self, market: _HotelMarket, count: int, rng: np.random.Generator) -> Floats:
        """surplus[sample, client, trip], with no trip that needs a closed room which it lacks."""
        surplus, lots = market.sampled(count, self._distributes(market), rng)
        if self._distributes(market):  # Algorithm 5
            step = DISTRIBUTING_STEP if self.process == "simaa" else STEP
            _, choices = self._clear(market, surplus, np.zeros(len(HOTELS)), step=step)
            rooms = ROOMS[:, market.closed]
            # Those who demand a room come first, and lots decide the rest.
            order = (lots[..., market.closed] - rooms[choices]).argsort(axis=1)
            lacking = np.ones(order.shape)
            np.put_along_axis(lacking, order[:, : market.rules.rooms], 0.0, axis=1)
            surplus[lacking @ rooms[:HOME].T > 0] = -np.inf
        return surplus

    def _prices(self, market: _HotelMarket, surplus: Floats, floors: Floats) -> Floats:
        if self._distributes(market):  # a closed room now costs its holder nothing
            floors = np.where(market.closed, 0.0, floors)
        return np.where(market.closed, np.inf, self._clear(market, surplus, floors)[0])

    def _clear(
        self,
        market: _HotelMarket,
        surplus: Floats,
        floors: Floats,
        weights: Floats | None = None,
        step: float = STEP,
    ) -> tuple[Floats, Ints]:
        """prices[sample, hotel], and choices[sample, client] at those."""
        samples, clients, _ = surplus.shape
        prices, choices = np.empty((samples, len(HOTELS))), np.empty((samples, clients), np.int64)
        state = new_process(clients, floors, step)
        weights = np.ones(clients) if weights is None else weights
        process = ascend if self.process == "simaa" else tatonnement
        for sample in range(samples):
            process(surplus[sample], weights, prices[sample], market.rules.rooms, state)
            choices[sample] = state.choices
        return prices, choices
