"""Jobs and segments as arrays, one for each field, for the kernels."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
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
        shipped = self.units * self.margin - self.penalty * np.maximum(ships - self.due, 0)
        return float(np.where(ships < 0, -factory.cancel_penalties * self.penalty, shipped).sum())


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
        self.columns = np.hstack(parts, dtype=float)

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Segments(self.columns[:, index])
        product, demand, due, sure, never, reserve, penalty, first = self.columns[:, index].tolist()
        return Segment(int(product), demand, int(due), sure, never, reserve, penalty, int(first))


def job_columns(factory: Factory, jobs: Sequence[Job]) -> Jobs:
    product, quantity, due, price, penalty, probability, earliest = _columns(jobs, Job._fields)
    products, dues = product.astype(np.int64), due.astype(np.int64)
    return Jobs(
        products,
        quantity * probability,
        dues,
        earliest.astype(np.int64),
        np.minimum(dues + factory.late_days, factory.horizon),
        price - factory.costs[products],
        penalty * probability,
        ((probability >= 1) & (earliest <= 0)).astype(np.int64),
    )


def segment_curves(factory: Factory, segments: Sequence[Segment]) -> Curves:
    product, demand, due, sure, never, reserve, _, earliest = _columns(segments, Segment._fields)
    products, day = product.astype(np.int64), np.minimum(due, factory.horizon).astype(np.int64)
    cost = factory.costs[products].astype(float)
    never = np.maximum(never, sure)
    reserve = np.minimum(reserve, never)
    live = (demand > 0) & (day >= np.maximum(earliest, 0)) & (reserve > cost)
    sloped = live & (never > sure)
    slope = np.divide(never - sure, demand, out=np.zeros(len(day)), where=sloped)
    least = np.minimum(np.divide(never - reserve, slope, out=demand.copy(), where=sloped), demand)
    peak = np.divide(never - cost, 2 * slope, out=demand.copy(), where=sloped)
    most = np.where(live, np.clip(peak, least, demand), 0.0)
    return Curves(products, np.maximum(day, 0), never, slope, reserve, cost, least, most, demand)


def _columns(rows: Sequence[tuple[float, ...]], fields: tuple[str, ...]) -> Floats:
    if isinstance(rows, Segments):
        return rows.columns
    # Several times faster than np.array on named tuples.
    flat = np.fromiter(chain.from_iterable(rows), float, len(rows) * len(fields))
    return np.ascontiguousarray(flat.reshape(-1, len(fields)).T)
