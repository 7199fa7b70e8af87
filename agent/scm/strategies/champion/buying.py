"""Buying components: what waiting would cost, and today's RFQs for whatever is cheaper now."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from agent.scm.strategies.champion.periods import HORIZON, SINGLE_DAYS, Periods
from agent.scm.strategies.procurement import CPUS
from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.records import as_record
from optimizers.scm.season import Traders
from predictors.scm.columns import PART_OF, SOURCES_OF, Purchases, purchase_columns
from predictors.scm.lateness import Lateness
from predictors.scm.line_prices import LinePrices
from protocol.ranges import Amount, Change, Count, Days, Positive, Share
from protocol.scm.catalog import COMPONENTS, LINES, MEAN_CYCLES, PRODUCTS, USAGE
from protocol.scm.rows import Order, row_of
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, ScmView

SHORTEST_LEAD, FAR_LEAD = 3, 30
# Single days are bought for in lots, which start on these ready days.
LOTS = (5, 7, 10)
PROBE_LEADS = (4, 20, 8, 60, 13, 150, 35)


class BuyingOptions(Struct, frozen=True):
    """Prices are shares of the base price."""

    ordinary_lead: Count = 20
    # Parts are due this many days before they are needed, or this share of a short lead. The cheap
    # ones cost less to store, and stop the factory just the same.
    cpu_safety_days: Days = 2
    safety_days: Days = 6
    safety_share: Share = 0.25
    usual_price: Positive = 0.66  # at an ordinary lead
    patience: Change = 0.11  # what the choice of a good day takes off it
    far_patience: Change = 0.01  # how much more for each 100 days of choice
    crowding: Positive = 0.095  # what a whole factory's need adds
    usual_recency: Share = 0.005  # the weight of one day in the usual price
    memory_days: Positive = 40.0  # over which today's prices give way to the usual ones
    # Orders cannot be cancelled, so this share of a factory's need is left to buy at shorter leads.
    # It grows from nothing between two leads.
    held_back: Amount = 0.28
    held_back_from: Days = 10
    held_back_by: Count = 50
    # It is more in the closing days, where no later sales can take a surplus.
    closing_held_back: Amount = 0.15
    closing_days: Positive = 50.0
    # And more in the opening days, before it has seen how much the rivals will sell.
    opening_held_back: Amount = 0.0
    opening_days: Positive = 20.0
    # A reserve price goes this far from the expected price to the part's value, and a little more.
    reserve_share: Amount = 0.6
    reserve_slack: Share = 0.005
    own_effect: Positive = 2.0  # an order raises its own price, and those of later ones
    urgent_lead: Amount = 20.0  # within it a bargain will not come again, so it goes first
    probes: Days = 3  # RFQs a day to each line that ask only for the price


_BASE = np.array([float(item.base_price) for item in COMPONENTS.values()])
_GOODS = len(PRODUCTS) + np.arange(len(COMPONENTS))
_DAYS = np.arange(HORIZON + 2)


class _Market(NamedTuple):
    """What it believes of the suppliers. Prices are shares of the base price."""

    prices: Floats  # [line, lead], today
    usual: Floats  # [component]
    daily: Floats  # [component], a whole factory's need
    leads: Ints  # [component, ready day], at which to order for it
    rise: float  # what one unit adds to a line's price for one day's work


class Buyer:
    def __init__(
        self, rules: Rules, far: bool, holding_back: bool, wary: bool, options: BuyingOptions
    ) -> None:
        if not holding_back:
            options = replace(options, held_back=0.0, closing_held_back=0.0, opening_held_back=0.0)
        self._options, self._record = options, as_record(options)
        self._longest, self._wary = HORIZON if far else FAR_LEAD, wary
        self._lines = LinePrices(rules.supplier_discount)
        self._lateness = Lateness(rules.supplier_discount)
        safety = np.full((len(COMPONENTS), 1), wary * options.safety_days)
        safety[:CPUS] = wary * options.cpu_safety_days
        spare = np.minimum(options.safety_share * (_DAYS + 1), safety).astype(np.int64)
        self._ready = _DAYS + 1 + spare  # [component, lead]
        longest = [np.searchsorted(ready, _DAYS, side="right") - 1 for ready in self._ready]
        self._market = _Market(
            self._lines.at(_DAYS),
            np.full(len(COMPONENTS), float(options.usual_price)),
            np.array([*USAGE.values()]) * rules.factory_cycles / MEAN_CYCLES,
            np.maximum(longest, SHORTEST_LEAD),
            rules.supplier_discount / rules.line_capacity,
        )

    def observe(self, view: ScmView) -> None:
        prices, usual = self._market[:2]
        self._lines.observe(view.day, view.quotes)
        prices[:] = self._lines.at(_DAYS)
        cheapest = prices[SOURCES_OF, self._options.ordinary_lead].min(axis=1)
        usual += self._options.usual_recency * (cheapest - usual)

    def arrivals(self, today: int, purchases: Sequence[Order], days: int) -> Floats:
        """[component, ready day]: the units that production can count on from that day."""
        orders, units = purchase_columns(purchases), np.zeros((len(COMPONENTS), days))
        leads = orders.due - today
        self._lateness.observe(orders.line, leads)
        delays = self._lateness.delays(orders.line, leads, self._market.prices) * self._wary
        _add_arrivals(orders, leads, delays, self._ready, units)
        return units

    def traders(self, periods: Periods) -> Traders:
        """For each component, a seller who asks what it is expected to cost if bought later."""
        sellers = Traders(_GOODS, *np.zeros((4, len(COMPONENTS), len(periods.starts))))
        _fill_sellers(self._market, self._record, periods, sellers)
        return sellers

    def inquiries(
        self, view: ScmView, periods: Periods, values: Floats, wanted: Floats
    ) -> list[Inquiry]:
        """`values` and `wanted` are the plan's prices and daily purchases, [component, period]."""
        day, options, limit = view.day, self._options, view.rules.rfq_limit
        gains = np.empty(len(LINES) * len(periods.starts))
        bargains = np.empty((len(gains), 4), np.int64)
        plan = periods, values, wanted
        count = _find_bargains(self._market, self._record, day, plan, bargains, gains)
        asked, used, filled = [], [0] * len(LINES), set()
        for line, lead, units, reserve in bargains[
            (-gains[:count]).argsort(kind="stable")
        ].tolist():
            if used[line] < limit and lead <= self._longest:
                supplier, part = LINES[line]
                if (part, lead) not in filled:
                    used[line] += 1
                    filled.add((part, lead))
                    asked.append(row_of(Inquiry, (supplier, part, units, day + lead, reserve)))
        dues = [day + lead for lead in PROBE_LEADS if day + lead < view.rules.days]
        probes = [
            dues[(options.probes * day + n) % len(dues)]
            for n in range(min(len(dues), options.probes))
        ]
        return asked + [
            row_of(Inquiry, (supplier, part, 0, due, 0))
            for (supplier, part), count in zip(LINES, used, strict=True)
            for due in probes[: limit - count]
        ]


@kernel
def _add_arrivals(
    orders: Purchases, leads: Ints, delays: Floats, ready: Ints, units: Floats
) -> None:
    for i in range(len(leads)):
        part, lead = PART_OF[orders.line[i]], leads[i]
        # An order that is overdue is expected further off the later it is.
        comes = round(max(lead + delays[i], 1.5 - lead / 2, 1))
        day = max(ready[part, min(max(lead, 0), ready.shape[1] - 1)], comes + 1)
        if day < units.shape[1]:
            units[part, day] += orders.quantity[i]


@kernel
def _fill_sellers(
    market: _Market, options: BuyingOptions, periods: Periods, sellers: Traders
) -> None:
    ordinary = options.ordinary_lead
    for part in range(len(_BASE)):
        first, second = market.prices[SOURCES_OF[part, 0]], market.prices[SOURCES_OF[part, 1]]
        for period, start in enumerate(periods.starts):
            lead = market.leads[part, start]
            kept = math.exp(-max(lead - ordinary / 2, 0) / options.memory_days)
            now = min(first[min(lead, ordinary)], second[min(lead, ordinary)])
            share = kept * now + (1 - kept) * market.usual[part] - options.far_patience * lead / 100
            share -= options.patience * min((lead - SHORTEST_LEAD) / ordinary, 1)
            sellers.top[part, period] = share * _BASE[part]
            sellers.slope[part, period] = options.crowding * _BASE[part] / market.daily[part]
            sellers.least[part, period] = -np.inf if start >= LOTS[0] else 0.0


@kernel
def _held_back(options: BuyingOptions, today: int, lead: int, days_left: int) -> float:
    closing = options.closing_held_back * max(1 - days_left / options.closing_days, 0)
    opening = options.opening_held_back * max(1 - today / options.opening_days, 0)
    ramp = (lead - options.held_back_from) / max(options.held_back_by - options.held_back_from, 1)
    return min(max(ramp, 0), 1) * (options.held_back + closing + opening)


@kernel
def _find_bargains(
    market: _Market,
    options: BuyingOptions,
    today: int,
    plan: tuple[Periods, Floats, Floats],
    bargains: Ints,
    gains: Floats,
) -> int:
    """The line, lead, quantity and reserve price of each RFQ worth sending. Returns how many."""
    (periods, values, wanted), count = plan, 0
    for line in range(len(PART_OF)):
        part, length, need, value = PART_OF[line], 0.0, 0.0, 0.0
        base, daily = _BASE[part], market.daily[part]
        for period in range(len(periods.starts) - 1, -1, -1):
            start, days = periods.starts[period], periods.lengths[period]
            length, need = length + days, need + days * wanted[part, period]
            value += days * values[part, period]
            if start <= SINGLE_DAYS and start not in LOTS:
                continue
            lead, value = market.leads[part, start], value / length
            need -= _held_back(options, today, lead, len(periods.of_day) - start) * daily * length
            price, rise = market.prices[line, lead] * base, base * market.rise / (lead - 1)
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
