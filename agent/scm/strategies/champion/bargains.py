"""What components should cost if bought later, and which are cheaper now."""

import math
from typing import NamedTuple

import numpy as np

from agent.scm.strategies.champion.buying_options import BuyingOptions
from agent.scm.strategies.champion.periods import SINGLE_DAYS, Periods
from agent.scm.strategies.procurement import CPUS
from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.season import Traders
from predictors.scm.columns import PART_OF, SOURCES_OF
from protocol.scm.catalog import COMPONENTS

SHORTEST_LEAD = 3
# Single days are bought for in lots, which start on these ready days.
LOTS = (5, 7, 10)

_BASE = np.array([float(item.base_price) for item in COMPONENTS.values()])


class Market(NamedTuple):
    """What it believes of the suppliers. Prices are shares of the base price."""

    prices: Floats  # [line, lead], today
    usual: Floats  # [component]
    daily: Floats  # [component], a whole factory's need
    leads: Ints  # [component, ready day], at which to order for it
    idle: float
    rise: float  # what one unit adds to a line's price for one day's work


@kernel
def fill_sellers(
    market: Market, options: BuyingOptions, periods: Periods, sellers: Traders
) -> None:
    ordinary = options.ordinary_lead
    at_ordinary = _mean_price(market, ordinary)
    for part in range(len(_BASE)):
        for period, start in enumerate(periods.starts):
            lead = market.leads[part, start]
            near, wait, usual = min(lead, ordinary), max(lead - ordinary / 2, 0), market.usual[part]
            common = at_ordinary if near == ordinary else _mean_price(market, near)
            own = _cheapest(market, part, near) - common
            share = usual + math.exp(-wait / options.memory_days) * (common - usual)
            share += math.exp(-wait / options.own_memory_days) * own
            choice = min((lead - SHORTEST_LEAD) / ordinary, 1)
            share -= options.patience * choice + options.far_patience * lead / 100
            sellers.top[part, period] = share * _BASE[part]
            sellers.slope[part, period] = options.crowding * _BASE[part] / market.daily[part]
            sellers.least[part, period] = -np.inf if start >= LOTS[0] else 0.0


@kernel
def _mean_price(market: Market, lead: int) -> float:
    mean = 0.0
    for part in range(len(_BASE)):
        mean += _cheapest(market, part, lead) / len(_BASE)
    return mean


@kernel
def _cheapest(market: Market, part: int, lead: int) -> float:
    first, second = SOURCES_OF[part, 0], SOURCES_OF[part, 1]
    return float(min(market.prices[first, lead], market.prices[second, lead]))


@kernel
def _held_back(options: BuyingOptions, booked: float, lead: int, days_left: int) -> float:
    closing = options.closing_held_back * max(1 - days_left / options.closing_days, 0)
    ramp = (lead - options.held_back_from) / max(options.held_back_by - options.held_back_from, 1)
    share = options.held_back + closing + options.rival_held_back * booked
    return min(max(ramp, 0), 1) * share


@kernel
def find_bargains(
    market: Market,
    options: BuyingOptions,
    booked: float,
    later: tuple[Periods, Floats, Floats],
    bargains: Ints,
    gains: Floats,
) -> int:
    """The line, lead, quantity and reserve price of each RFQ worth sending. Returns how many.

    `later` has the plan's prices and its daily purchases, each [component, period].
    """
    (periods, values, wanted), count = later, 0
    for line in range(len(PART_OF)):
        part, length, need, value = PART_OF[line], 0.0, 0.0, 0.0
        base, daily = _BASE[part], market.daily[part]
        for period in range(len(periods.starts) - 1, -1, -1):
            start, days = periods.starts[period], periods.lengths[period]
            length, need = length + days, need + days * wanted[part, period]
            value += days * values[part, period]
            if start <= SINGLE_DAYS and start not in LOTS:
                continue
            lead = market.leads[part, start]
            value = value / length + options.haste / lead
            price, rise = market.prices[line, lead] * base, base * market.rise / (lead - 1)
            held = _held_back(options, booked, lead, len(periods.of_day) - start)
            if part >= CPUS:
                bargain = max(value - price, 0) / base / options.sure_gain
                held *= options.cheap_held_back * max(1 - bargain, 0)
            need -= held * daily * length
            # It asks for the units that are cheaper now than the plan expects them to be later.
            slope = options.crowding * base / daily / length + options.own_effect * rise
            units = np.floor(min((value - price) / slope, need))
            if units > 0:
                urgency = 1 + (options.urgent_lead / lead) ** 2
                gains[count] = units * (value - price - slope * units / 2) * urgency
                paid = price + rise * units
                reserve = (
                    paid + options.reserve_share * (value - paid) + options.reserve_slack * base
                )
                for field, number in enumerate((line, lead, int(units), int(max(reserve, 1)))):
                    bargains[count, field] = number
                count += 1
            length = need = value = 0.0
    return count
