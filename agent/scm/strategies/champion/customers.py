"""What customers will pay over the rest of the game, as buyers in the season's market."""

from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from agent.scm.strategies.champion.periods import Periods
from agent.scm.strategies.planning import BASE, building_days
from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.season import Traders
from predictors.scm.demand import DemandFilter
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
    memory_days: Positive = 30.0
    opening_memory_days: Count = 15
    demand_effect: Change = 0.18  # by which prices rise when demand doubles
    # Rivals sell off their stock: prices fall by this much over these last days.
    sell_off: Change = 0.15
    sell_off_days: Positive = 20.0
    spare_days: Days = 2  # the plan counts on no RFQ of these last ones, which take what is left
    order_worth: Amount = 1.4  # with the penalties that it saves
    # Unsold PCs let it pick the best RFQs. It plans this many days' output by this ready day.
    buffer: Amount = 2.0
    buffer_day: Days = 5
    # The days over which that buffer builds up and runs down, and the last days, which have none.
    buffer_rise: Positive = 30.0
    buffer_fall: Positive = 20.0
    buffer_end: Days = 10
    # These change slowly and are dear to work out, so they are renewed every so many days.
    forecast_every: Annotated[int, Meta(ge=1, le=FORECAST_DAYS)] = 3
    curves_every: Count = 2
    jitter: Share = 0.01  # by which bids vary, or their effect on winning could not be learned
    long_shots: Share = 0.12  # of its bids lie anywhere up to the reserve, to learn when luck wins


# The costs at which bids are tried, from the going price.
_COSTS = np.array([-0.7, -0.35, -0.2, -0.12, -0.07, -0.035, 0, 0.035, 0.08, 0.16, 0.35])
# A typical request stands for reserve prices in a band this wide.
_RESERVE_BAND = 0.1


class Customers:
    def __init__(
        self,
        rules: Rules,
        rng: np.random.Generator,
        foresight: bool,
        stocking: bool,
        options: SellingOptions,
    ) -> None:
        self._options = options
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
        options = self._options
        units = self._units(view, periods.days)
        rows = np.array([(one.product, one.quantity, one.due) for one in view.orders], np.int64)
        orders = _on_ready_days(view, rows.reshape(-1, 3).T, periods.days)
        ramp = min(
            view.day / options.buffer_rise,
            (building_days(view) - options.buffer_end) / options.buffer_fall,
        )
        orders[:, min(options.buffer_day, periods.days - 1)] += self._buffer * min(max(ramp, 0), 1)
        revenues = self._revenues.T[..., None] + np.zeros(len(periods.starts))
        if self._foresight:
            revenues = self._later(view, periods, revenues, units)
        revenues = revenues * BASE[:, None]  # [share, product, period]
        due = periods.sums(_by_due_day(view, units, options.spare_days)) / periods.lengths
        most = np.diff(self._shares)[:, None, None] * due
        slope = -np.diff(revenues, axis=0) / np.maximum(most, 1e-6)
        flat = np.zeros(due.shape)
        return Traders(
            np.tile(np.arange(len(PRODUCTS)), len(SHARES)),
            np.vstack((flat + options.order_worth * BASE[:, None], *revenues[:-1])),
            np.vstack((flat, *slope)),
            np.zeros((len(SHARES) * len(PRODUCTS), len(periods.starts))),
            np.vstack((periods.sums(orders) / periods.lengths, *most)),
        )

    def _marginal_revenues(self, rivals: RivalBids) -> Floats:
        """[product, share]: the cost of a PC at which the best bids would win that share."""
        reserve = self._typical.reserve
        costs = rivals.going[self._typical.product] + _COSTS[:, None]
        chances = rivals.odds(self._typical).best_bids(costs, reserve)[1]
        chances *= np.clip((reserve - costs) / _RESERVE_BAND + 0.5, 0, 1)
        won = chances.reshape(len(_COSTS), len(PRODUCTS), -1).mean(axis=2)
        shares = np.maximum(self._shares, self._shares[1] / 8)  # no cost wins nothing at all
        above = [np.interp(-shares, -column, _COSTS) for column in won.T]
        return np.asarray(rivals.going[:, None] + above)

    def _units(self, view: ScmView, days: int) -> Floats:
        """Requested [product, days from today]. Past the forecast they drift back to the usual."""
        ahead = np.arange(days) + view.day - self._forecast_day
        near = self._forecast[np.minimum(ahead, FORECAST_DAYS - 1)].T
        kept = np.exp(-np.maximum(ahead - FORECAST_DAYS, 0) / FORECAST_DAYS)
        return np.asarray(kept * near + (1 - kept) * self._usual_units[:, None])

    def _later(self, view: ScmView, periods: Periods, now: Floats, units: Floats) -> Floats:
        """Today's marginal revenues as they are expected to be in each period."""
        options = self._options
        # The days until the RFQs that are due in each period are bid on.
        wait = np.maximum(periods.middles - sum(view.rules.rfq_lead) / 2, 0)
        kept = np.exp(-wait / min(options.memory_days, options.opening_memory_days + view.day))
        total, usual = units.sum(axis=0) + 1, self._usual_units.sum() + 1
        growth = np.log2(total[wait.astype(int)] / usual) - kept * np.log2(total[0] / usual)
        left = view.rules.days - view.day
        closing = np.maximum(1 - (left - wait) / options.sell_off_days, 0)
        closing -= kept * max(1 - left / options.sell_off_days, 0)
        later = kept * now + (1 - kept) * self._usual[:, None, None]
        return np.asarray(later + options.demand_effect * growth - options.sell_off * closing)


def _by_due_day(view: ScmView, units: Floats, spare_days: int) -> Floats:
    """[product, ready day], of today's RFQs and those to come. None is due after the end."""
    (shortest, longest), days = view.rules.rfq_lead, units.shape[1]
    due = np.zeros((len(PRODUCTS), days + longest))
    last = min(days, max(building_days(view) - spare_days, 1))
    each = units[:, 1:last] / (longest - shortest + 1)
    for lead in range(shortest, longest + 1):
        due[:, lead : last + lead - 1] += each
    due[:, days - 1] += due[:, days:].sum(axis=1)
    return due[:, :days] + _on_ready_days(view, indexed(view.rfqs).columns[1:4], days)


def _on_ready_days(view: ScmView, columns: Ints, days: int) -> Floats:
    """The units [product, ready day] of those products, quantities and due days."""
    products, quantities, dues = columns
    cells = (products - 1) * days + np.minimum(np.maximum(dues - view.day - 1, 0), days - 1)
    return np.bincount(cells, quantities, len(PRODUCTS) * days).astype(float).reshape(-1, days)


def _typical_requests(rules: Rules) -> Requests:
    """For each product, a grid of leads and reserve prices."""
    leads = np.interp([0.05, 0.25, 0.55, 0.85], [0, 1], rules.rfq_lead).round().astype(np.int64)
    reserves = np.interp([0.1, 0.3, 0.5, 0.7, 0.9], [0, 1], rules.rfq_reserve) / 100
    product, lead, reserve = (
        axis.ravel() for axis in np.meshgrid(range(len(PRODUCTS)), leads, reserves, indexing="ij")
    )
    return Requests(product, np.full(len(lead), sum(rules.rfq_quantity) // 2), lead, reserve)
