"""Buying components: what it believes of the suppliers, and the day's RFQs."""

import numpy as np
from msgspec.structs import replace

from agent.scm.strategies.champion.bargains import (
    SHORTEST_LEAD,
    Market,
    fill_sellers,
    find_bargains,
)
from agent.scm.strategies.champion.buying_options import BuyingOptions
from agent.scm.strategies.champion.periods import HORIZON, Periods
from agent.scm.strategies.champion.valuation import Valuation
from agent.scm.strategies.procurement import CPUS
from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.records import as_record
from optimizers.scm.season import Traders
from predictors.scm.columns import PART_OF, SOURCES_OF, Purchases
from predictors.scm.lateness import Lateness
from predictors.scm.line_prices import LinePrices
from protocol.scm.catalog import COMPONENTS, LINES, MEAN_CYCLES, PRODUCTS, USAGE
from protocol.scm.rows import row_of
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, ScmView

FAR_LEAD = 30
PROBE_LEADS = (4, 20, 8, 60, 13, 150, 35)

_GOODS = len(PRODUCTS) + np.arange(len(COMPONENTS))
_DAYS = np.arange(HORIZON + 2)


class Buyer:
    def __init__(
        self, rules: Rules, far: bool, holding_back: bool, wary: bool, options: BuyingOptions
    ) -> None:
        if not holding_back:
            options = replace(options, rival_held_back=0.0, held_back=0.0, closing_held_back=0.0)
        self._options, self._record = options, as_record(options)
        self._longest, self._wary = HORIZON if far else FAR_LEAD, wary
        self._lines = LinePrices(rules.supplier_discount, options.first_load)
        self._lateness = Lateness(rules.supplier_discount)
        safety = np.full((len(COMPONENTS), 1), wary * options.safety_days)
        safety[:CPUS] = wary * options.cpu_safety_days
        spare = np.minimum(options.safety_share * (_DAYS + 1), safety).astype(np.int64)
        self._ready = _DAYS + 1 + spare  # [component, lead]
        longest = [np.searchsorted(ready, _DAYS, side="right") - 1 for ready in self._ready]
        self._market = Market(
            self._lines.at(_DAYS),
            np.full(len(COMPONENTS), float(options.usual_price)),
            np.array([*USAGE.values()]) * rules.factory_cycles / MEAN_CYCLES,
            np.maximum(longest, SHORTEST_LEAD),
            1.0 - rules.supplier_discount,
            rules.supplier_discount / rules.line_capacity,
        )

    def observe(self, view: ScmView) -> None:
        prices, usual = self._market[:2]
        self._lines.observe(view.day, view.quotes)
        prices[:] = self._lines.at(_DAYS)
        cheapest = prices[SOURCES_OF, self._options.ordinary_lead].min(axis=1)
        usual += self._options.usual_recency * (cheapest - usual)

    def arrivals(self, today: int, orders: Purchases, days: int) -> Floats:
        """[component, ready day]: the units that production can count on from that day."""
        leads, units = orders.due - today, np.zeros((len(COMPONENTS), days))
        self._lateness.observe(orders.line, leads)
        delays = self._lateness.delays(orders.line, leads, self._market.prices) * self._wary
        _add_arrivals(orders, leads, delays, self._ready, units)
        return units

    def traders(self, periods: Periods) -> Traders:
        """For each component, a seller who asks what it is expected to cost if bought later."""
        sellers = Traders(_GOODS, *np.zeros((4, len(COMPONENTS), len(periods.starts))))
        fill_sellers(self._market, self._record, periods, sellers)
        return sellers

    def inquiries(
        self, view: ScmView, orders: Purchases, periods: Periods, plan: Valuation
    ) -> list[Inquiry]:
        day, options, limit = view.day, self._options, view.rules.rfq_limit
        gains = np.empty(len(LINES) * len(periods.starts))
        bargains = np.empty((len(gains), 4), np.int64)
        booked = self._booked_by_rivals(day, orders, periods.days)
        later = periods, plan.part_values, plan.purchases
        count = find_bargains(self._market, self._record, booked, later, bargains, gains)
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

    def _booked_by_rivals(self, today: int, orders: Purchases, days: int) -> float:
        """The far price shows a line's whole load, and it knows its own part of that."""
        market, far = self._market, min(self._options.booked_lead, days, HORIZON)
        own = orders.quantity @ (orders.due <= today + far) / len(LINES) / far
        added = market.prices[:, far].mean() - market.idle - market.rise * own
        return float(min(max(added / max(1 - market.idle, 1e-9), 0), self._options.most_booked))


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
