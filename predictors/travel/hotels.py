"""Hotel closing prices, predicted as a competitive equilibrium (thesis, section 9.5.2)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from optimizers.travel.packages import (
    IN_GOOD_HOTEL,
    N_TRIPS,
    TRIP_FLIGHTS,
    TRIP_NIGHTS,
    client_values,
)
from predictors.travel.equilibrium import HOME, ROOMS, ascend, new_process, tatonnement
from protocol.travel.clients import STAYS, TRIPS
from protocol.travel.goods import HOTELS
from protocol.travel.rules import Rules
from protocol.travel.view import TravelView

TICKET_PRICE = 80.0  # as in the thesis's simulations
# Expected clients have every whole hotel bonus, or this many if the rules allow more.
MAX_BONUSES = 101
# The other hotels' prices, given one extreme price, are the mean of this many samples.
EXTREME_SAMPLES = 3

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
        self.any_closed = bool(self.closed.any())
        self.asks = np.array([view.quotes[hotel].ask for hotel in HOTELS], dtype=np.float64)
        self.others = (rules.agents - 1) * rules.clients
        extras = ticket_surpluses(rules)[TRIP_NIGHTS] - flights[TRIP_FLIGHTS[:, 0]]
        extras -= flights[TRIP_FLIGHTS[:, 1]]
        self.own = client_values(view.clients, rules)[:, :N_TRIPS] + extras
        self._stays = rules.trip_value - rules.day_penalty * _DAYS_MOVED + extras

    def clients(self, stays: Ints, bonuses: Floats | Ints) -> Floats:
        """surplus[client, trip] for clients who prefer these of STAYS."""
        return np.asarray(self._stays[stays] + bonuses[..., None] * IN_GOOD_HOTEL)

    def sampled(self, rng: np.random.Generator) -> Floats:
        low, high = self.rules.hotel_bonus
        stays = rng.integers(len(STAYS), size=self.others)
        return self.clients(stays, rng.integers(low, high + 1, size=self.others))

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
        return self._sample(market, market.asks, count, rng)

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
        scenarios = []
        for hotel in np.flatnonzero(~market.closed):
            needs = ROOMS[:HOME, hotel] > 0
            margins = net[:, needs].max(axis=1) - net[:, ~needs].max(axis=1, initial=0.0)
            floors = market.asks.copy()
            floors[hotel] = max(means[hotel] + margins.max(), usual[:, hotel].max())
            scenarios.append(self._sample(market, floors, EXTREME_SAMPLES, rng).mean(axis=0))
        return np.array(scenarios).reshape(-1, len(HOTELS))

    def _sample(
        self, market: _HotelMarket, floors: Floats, count: int, rng: np.random.Generator
    ) -> Floats:
        if market.closed.all():
            return np.full((count, len(HOTELS)), np.inf)
        if self.clients == "expected":
            others = market.every_kind(MAX_BONUSES)
            weights = np.full(len(market.own) + len(others), market.others / len(others))
            weights[: len(market.own)] = 1
            prices, _ = self._clear(market, np.vstack([market.own, others]), floors, weights)
            scenarios = np.tile(prices, (count, 1))
        else:
            scenarios = np.array([self._one(market, floors, rng) for _ in range(count)])
        return np.where(market.closed, np.inf, scenarios)

    def _one(self, market: _HotelMarket, floors: Floats, rng: np.random.Generator) -> Floats:
        surplus = np.concatenate([market.own, market.sampled(rng)])
        if self.distribute and market.any_closed:
            lacking = self._distribute(market, surplus, rng)
            surplus[lacking @ ROOMS[:HOME].T > 0] = -np.inf
            # A closed room now costs its holder nothing, and nobody else can have it.
            return self._clear(market, surplus, np.where(market.closed, 0.0, floors))[0]
        return self._clear(market, surplus, floors)[0]

    def _distribute(
        self, market: _HotelMarket, surplus: Floats, rng: np.random.Generator
    ) -> Floats:
        """Algorithm 5. lacking[client, hotel] is 1 where the client gets no closed room."""
        _, choices = self._clear(market, surplus, np.zeros(len(HOTELS)))
        # Those who demand a room come first, and lots decide the rest.
        ranks = (rng.random((len(surplus), len(HOTELS))) - ROOMS[choices]).argsort(0).argsort(0)
        return np.asarray((ranks >= market.rules.rooms) & market.closed, dtype=np.float64)

    def _clear(
        self, market: _HotelMarket, surplus: Floats, floors: Floats, weights: Floats | None = None
    ) -> tuple[Floats, Ints]:
        prices, state = floors.copy(), new_process(len(surplus), floors)
        weights = np.ones(len(surplus)) if weights is None else weights
        process = ascend if self.process == "simaa" else tatonnement
        process(surplus, weights, prices, market.rules.rooms, state)
        return prices, state.choices
