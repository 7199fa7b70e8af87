"""Buying components: what waiting would cost, and today's RFQs for whatever is cheaper now."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct

from agent.scm.strategies.champion.periods import HORIZON, SINGLE_DAYS, Periods
from agent.scm.strategies.procurement import CPUS
from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.season import Traders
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


_BASE = np.array([[float(item.base_price)] for item in COMPONENTS.values()])
_ROW = {line: row for row, line in enumerate(LINES)}
_PART = np.array([[*COMPONENTS].index(part) for _, part in LINES])  # by line
# The two lines of each component. A CPU has one, which is given twice.
_SOURCES = np.array([np.flatnonzero(part == _PART)[[0, -1]] for part in range(len(COMPONENTS))])
_DAYS = np.arange(HORIZON + 2)


class Buyer:
    def __init__(
        self, rules: Rules, far: bool, holding_back: bool, wary: bool, options: BuyingOptions
    ) -> None:
        self._options = options
        self._longest = HORIZON if far else FAR_LEAD
        self._holding_back, self._wary = holding_back, wary
        self._lines = LinePrices(rules.supplier_discount)
        self._lateness = Lateness(rules.supplier_discount)
        self._usual = np.full(_BASE.shape, options.usual_price)
        self._daily = np.array([[*USAGE.values()]]).T * rules.factory_cycles / MEAN_CYCLES
        self._slope = options.crowding * _BASE / self._daily
        safety = np.full((len(COMPONENTS), 1), wary * options.safety_days)
        safety[:CPUS] = wary * options.cpu_safety_days
        spare = np.minimum(options.safety_share * (_DAYS + 1), safety).astype(np.int64)
        self._ready = _DAYS + 1 + spare  # [component, lead]
        longest = [np.searchsorted(ready, _DAYS, side="right") - 1 for ready in self._ready]
        self._leads = np.maximum(longest, SHORTEST_LEAD)  # [component, ready day]

    def observe(self, view: ScmView) -> None:
        options = self._options
        self._lines.observe(view.day, view.quotes)
        self._prices = self._lines.at(_DAYS)  # [line, lead]
        self._cheapest = self._prices[_SOURCES].min(axis=1)  # [component, lead]
        self._usual += options.usual_recency * (
            self._cheapest[:, [options.ordinary_lead]] - self._usual
        )

    def arrivals(self, today: int, purchases: Sequence[Order], days: int) -> Floats:
        """[component, ready day]: the units that production can count on from that day."""
        lines = np.array([_ROW[order.supplier, order.product] for order in purchases], np.int64)
        leads = np.array([order.due for order in purchases], np.int64) - today
        ahead, delays = np.clip(leads, 0, _DAYS[-1]), np.zeros(len(leads))
        if self._wary:
            self._lateness.observe(lines, leads)
            delays = self._lateness.delays(lines, leads, self._prices[lines, ahead])
        # An order that is overdue is expected further off the later it is.
        comes = np.maximum(leads + delays, np.maximum(1.5 - leads / 2, 1)).round().astype(np.int64)
        ready = np.minimum(np.maximum(self._ready[_PART[lines], ahead], comes + 1), days)
        units = np.zeros((len(COMPONENTS), days + 1))
        np.add.at(units, (_PART[lines], ready), np.array([float(o.quantity) for o in purchases]))
        return units[:, :days]

    def traders(self, periods: Periods) -> Traders:
        """For each component, a seller who asks what it is expected to cost if bought later."""
        options = self._options
        leads = self._leads[:, periods.starts]
        kept = np.exp(-np.maximum(leads - options.ordinary_lead / 2, 0) / options.memory_days)
        now = np.take_along_axis(self._cheapest, np.minimum(leads, options.ordinary_lead), axis=1)
        shares = kept * now + (1 - kept) * self._usual - options.far_patience * leads / 100
        shares -= options.patience * np.minimum((leads - SHORTEST_LEAD) / options.ordinary_lead, 1)
        flat = np.zeros(shares.shape)
        least = flat + np.where(periods.starts >= LOTS[0], -np.inf, 0)
        goods = len(PRODUCTS) + np.arange(len(COMPONENTS))
        return Traders(goods, shares * _BASE, flat + self._slope, least, flat)

    def inquiries(
        self, view: ScmView, periods: Periods, values: Floats, wanted: Floats
    ) -> list[Inquiry]:
        """`values` and `wanted` are the plan's prices and daily purchases, [component, period]."""
        options = self._options
        asked, used, filled, limit = [], [0] * len(LINES), set(), view.rules.rfq_limit
        for line, lead, units, reserve in self._bargains(view, periods, values, wanted):
            supplier, part = LINES[line]
            if used[line] < limit and (part, lead) not in filled:
                used[line] += 1
                filled.add((part, lead))
                asked.append(row_of(Inquiry, (supplier, part, units, view.day + lead, reserve)))
        dues = [view.day + lead for lead in PROBE_LEADS if view.day + lead < view.rules.days]
        probes = [
            dues[(options.probes * view.day + n) % len(dues)]
            for n in range(min(len(dues), options.probes))
        ]
        for (supplier, part), count in zip(LINES, used, strict=True):
            asked += [
                row_of(Inquiry, (supplier, part, 0, due, 0)) for due in probes[: limit - count]
            ]
        return asked

    def _held_back(self, today: int, leads: Ints, days_left: Ints) -> Floats:
        options = self._options
        closing = options.closing_held_back * np.maximum(1 - days_left / options.closing_days, 0)
        opening = options.opening_held_back * max(1 - today / options.opening_days, 0)
        ramp = options.held_back_from, max(options.held_back_by, options.held_back_from + 1)
        return np.asarray(np.interp(leads, ramp, (0, 1)) * (options.held_back + closing + opening))

    def _bargains(
        self, view: ScmView, periods: Periods, values: Floats, wanted: Floats
    ) -> Iterator[tuple[int, int, int, int]]:
        """The line, lead, quantity and reserve price of each RFQ worth sending, the best first."""
        options = self._options
        firsts = np.flatnonzero(
            (periods.starts[:, None] == LOTS).any(axis=1) | (periods.starts > SINGLE_DAYS)
        )
        if not len(firsts):
            return
        # Arrays are [line, lot] from here on.
        starts, lengths = periods.starts[firsts], np.add.reduceat(periods.lengths, firsts)
        leads, base = self._leads[:, starts][_PART], _BASE[_PART]
        need = np.add.reduceat(wanted * periods.lengths, firsts, axis=1)[_PART]
        if self._holding_back:
            share = self._held_back(view.day, leads, periods.days - starts)
            need -= share * self._daily[_PART] * lengths
        value = np.add.reduceat(values * periods.lengths, firsts, axis=1)[_PART] / lengths
        price = np.take_along_axis(self._prices, leads, axis=1) * base
        rise = base * view.rules.supplier_discount / (view.rules.line_capacity * (leads - 1))
        # It asks for the units that are cheaper now than the plan expects to pay for them later.
        slope = self._slope[_PART] / lengths + options.own_effect * rise
        units = np.floor(np.minimum((value - price) / slope, need))
        gains = (
            units * (value - price - slope * units / 2) * (1 + (options.urgent_lead / leads) ** 2)
        )
        paid = price + rise * units
        reserves = np.maximum(
            paid + options.reserve_share * (value - paid) + options.reserve_slack * base, 1
        )
        lines, lots = np.nonzero((units > 0) & (leads <= self._longest))
        best = np.argsort(-gains[lines, lots], kind="stable")
        cells = lines[best], lots[best]
        columns = cells[0], leads[cells], units[cells], reserves[cells]
        yield from zip(*(column.astype(np.int64).tolist() for column in columns), strict=True)
