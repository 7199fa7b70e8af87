"""How much Botticelli expects to sell, which is what it buys for."""

from operator import itemgetter

import numpy as np

from agent.scm.strategies.planning import CYCLES, building_days
from optimizers.kernels.compiled import Floats
from protocol.scm.requests import indexed
from protocol.scm.view import ScmView

# The weights of one day in the running means.
MARGIN_RECENCY, SHARE_RECENCY = 0.15, 0.075
# The planned share is the share being won, times 1 + GROWTH * (margin - BREAK_EVEN).
GROWTH, BREAK_EVEN = 4.0, 0.02
# In these last days it hopes for less and less growth, as there is no time to sell a surplus.
CAUTIOUS_DAYS = 100
FIRST_MARGIN = 0.12
# Whatever happens it plans on this much of an even share, or it could never win its way back.
LEAST_SHARE = 0.3
# Nothing is bought for the RFQs of the last days that could still be built for.
IDLE_DAYS = 3


class SalesPlan:
    """A share of the forecast demand, which grows while sales pay well, and otherwise shrinks."""

    def __init__(self, agents: int) -> None:
        self.margin = FIRST_MARGIN  # over the cost of replacing the parts, as a share of it
        self._even = self._won = 1 / agents  # shares of the units requested
        self._requested = 0
        self._selling = False

    def observe(self, view: ScmView, costs: Floats) -> None:
        units = revenue = 0
        cost, unit_costs = 0.0, costs.tolist()
        for (_, product, quantity, _, _, _), price, _ in filter(itemgetter(2), view.outcomes):
            units += quantity
            revenue += quantity * price
            cost += quantity * unit_costs[product - 1]
        if units:
            self._selling = True
            self.margin += MARGIN_RECENCY * (revenue / max(cost, 1) - 1 - self.margin)
        if self._requested and self._selling:
            self._won += SHARE_RECENCY * (units / self._requested - self._won)
        self._requested = int(indexed(view.rfqs).columns[2].sum())

    def sales(self, view: ScmView, units: Floats) -> Floats:
        """[days from today, product], within the factory's capacity."""
        growth = min(max(GROWTH * (self.margin - BREAK_EVEN), -0.5), 1.0)
        growth = min(growth, (building_days(view) / CAUTIOUS_DAYS) ** 2)
        share = min(max(self._won * (1 + growth), LEAST_SHARE * self._even), 1.0)
        shares = np.minimum(share, view.rules.factory_cycles / np.maximum(units @ CYCLES, 1))
        shares[max(building_days(view) - IDLE_DAYS, 0) :] = 0
        return np.asarray(units * shares[:, None])
