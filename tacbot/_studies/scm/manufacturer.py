"""A factory with free, unlimited components. Due days count from today."""

from collections.abc import Iterable

import numpy as np

from agent.scm.strategies.planning import CYCLES
from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.problem import Factory, Job
from optimizers.scm.tidy import ROW_TOLERANCE
from tacbot._studies.scm.settings import Trade, spread
from tacbot._studies.scm.totals import Totals


class Manufacturer:
    """Each day it ships, builds, and then goes on to the next."""

    def __init__(self, trade: Trade, orders: Iterable[Job] = ()) -> None:
        self.trade, self.orders, self.totals = trade, list(orders), Totals()
        self.cycles = spread(CYCLES, trade.cycles)
        self.stock = np.zeros(len(CYCLES), np.int64)

    def factory(self, days: int) -> Factory:
        """As the optimisers take it, with `days` of production."""
        products, late = len(CYCLES), self.trade.late_days
        return Factory(
            self.cycles,
            parts=np.zeros((products, 0), np.int64),
            capacity=np.full(days, float(self.trade.capacity)),
            stock=self.stock.astype(float),
            components=np.zeros(0),
            arrivals=np.zeros((days, 0)),
            costs=np.zeros(products),
            late_days=late,
            cancel_penalties=late,
        )

    def ship(self, days: Ints) -> None:
        """Those of the orders whose day is 0."""
        planned = list(zip(self.orders, days.tolist(), strict=True))
        self.orders = [order for order, day in planned if day != 0]
        for order in (order for order, day in planned if day == 0):
            if order.quantity > self.stock[order.product]:
                raise RuntimeError(f"a plan ships {order} without the stock")
            self.stock[order.product] -= order.quantity
            self.totals.revenue += order.quantity * order.price
            self.totals.delivered += order.quantity
            self.totals.cycles_sold += order.quantity * int(self.cycles[order.product])

    def build(self, plan: Floats) -> None:
        """Whole PCs. The plan's largest fractions are rounded up while cycles last."""
        built = np.floor(plan + ROW_TOLERANCE).astype(np.int64)
        free = self.trade.capacity - built @ self.cycles
        if free < 0:
            raise RuntimeError(f"a plan takes {-free} cycles too many")
        for product in np.argsort(built - plan, kind="stable"):
            if plan[product] > built[product] + ROW_TOLERANCE and self.cycles[product] <= free:
                built[product] += 1
                free -= self.cycles[product]
        self.stock += built

    def next_day(self, won: Iterable[Job] = ()) -> None:
        """An order pays for each day that it is late, until it is cancelled."""
        waiting = [order for order in (*self.orders, *won) if order.due > -self.trade.late_days]
        self.totals.penalties += sum(order.penalty for order in waiting if order.due <= 0)
        self.orders = [order._replace(due=order.due - 1) for order in waiting]

    def cancel_all(self) -> Totals:
        """The totals, once each open order has paid all the penalties that it still can."""
        while self.orders:
            self.next_day()
        return self.totals
