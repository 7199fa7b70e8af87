"""States a day of the game as the optimisers' problem. Their day 0 is tomorrow."""

from collections.abc import Mapping

import numpy as np

from optimizers.kernels.compiled import Floats, kernel
from optimizers.scm.problem import Factory, Job
from predictors.scm.win_chance import WinCurve
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.requests import indexed
from protocol.scm.rows import Rfq, row_of
from protocol.scm.view import ScmView

# The plan is to be sold out this early, so that the last RFQs can take what luck leaves over.
SPARE_DAYS = 2

CYCLES = np.array([product.cycles for product in PRODUCTS.values()])
BASE = np.array([product.base_price for product in PRODUCTS.values()])
PARTS = np.array(
    [[part in p.components for part in COMPONENTS] for p in PRODUCTS.values()], np.int64
)
INDEX = {product: index for index, product in enumerate(PRODUCTS)}


def building_days(view: ScmView) -> int:
    """How many more days' output can still be shipped."""
    return max(view.rules.days - 2 - view.day, 0)


def factory_of(view: ScmView, arrivals: Floats, costs: Floats) -> Factory:
    """Over as many days as `arrivals` has."""
    capacity = np.where(
        np.arange(len(arrivals)) < building_days(view), view.rules.factory_cycles, 0.0
    )
    on_hand = np.array([float(view.stock[part]) for part in COMPONENTS])
    return Factory(
        CYCLES,
        PARTS,
        capacity,
        np.array([float(view.stock[product]) for product in PRODUCTS]),
        on_hand,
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
    _, product, quantity, due, penalty, reserve = indexed(view.rfqs).columns
    ready = np.minimum(due, view.rules.days - 1) - view.day - 1
    return np.array([product - 1, quantity, ready, *ends, reserve, penalty, np.ones(len(due))])


def within_reserve(view: ScmView, curves: Mapping[int, WinCurve]) -> Floats:
    """[product]: the share of RFQs whose reserve price admits a middling bid."""
    low, high = view.rules.rfq_reserve
    percent = np.array(
        [50 * sum(curves[n]) / product.base_price for n, product in PRODUCTS.items()]
    )
    return np.asarray(np.clip((high + 1 - percent) / (high + 1 - low), 0.05, 1.0))


def future_segments(view: ScmView, curves: Mapping[int, WinCurve], units: Floats) -> Floats:
    """Likewise for later days, by due day and product. `units` is [days from today, product]."""
    window, (shortest, longest) = len(units), view.rules.rfq_lead
    last = min(window, building_days(view) - SPARE_DAYS)
    units = units * within_reserve(view, curves) / (longest - shortest + 1)
    by_due = np.zeros((window + 1, len(PRODUCTS)))
    _spread(units[: max(last, 1)], shortest, longest, _due(view, view.rules.days), by_due)
    due, product = np.nonzero(by_due > 0)
    sure, never = np.array([curves[product] for product in PRODUCTS]).T[:, product]
    none = np.zeros(len(due))
    return np.array([product, by_due[due, product], due, sure, never, never, none, none + 2])


@kernel
def _spread(units: Floats, shortest: int, longest: int, end: int, by_due: Floats) -> None:
    """Add each later day's units once for each lead."""
    for lead in range(shortest, longest + 1):
        for day in range(1, len(units)):
            due = min(day + lead - 1, end)
            if 2 <= due < len(by_due):
                for product in range(units.shape[1]):
                    by_due[due, product] += units[day, product]
