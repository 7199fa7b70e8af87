"""What an SCM seat could have earned at the game's realised prices, and where the rest went.

The best is the most that one factory could make of the customer's RFQs, selling each at the lowest
rival offer and buying its components at the market's mean prices of that period. An order may be
filled in part, and stock costs nothing to keep, so it is a generous mark.
"""

from collections.abc import Mapping

import numpy as np

from local_server.scm.replay.dealings import Dealings, Deals
from local_server.scm.replay.tables import Tables
from optimizers.kernels.compiled import Floats, Ints
from protocol.scm import events
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.rules import Rules

BASIS = (
    "One factory kept busy with the best RFQs, each sold at the lowest rival offer or else its "
    "reserve price, with components at the market's mean prices of that time. It is a generous "
    "mark: suppliers never run short, stock is free to keep, and rivals do not react."
)
# Components asked for on day 0 arrive on day 2 at best, and can be used a day later.
FIRST_BUILDING_DAY = 3
_PARTS = np.array(sorted(COMPONENTS))
# [product, part]. Products count from 1.
_RECIPES = np.array([[n in pc.components for n in _PARTS] for pc in PRODUCTS.values()], float)
_RECIPES = np.vstack([np.zeros(len(_PARTS)), _RECIPES])
_JOBS_AT_ONCE = 1000  # before `fill_factory` drops those that can no longer run


class Realised:
    """The prices of a game that has ended."""

    def __init__(self, tables: Tables, dealings: Dealings, rules: Rules, whole: bool) -> None:
        """A record that is not `whole` has one seat, and knows the market from its reports."""
        self._dealings, self._rules, self._whole = dealings, rules, whole
        reports = [] if whole else tables.events(events.MarketReport)
        bought = _known(_reported(reports) if reports else dealings.purchases)
        base = np.array([COMPONENTS[part].base_price for part in _PARTS], float)
        self._parts = _mean_prices(bought, 0 * bought.day, 1, base)[0]
        interval = rules.report_interval
        parts = _mean_prices(
            bought, bought.day // interval, rules.days // interval + 1, self._parts
        )
        days, (_, self._products, units, dues, _, reserves) = (
            dealings.rfqs.day,
            dealings.rfqs.fields,
        )
        self._unit_costs = (parts @ _RECIPES.T)[days // interval, self._products]
        self._dues = np.minimum(dues, rules.days - 1)
        self._units = units * (days + 2 <= self._dues)  # the last RFQs come too late to ship
        self._filled, self._received = dealings.filled(), _known(dealings.received())
        # [seat or report, RFQ]
        self._offers = np.tile(reserves, (dealings.seats + 1, 1))
        cells = dealings.offers.seat * len(reserves) + dealings.offered
        np.minimum.at(self._offers.reshape(-1), cells, dealings.offers.price)
        if not whole:  # a rival's price is taken for the day's lowest, or the seat's own if less
            lowest = {
                (report.day - 1, row.product): row.lowest
                for report in tables.events(events.PriceReport)
                for row in report.prices
            }
            rfqs = np.column_stack([days, self._products, reserves]).tolist()
            reported = [lowest.get((day, product), reserve) for day, product, reserve in rfqs]
            self._offers[-1] = np.minimum(self._offers[0], reported)
            own = dealings.sales.seat == 0
            self._offers[-1, dealings.sold[own]] = dealings.sales.price[own]

    def losses(self, seat: int, accounts: Mapping[events.Account, int]) -> dict[str, float]:
        to_beat = np.delete(self._offers, seat, 0).min(axis=0)
        own = self._dealings.sales.seat == seat
        won, rfqs = self._dealings.sales.only(own), self._dealings.sold[own]
        units = won.units.astype(float)
        asked, most = float(units @ won.price), float(units @ to_beat[rfqs])
        filled, costs = units * self._filled[own], self._unit_costs[rfqs]
        promised, used = float(units @ costs), float(filled @ costs)
        received = self._received.only(self._received.seat == seat)
        worth = received.units @ self._parts[_PARTS.searchsorted(received.item)]
        unsold = float(worth - filled @ (_RECIPES @ self._parts)[won.item])
        losses = {
            "orders_missed": self._best(to_beat) - (most - promised),
            "sold_cheap": most - asked,
            "orders_unfilled": (asked - promised) - (accounts["revenue"] - used),
            "penalties": -accounts["penalties"],
            "components_dear": -accounts["components"] - used - unsold,
            "stock_unsold": unsold,
            "storage": -accounts["storage"],
            "interest": -accounts["interest"],
        }
        if not self._whole:  # a winner is not told the next best offer
            del losses["sold_cheap"]
        return losses

    def _best(self, prices: Ints) -> float:
        margins = prices - self._unit_costs
        cycles = np.array([1, *(product.cycles for product in PRODUCTS.values())])[self._products]
        days = np.maximum(self._dues - FIRST_BUILDING_DAY, 0)
        capacity = self._rules.factory_cycles
        return fill_factory(margins / cycles, self._units * cycles, days, capacity)


def fill_factory(margins: Floats, cycles: Ints, days: Ints, capacity: int) -> float:
    """The most that jobs can earn, each by the cycle, if each must run in its first `days` days.

    Taking the best margins first is exact. Of the best k jobs all can run but their excess: the
    most by which those that are due by some day exceed the cycles up to it.
    """
    waiting = np.argsort(-margins, kind="stable")[: np.count_nonzero(margins > 0)]
    left, earned = capacity * np.arange(days.max(initial=0) + 1.0), 0.0  # cycles, up to each day
    while len(waiting := waiting[days[waiting] > np.flatnonzero(left <= 0)[-1]]):
        jobs, waiting = waiting[:_JOBS_AT_ONCE], waiting[_JOBS_AT_ONCE:]
        due, wanted = days[jobs], cycles[jobs]
        short = np.flatnonzero(np.bincount(due, wanted, len(left)).cumsum() > left)[:, None]
        excess = (((due <= short) * wanted).cumsum(axis=1) - left[short]).max(axis=0, initial=0)
        taken = wanted - np.diff(excess, prepend=0)
        left -= np.bincount(due, taken, len(left)).cumsum()
        earned += float(taken @ margins[jobs])
    return earned


def _reported(reports: list[events.MarketReport]) -> Deals:
    """The market's purchases. A report sums up the period that ended the day before."""
    rows = [
        (0, max(report.day - 1, 0), part, ordered, price)
        for report in reports
        for part, ordered, _, price in report.components
    ]
    return Deals(*np.array(rows, np.int64).reshape(-1, 5).T)


def _known(deals: Deals) -> Deals:
    return deals.only(np.isin(deals.item, _PARTS, kind="table"))


def _mean_prices(bought: Deals, periods: Ints, count: int, usual: Floats) -> Floats:
    """[period, part]. A component that nobody bought is taken at its usual price."""
    cells, size = periods * len(_PARTS) + _PARTS.searchsorted(bought.item), count * len(_PARTS)
    units = np.bincount(cells, bought.units, size).reshape(count, -1)
    money = np.bincount(cells, bought.units * bought.price, size).reshape(count, -1)
    return np.where(units != 0, money / np.where(units != 0, units, 1), usual)
