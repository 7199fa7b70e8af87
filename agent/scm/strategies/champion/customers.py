"""What customers will pay over the rest of the game, as buyers in the season's market."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from agent.scm.strategies.champion.periods import Periods
from agent.scm.strategies.planning import building_days
from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.records import as_record
from optimizers.scm.season import Traders
from predictors.scm.columns import BASE
from predictors.scm.demand import DemandFilter
from predictors.scm.odds import Odds, best_bid
from predictors.scm.rival_bids import Requests, RivalBids
from protocol.ranges import Amount, Change, Count, Days, Positive, Share
from protocol.scm.catalog import MEAN_CYCLES, PRODUCTS, SEGMENTS
from protocol.scm.requests import indexed
from protocol.scm.rules import Rules
from protocol.scm.view import ScmView

# A product's curve is straight between these shares of its demand, as multiples of the share that
# fills the factory. Beside them, its usual marginal revenue there, as a share of the base price.
SHARES, USUAL_REVENUE = (0.0, 0.5, 1.2, 3.0), (0.88, 0.77, 0.70, 0.55)
FORECAST_DAYS = 30


class SellingOptions(Struct, frozen=True):
    """Prices are shares of the base price."""

    usual_shift: Change = 0.0  # added to the first guess at the usual marginal revenues
    usual_recency: Share = 0.01  # the weight of one day in them
    recency: Share = 0.75  # and in today's
    # Today's prices give way to the usual ones over about this many days, and sooner at the start.
    memory_days: Positive = 28.0
    opening_memory_days: Count = 15
    demand_effect: Change = 0.18  # by which prices rise when demand doubles
    # Rivals sell off their stock: prices fall by this much over these last days.
    sell_off: Change = 0.13
    sell_off_days: Positive = 27.0
    spare_days: Days = 2  # the plan counts on no RFQ of these last ones, which take what is left
    order_worth: Amount = 1.4  # with the penalties that it saves
    # Unsold PCs let it pick the best RFQs. It plans this many days' output by this ready day.
    buffer: Amount = 0.9
    buffer_day: Days = 5
    # The days over which that buffer builds up and runs down, and the last days, which have none.
    buffer_rise: Positive = 30.0
    buffer_fall: Positive = 20.0
    buffer_end: Days = 10
    # These change slowly and are dear to work out, so they are renewed every so many days.
    forecast_every: Annotated[int, Meta(ge=1, le=FORECAST_DAYS)] = 3
    curves_every: Count = 3
    jitter: Share = 0.01  # by which bids vary, or their effect on winning could not be learned
    long_shots: Share = 0.12  # of its bids lie anywhere up to the reserve, to learn when luck wins


# The costs at which bids are tried, from the going price.
_COSTS = np.array([-0.7, -0.35, -0.2, -0.12, -0.07, -0.035, 0, 0.035, 0.08, 0.16, 0.35])
# A typical request stands for reserve prices in a band this wide.
_RESERVE_BAND = 0.1
_GOODS = np.tile(np.arange(len(PRODUCTS)), len(SHARES))


class Customers:
    def __init__(
        self,
        rules: Rules,
        rng: np.random.Generator,
        foresight: bool,
        stocking: bool,
        options: SellingOptions,
    ) -> None:
        self._options, self._record = options, as_record(options)
        self._demand, self._foresight = DemandFilter(rules, rng), foresight
        output = rules.factory_cycles / MEAN_CYCLES
        self._buffer = stocking * options.buffer * output / len(PRODUCTS)
        size = np.mean(rules.rfq_quantity)
        counts = [
            np.mean(rules.demand[p.segment]) / len(SEGMENTS[p.segment]) for p in PRODUCTS.values()
        ]
        self._usual_units = size * np.array(counts)
        filling = output / max(self._usual_units.sum(), 1)
        self._shares = np.array(SHARES) * min(filling, 1 / SHARES[-1])
        self._usual = np.array(USUAL_REVENUE) + options.usual_shift
        self._revenues = np.tile(self._usual, (len(PRODUCTS), 1))  # [product, share]
        self._typical = _typical_requests(rules)
        self._forecast, self._forecast_day = np.empty(0), -options.forecast_every

    def observe(self, view: ScmView, rivals: RivalBids) -> None:
        options = self._options
        self._demand.observe(view.day, view.rfqs)
        if view.day >= self._forecast_day + options.forecast_every or view.day == 1:
            self._forecast, self._forecast_day = self._demand.units(FORECAST_DAYS), view.day
        if view.day % options.curves_every == 0:
            self._revenues += options.recency * (self._marginal_revenues(rivals) - self._revenues)
        if view.day > options.opening_memory_days:
            self._usual += options.usual_recency * (self._revenues.mean(axis=0) - self._usual)

    def demand(self, day: int) -> float:
        """The units that it expects the customer to ask for on that day."""
        return float(self._forecast[day - self._forecast_day].sum())

    def traders(self, view: ScmView, periods: Periods) -> Traders:
        """For each product, one trader for the standing orders and one for each piece of curve."""
        options, days, left = self._options, periods.days, building_days(view)
        units = np.empty((days, len(PRODUCTS)))
        _extend(self._forecast, view.day - self._forecast_day, self._usual_units, units)
        # [(standing orders, RFQs), ready day, product]
        orders, requested = wanted = np.zeros((2, days, len(PRODUCTS)))
        for _, product, quantity, _, due, _, _ in view.orders:
            orders[min(max(due - view.day - 1, 0), days - 1), product - 1] += quantity
        ramp = min(
            view.day / options.buffer_rise, (left - options.buffer_end) / options.buffer_fall
        )
        orders[min(options.buffer_day, days - 1)] += self._buffer * min(max(ramp, 0), 1)
        coming = units[: max(left - options.spare_days, 1)]
        _add_due(view.day, indexed(view.rfqs).columns, coming, view.rules.rfq_lead, requested)
        outlook = np.zeros((2, len(periods.starts)))
        outlook[0] = 1
        if self._foresight:
            totals, usual = units.sum(axis=1) + 1, self._usual_units.sum() + 1
            clock = view.day, view.rules.days, sum(view.rules.rfq_lead) / 2
            _look_ahead(self._record, periods, clock, totals / usual, outlook)
        buyers = Traders(_GOODS, *np.zeros((4, len(_GOODS), len(periods.starts))))
        curves = self._shares, self._revenues, self._usual
        _fill_buyers(periods, wanted, curves, outlook, float(options.order_worth), buyers)
        return buyers

    def _marginal_revenues(self, rivals: RivalBids) -> Floats:
        """[product, share]: the cost of a PC at which the best bids would win that share."""
        shares = np.maximum(self._shares, self._shares[1] / 8)  # no cost wins nothing at all
        revenues, won = np.empty_like(self._revenues), np.empty(len(_COSTS))
        _try_costs(self._typical, rivals.odds(self._typical), rivals.going, shares, won, revenues)
        return revenues


@kernel
def _try_costs(
    typical: Requests, odds: Odds, going: Floats, shares: Floats, won: Floats, revenues: Floats
) -> None:
    """It goes down from the dearest cost, and only as far as the largest share."""
    each = len(typical.reserve) // len(going)
    for product in range(len(going)):
        found = 0
        for step in range(len(_COSTS) - 1, -1, -1):
            cost, won[step] = going[product] + _COSTS[step], 0.0
            for i in range(product * each, (product + 1) * each):
                admitted = min((typical.reserve[i] - cost) / _RESERVE_BAND + 0.5, 1)
                if admitted > 0:
                    won[step] += admitted * best_bid(odds, i, cost, typical.reserve[i])[1] / each
            while found < len(shares) and (won[step] > shares[found] or step == 0):
                revenues[product, found] = cost
                if step + 1 < len(_COSTS) and won[step] > shares[found]:
                    over = (won[step] - shares[found]) / (won[step] - won[step + 1])
                    revenues[product, found] += over * (_COSTS[step + 1] - _COSTS[step])
                found += 1
            if found == len(shares):
                break


@kernel
def _extend(forecast: Floats, age: int, usual: Floats, units: Floats) -> None:
    """Requested [days from today, product]. Past the forecast they drift back to the usual."""
    for day in range(len(units)):
        near = forecast[min(day + age, FORECAST_DAYS - 1)]
        kept = math.exp(-max(day + age - FORECAST_DAYS, 0) / FORECAST_DAYS)
        for product in range(len(usual)):
            units[day, product] = kept * near[product] + (1 - kept) * usual[product]


@kernel
def _add_due(today: int, rfqs: Ints, units: Floats, leads: tuple[int, int], due: Floats) -> None:
    """[ready day, product], of today's RFQs and those to come. None is due after the end."""
    last, share = len(due) - 1, 1 / (leads[1] - leads[0] + 1)
    for i in range(rfqs.shape[1]):
        due[min(max(rfqs[3, i] - today - 1, 0), last), rfqs[1, i] - 1] += rfqs[2, i]
    for lead in range(leads[0], leads[1] + 1):
        for day in range(1, len(units)):
            for product in range(due.shape[1]):
                due[min(day + lead - 1, last), product] += share * units[day, product]


@kernel
def _look_ahead(
    options: SellingOptions,
    periods: Periods,
    clock: tuple[int, int, float],
    demand: Floats,
    outlook: Floats,
) -> None:
    """For each period, the weight of today's prices against the usual ones, and what to add.

    `demand` is each day's as a share of the usual.
    """
    today, end, lead = clock
    memory = min(options.memory_days, options.opening_memory_days + today)
    for period, middle in enumerate(periods.middles):
        wait = max(middle - lead, 0)  # until the RFQs that are due in it are bid on
        kept = math.exp(-wait / memory)
        growth = math.log2(demand[int(wait)]) - kept * math.log2(demand[0])
        closing = max(1 - (end - today - wait) / options.sell_off_days, 0)
        closing -= kept * max(1 - (end - today) / options.sell_off_days, 0)
        outlook[0, period] = kept
        outlook[1, period] = options.demand_effect * growth - options.sell_off * closing


@kernel
def _fill_buyers(
    periods: Periods,
    wanted: Floats,
    curves: tuple[Floats, Floats, Floats],
    outlook: Floats,
    order_worth: float,
    buyers: Traders,
) -> None:
    shares, revenues, usual = curves
    for product in range(len(BASE)):
        for period, start in enumerate(periods.starts):
            length, ordered, due = periods.lengths[period], 0.0, 0.0
            for day in range(start, start + int(length)):
                ordered, due = ordered + wanted[0, day, product], due + wanted[1, day, product]
            buyers.top[product, period] = order_worth * BASE[product]
            buyers.most[product, period] = ordered / length
            kept, added = outlook[0, period], outlook[1, period]
            for piece in range(len(shares) - 1):
                top = kept * revenues[product, piece] + (1 - kept) * usual[piece]
                end = kept * revenues[product, piece + 1] + (1 - kept) * usual[piece + 1]
                row, most = (piece + 1) * len(BASE) + product, shares[piece + 1] - shares[piece]
                most *= due / length
                buyers.top[row, period], buyers.most[row, period] = (
                    (top + added) * BASE[product],
                    most,
                )
                buyers.slope[row, period] = (top - end) * BASE[product] / max(most, 1e-6)


def _typical_requests(rules: Rules) -> Requests:
    """For each product, a grid of leads and reserve prices."""
    leads = np.interp([0.05, 0.25, 0.55, 0.85], [0, 1], rules.rfq_lead).round().astype(np.int64)
    reserves = np.interp([0.1, 0.3, 0.5, 0.7, 0.9], [0, 1], rules.rfq_reserve) / 100
    product, lead, reserve = (
        axis.ravel() for axis in np.meshgrid(range(len(PRODUCTS)), leads, reserves, indexing="ij")
    )
    return Requests(product, np.full(len(lead), sum(rules.rfq_quantity) // 2), lead, reserve)
