"""States a day of the game as the optimisers' problem. Their day 0 is tomorrow."""

from operator import itemgetter

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.problem import Factory, Job, Segment
from predictors.scm.columns import BASE
from predictors.scm.win_chance import WinCurve
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.requests import indexed
from protocol.scm.rows import Rfq, row_of
from protocol.scm.view import ScmView

# The plan is to be sold out this early, so that the last RFQs can take what luck leaves over.
SPARE_DAYS = 2

CYCLES = np.array([product.cycles for product in PRODUCTS.values()])
PARTS = np.array(
    [[part in p.components for part in COMPONENTS] for p in PRODUCTS.values()], np.int64
)
NEEDS = PARTS.nonzero()[1].reshape(len(PRODUCTS), -1).copy()  # [product, :], with its CPU first
INDEX = {product: index for index, product in enumerate(PRODUCTS)}
_products, _parts = itemgetter(*PRODUCTS), itemgetter(*COMPONENTS)


def products_in_stock(view: ScmView) -> Floats:
    return np.array(_products(view.stock), float)


def parts_in_stock(view: ScmView) -> Floats:
    return np.array(_parts(view.stock), float)


def building_days(view: ScmView) -> int:
    """How many more days' output can still be shipped."""
    return max(view.rules.days - 2 - view.day, 0)


def factory_of(view: ScmView, arrivals: Floats, costs: Floats) -> Factory:
    """Over as many days as `arrivals` has."""
    capacity = np.zeros(len(arrivals))
    capacity[: building_days(view)] = view.rules.factory_cycles
    return Factory(
        CYCLES,
        PARTS,
        capacity,
        products_in_stock(view),
        parts_in_stock(view),
        arrivals,
        costs,
        late_days=view.rules.penalty_days - 1,
        cancel_penalties=view.rules.penalty_days,
    )


def _due(view: ScmView, day: int) -> int:
    """What is due after the end must ship by the last day."""
    return min(day, view.rules.days - 1) - view.day - 1


def jobs_of(view: ScmView) -> list[Job]:
    last, tomorrow = view.rules.days - 1, view.day + 1
    return [
        row_of(Job, (product - 1, quantity, min(due, last) - tomorrow, price, penalty, 1.0, 0))
        for _, product, quantity, price, due, penalty, _ in view.orders
    ]


def offer_of(view: ScmView, rfq: Rfq, price: float, curve: WinCurve) -> Job:
    due, chance = _due(view, rfq.due), curve.chance(price)
    return Job(INDEX[rfq.product], rfq.quantity, due, price, rfq.penalty, chance, earliest=1)


def todays_segments(view: ScmView, ends: Floats) -> Floats:
    """The columns of `Segments`. `ends` is each RFQ's curve, as [(sure, never), RFQ]."""
    segments = np.empty((len(Segment._fields), ends.shape[1]))
    _list_rfqs(indexed(view.rfqs).columns, view.day + 1, view.rules.days - 1, ends, segments)
    return segments


def future_segments(view: ScmView, curves: Floats, units: Floats) -> Floats:
    """Likewise for later days, by due day and product.

    `curves` is [(sure, never), product], and `units` is [days from today, product].
    """
    rules, last = view.rules, max(building_days(view) - SPARE_DAYS, 1)
    by_due = np.zeros((len(units) + 1, len(PRODUCTS)))
    _spread(units[:last], curves, rules.rfq_lead, rules.rfq_reserve, _due(view, rules.days), by_due)
    segments = np.empty((len(Segment._fields), np.count_nonzero(by_due)))
    _list_demand(by_due, curves, segments)
    return segments


@kernel
def _list_rfqs(rfqs: Ints, tomorrow: int, last: int, ends: Floats, segments: Floats) -> None:
    for i in range(rfqs.shape[1]):
        segments[0, i], segments[1, i] = rfqs[1, i] - 1, rfqs[2, i]
        segments[2, i] = min(rfqs[3, i], last) - tomorrow
        segments[3, i], segments[4, i], segments[5, i] = ends[0, i], ends[1, i], rfqs[5, i]
        segments[6, i], segments[7, i] = rfqs[4, i], 1


@kernel
def _spread(
    units: Floats,
    curves: Floats,
    leads: tuple[int, int],
    reserves: tuple[int, int],
    end: int,
    by_due: Floats,
) -> None:
    """Share each later day's units out among the leads, if their reserves admit a middling bid."""
    (shortest, longest), (low, high) = leads, reserves
    for product in range(len(BASE)):
        percent = 50 * (curves[0, product] + curves[1, product]) / BASE[product]
        admitted = min(max((high + 1 - percent) / (high + 1 - low), 0.05), 1.0)
        for day in range(1, len(units)):
            each = units[day, product] * admitted / (longest - shortest + 1)
            for lead in range(shortest, longest + 1):
                due = min(day + lead - 1, end)
                if 2 <= due < len(by_due):
                    by_due[due, product] += each


@kernel
def _list_demand(by_due: Floats, curves: Floats, segments: Floats) -> None:
    i = 0
    for due in range(len(by_due)):
        for product in range(len(BASE)):
            if by_due[due, product]:
                segments[0, i], segments[1, i], segments[2, i] = product, by_due[due, product], due
                segments[3, i], segments[4, i] = curves[0, product], curves[1, product]
                segments[5, i], segments[6, i], segments[7, i] = curves[1, product], 0, 2
                i += 1
