"""Buying components: what waiting would cost, and today's RFQs for whatever is cheaper now."""

from collections.abc import Iterator, Sequence

import numpy as np

from agent.scm.strategies.champion.periods import HORIZON, SINGLE_DAYS, Periods
from agent.scm.strategies.procurement import CPUS
from optimizers.kernels.compiled import Floats
from optimizers.scm.season import Traders
from predictors.scm.lateness import Lateness
from predictors.scm.line_prices import LinePrices
from protocol.scm.catalog import COMPONENTS, LINES, MEAN_CYCLES, PRODUCTS, USAGE
from protocol.scm.rows import Order, row_of
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, ScmView

SHORTEST_LEAD, ORDINARY_LEAD, FAR_LEAD = 3, 20, 30
# Parts are due this many days before they are needed, or this share of a short lead. The cheap
# ones cost less to store, and stop the factory just the same.
CPU_SAFETY_DAYS, SAFETY_DAYS, SAFETY_SHARE = 2, 6, 0.25
# Single days are bought for in lots, which start on these ready days.
LOTS = (5, 7, 10)
# As shares of the base price: the usual price at an ordinary lead, what the choice of a good day
# takes off it, how much more for each 100 days of choice, and what a whole factory's need adds.
USUAL_PRICE, PATIENCE, FAR_PATIENCE, CROWDING = 0.66, 0.11, 0.01, 0.095
USUAL_RECENCY, MEMORY_DAYS = 0.005, 40
# Orders cannot be cancelled, so this share of a factory's need is left to buy at shorter leads.
# It is more in the closing days, where no later sales can take a surplus.
HELD_BACK, CLOSING_HELD_BACK, CLOSING_DAYS = 0.28, 0.15, 50
HELD_BACK_LEADS = (10, 50)  # between which it grows from nothing
# The reserve price goes this far from the expected price to the part's value, and a little further.
RESERVE_SHARE, RESERVE_SLACK = 0.6, 0.005
# An order raises its own price, and those of later orders on the line.
OWN_EFFECT = 2.0
# Within about this lead a bargain will not come again, so it goes ahead of greater ones.
URGENT_LEAD = 20
PROBES, PROBE_LEADS = 3, (4, 20, 8, 60, 13, 150, 35)

_BASE = np.array([[float(item.base_price)] for item in COMPONENTS.values()])
_ROW = {line: row for row, line in enumerate(LINES)}
_PART = np.array([[*COMPONENTS].index(part) for _, part in LINES])  # by line
# The two lines of each component. A CPU has one, which is given twice.
_SOURCES = np.array([np.flatnonzero(part == _PART)[[0, -1]] for part in range(len(COMPONENTS))])
_DAYS = np.arange(HORIZON + 2)


class Buyer:
    def __init__(self, rules: Rules, far: bool, holding_back: bool, wary: bool) -> None:
        self._longest = HORIZON if far else FAR_LEAD
        self._holding_back, self._wary = holding_back, wary
        self._lines = LinePrices(rules.supplier_discount)
        self._lateness = Lateness(rules.supplier_discount)
        self._usual = np.full(_BASE.shape, USUAL_PRICE)
        self._daily = np.array([[*USAGE.values()]]).T * rules.factory_cycles / MEAN_CYCLES
        self._slope = CROWDING * _BASE / self._daily
        safety = np.where(np.arange(len(COMPONENTS)) < CPUS, CPU_SAFETY_DAYS, SAFETY_DAYS)
        spare = np.minimum(SAFETY_SHARE * (_DAYS + 1), wary * safety[:, None]).astype(np.int64)
        self._ready = _DAYS + 1 + spare  # [component, lead]
        longest = [np.searchsorted(ready, _DAYS, side="right") - 1 for ready in self._ready]
        self._leads = np.maximum(longest, SHORTEST_LEAD)  # [component, ready day]

    def observe(self, view: ScmView) -> None:
        self._lines.observe(view.day, view.quotes)
        self._prices = self._lines.at(_DAYS)  # [line, lead]
        self._cheapest = self._prices[_SOURCES].min(axis=1)  # [component, lead]
        self._usual += USUAL_RECENCY * (self._cheapest[:, [ORDINARY_LEAD]] - self._usual)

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
        leads = self._leads[:, periods.starts]
        kept = np.exp(-np.maximum(leads - ORDINARY_LEAD / 2, 0) / MEMORY_DAYS)
        now = np.take_along_axis(self._cheapest, np.minimum(leads, ORDINARY_LEAD), axis=1)
        shares = kept * now + (1 - kept) * self._usual - FAR_PATIENCE * leads / 100
        shares -= PATIENCE * np.minimum((leads - SHORTEST_LEAD) / ORDINARY_LEAD, 1)
        flat = np.zeros(shares.shape)
        least = flat + np.where(periods.starts >= LOTS[0], -np.inf, 0)
        goods = len(PRODUCTS) + np.arange(len(COMPONENTS))
        return Traders(goods, shares * _BASE, flat + self._slope, least, flat)

    def inquiries(
        self, view: ScmView, periods: Periods, values: Floats, wanted: Floats
    ) -> list[Inquiry]:
        """`values` and `wanted` are the plan's prices and daily purchases, [component, period]."""
        asked, used, filled, limit = [], [0] * len(LINES), set(), view.rules.rfq_limit
        for line, lead, units, reserve in self._bargains(view.rules, periods, values, wanted):
            supplier, part = LINES[line]
            if used[line] < limit and (part, lead) not in filled:
                used[line] += 1
                filled.add((part, lead))
                asked.append(row_of(Inquiry, (supplier, part, units, view.day + lead, reserve)))
        dues = [view.day + lead for lead in PROBE_LEADS if view.day + lead < view.rules.days]
        probes = [dues[(PROBES * view.day + n) % len(dues)] for n in range(min(len(dues), PROBES))]
        for (supplier, part), count in zip(LINES, used, strict=True):
            asked += [
                row_of(Inquiry, (supplier, part, 0, due, 0)) for due in probes[: limit - count]
            ]
        return asked

    def _bargains(
        self, rules: Rules, periods: Periods, values: Floats, wanted: Floats
    ) -> Iterator[tuple[int, int, int, int]]:
        """The line, lead, quantity and reserve price of each RFQ worth sending, the best first."""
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
            closing = np.maximum(1 - (periods.days - starts) / CLOSING_DAYS, 0)
            share = np.interp(leads, HELD_BACK_LEADS, (0, 1)) * (
                HELD_BACK + CLOSING_HELD_BACK * closing
            )
            need -= share * self._daily[_PART] * lengths
        value = np.add.reduceat(values * periods.lengths, firsts, axis=1)[_PART] / lengths
        price = np.take_along_axis(self._prices, leads, axis=1) * base
        rise = base * rules.supplier_discount / (rules.line_capacity * (leads - 1))
        # It asks for the units that are cheaper now than the plan expects to pay for them later.
        slope = self._slope[_PART] / lengths + OWN_EFFECT * rise
        units = np.floor(np.minimum((value - price) / slope, need))
        gains = units * (value - price - slope * units / 2) * (1 + (URGENT_LEAD / leads) ** 2)
        paid = price + rise * units
        reserves = np.maximum(paid + RESERVE_SHARE * (value - paid) + RESERVE_SLACK * base, 1)
        lines, lots = np.nonzero((units > 0) & (leads <= self._longest))
        best = np.argsort(-gains[lines, lots], kind="stable")
        cells = lines[best], lots[best]
        columns = cells[0], leads[cells], units[cells], reserves[cells]
        yield from zip(*(column.astype(np.int64).tolist() for column in columns), strict=True)
