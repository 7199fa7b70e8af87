"""Jobs and segments as arrays, one for each field, for the kernels."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.problem import Factory, Job, Segment


class Jobs(NamedTuple):
    """Quantities and money are expected values."""

    product: Ints
    units: Floats
    due: Ints
    earliest: Ints
    last: Ints  # the last day on which it can ship
    margin: Floats  # a unit
    penalty: Floats
    firm: Ints  # 1 for an order, 0 for an offer

    @property
    def by_due(self) -> Ints:
        """The soonest first, and of those the one with the highest penalty."""
        return np.lexsort((-self.penalty, self.due))

    def value(self, ships: Ints, factory: Factory) -> float:
        return _value(self, ships, factory.cancel_penalties)


class Curves(NamedTuple):
    """The price that wins q units is min(reserve, never - slope * q), for q of `least` or more."""

    product: Ints
    day: Ints  # the last on which it ships on time
    never: Floats
    slope: Floats
    reserve: Floats
    cost: Floats
    least: Floats  # won by bidding the reserve
    most: Floats  # beyond this a unit lowers the profit; 0 if no offer can pay
    demand: Floats

    def prices(self, quantities: Floats) -> Floats:
        prices = np.minimum(self.reserve, self.never - self.slope * quantities)
        return np.where(quantities > 0, prices, np.nan)


class Segments(Sequence[Segment]):
    """Segments as columns[field, segment]. Each becomes an object only if it is asked for."""

    def __init__(self, *parts: Floats) -> None:
        self.columns = np.concatenate(parts, axis=1, dtype=float)

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Segments(self.columns[:, index])
        product, demand, due, sure, never, reserve, penalty, first = self.columns[:, index].tolist()
        return Segment(int(product), demand, int(due), sure, never, reserve, penalty, int(first))


def job_columns(factory: Factory, jobs: Sequence[Job]) -> Jobs:
    product, due, earliest, last, firm = np.empty((5, len(jobs)), np.int64)
    units, margin, penalty = np.empty((3, len(jobs)))
    columns = Jobs(product, units, due, earliest, last, margin, penalty, firm)
    costs = np.ascontiguousarray(factory.costs, float)
    _fill_jobs(_columns(jobs, Job._fields), costs, factory.late_days, factory.horizon, columns)
    return columns


def segment_curves(factory: Factory, segments: Sequence[Segment]) -> Curves:
    curves = Curves(*np.empty((2, len(segments)), np.int64), *np.empty((7, len(segments))))
    costs = np.ascontiguousarray(factory.costs, float)
    _fill_curves(_columns(segments, Segment._fields), costs, factory.horizon, curves)
    return curves


@kernel
def _fill_jobs(given: Floats, costs: Floats, late_days: int, horizon: int, jobs: Jobs) -> None:
    for i in range(given.shape[1]):
        product, due, earliest = int(given[0, i]), int(given[2, i]), int(given[6, i])
        quantity, price, penalty, probability = given[1, i], given[3, i], given[4, i], given[5, i]
        jobs.product[i], jobs.due[i], jobs.earliest[i] = product, due, earliest
        jobs.units[i], jobs.penalty[i] = quantity * probability, penalty * probability
        jobs.last[i], jobs.margin[i] = min(due + late_days, horizon), price - _cost(costs, product)
        jobs.firm[i] = probability >= 1 and earliest <= 0


@kernel
def _fill_curves(given: Floats, costs: Floats, horizon: int, curves: Curves) -> None:
    for i in range(given.shape[1]):
        product, demand, day = int(given[0, i]), given[1, i], int(min(given[2, i], horizon))
        sure, never, cost = given[3, i], max(given[4, i], given[3, i]), _cost(costs, product)
        reserve = min(given[5, i], never)
        live = demand > 0 and day >= max(given[7, i], 0) and reserve > cost
        slope, least, most = 0.0, demand, demand
        if live and never > sure:
            slope = (never - sure) / demand
            least = min((never - reserve) / slope, demand)
            most = min(max((never - cost) / (2 * slope), least), demand)
        curves.product[i], curves.day[i], curves.demand[i] = product, max(day, 0), demand
        curves.never[i], curves.slope[i], curves.reserve[i] = never, slope, reserve
        curves.cost[i], curves.least[i], curves.most[i] = cost, least, most if live else 0.0


@kernel
def _cost(costs: Floats, product: int) -> float:
    """Kernels check no index, so every product passes through here first."""
    if not 0 <= product < len(costs):
        raise IndexError("there is no such product")
    return float(costs[product])


@kernel
def _value(jobs: Jobs, ships: Ints, cancel_penalties: int) -> float:
    total = 0.0
    for i, day in enumerate(ships):
        late = cancel_penalties if day < 0 else max(day - jobs.due[i], 0)
        total += jobs.units[i] * jobs.margin[i] * (day >= 0) - jobs.penalty[i] * late
    return total


def _columns(rows: Sequence[tuple[float, ...]], fields: tuple[str, ...]) -> Floats:
    if isinstance(rows, Segments):
        return rows.columns
    # Several times faster than np.array on named tuples.
    flat = np.fromiter(chain.from_iterable(rows), float, len(rows) * len(fields))
    return np.ascontiguousarray(flat.reshape(-1, len(fields)).T)
