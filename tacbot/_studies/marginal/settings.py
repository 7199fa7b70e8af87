"""The settings of section 7.4, and the ten markets that they make."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from optimizers.kernels.compiled import Floats
from tacbot._studies.scm.settings import DollarRange, Lead, Trade, Trials

Demand = Annotated[int, Meta(ge=1, le=100)]
Share = Annotated[int, Meta(ge=1, le=1000)]
Prices = tuple[Share, Share]
Window = Annotated[int, Meta(ge=1, le=220)]


class Settings(Trade, frozen=True):
    games: Annotated[Trials, "for each bidder in each market"] = 25
    days: Annotated[int, Meta(ge=2, le=220), "in a game"] = 100
    window: Annotated[Window, "the days that MB-17 sees one by one"] = 17
    ilp_window: Annotated[Lead, "the days of production that the ILP plans"] = 1
    rounds: Annotated[
        int, Meta(ge=0, le=8), "of pricing what is scarce; 0 is the thesis's bidder"
    ] = 0
    stock: Annotated[int, Meta(ge=0, le=10_000), "of each PC on the first day"] = 0
    lead: Annotated[tuple[Lead, Lead], "days until an RFQ is due"] = (3, 12)
    future_lead: Annotated[Lead, "that bidders assume for a later RFQ"] = 8
    future_quantity: Annotated[float, Meta(ge=1, le=100), "that bidders assume for a later RFQ"] = (
        10.5
    )
    base_price: Annotated[DollarRange, "of a PC, spread as the game's 16 are"] = (1650, 2350)
    low_demand: Annotated[Demand, "RFQs a day for each PC, until it shifts"] = 5
    high_demand: Annotated[Demand, "the same, when high or shifted"] = 20
    extreme_demand: Annotated[Demand, "the same, after an extreme shift"] = 40
    constant_prices: Annotated[
        Prices, "the % of the base price that always wins, and that never does"
    ] = (50, 125)
    low_prices: Annotated[Prices, "the same, until they shift"] = (50, 75)
    high_prices: Annotated[Prices, "the same, after a shift"] = (100, 125)
    extreme_prices: Annotated[Prices, "after an extreme one"] = (200, 250)
    jump: Annotated[int, Meta(ge=0, le=100), "the % of the game at which a jump comes"] = 50


class MarketCondition(NamedTuple):
    """A level is the RFQs a day for each PC, and the % of base price that always and never wins."""

    first: tuple[int, int, int]
    last: tuple[int, int, int]
    change: Literal["ramp", "jump"] = "ramp"

    def levels(self, settings: Settings) -> Floats:
        """By day."""
        days = np.arange(1, settings.days + 1)
        jumped = 100 * days >= settings.jump * settings.days
        moved = jumped if self.change == "jump" else (days - 1) / (settings.days - 1)
        levels = self.first + np.outer(moved, np.subtract(self.last, self.first))
        levels[:, 0] = levels[:, 0].round()
        return np.asarray(levels, dtype=float)


def markets(settings: Settings) -> dict[str, dict[str, MarketCondition]]:
    """By the thesis's three conditions, and then by name."""
    start = settings.low_demand, *settings.low_prices

    def constant(demand: int) -> MarketCondition:
        level = demand, *settings.constant_prices
        return MarketCondition(level, level)

    def shifts(demand: int, prices: tuple[int, int]) -> dict[str, MarketCondition]:
        busy, dear = (demand, *settings.low_prices), (settings.low_demand, *prices)
        return {
            "demand ramp": MarketCondition(start, busy),
            "demand jump": MarketCondition(start, busy, "jump"),
            "price ramp": MarketCondition(start, dear),
            "price jump": MarketCondition(start, dear, "jump"),
        }

    return {
        "Constant": {
            "low demand": constant(settings.low_demand),
            "high demand": constant(settings.high_demand),
        },
        "Shifting": shifts(settings.high_demand, settings.high_prices),
        "Extreme": shifts(settings.extreme_demand, settings.extreme_prices),
    }
