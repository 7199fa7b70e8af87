"""The parts of Botticelli that a user can swap, and the checks on what they answer.

Each is a plain function, whose last argument is the answer that Botticelli would have used.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optimizers.kernels.compiled import Floats
from predictors.scm.win_chance import WinCurve
from protocol.checks import wrong_answer
from protocol.scm.catalog import COMPONENTS
from protocol.scm.rows import Rfq
from protocol.scm.view import Inquiry, ScmView


class BiddingDay(NamedTuple):
    """What Botticelli predicts today, for a `bid_optimiser`."""

    win_prices: Mapping[int, tuple[float, float]]  # (sure, never), by the RFQ's id
    costs: Mapping[int, float]  # what selling one gives up, by product
    demand: Floats  # units requested [days from today, product - 1]


WinPredictor = Callable[[ScmView, Rfq, tuple[float, float]], tuple[float, float]]
DemandPredictor = Callable[[ScmView, int, Floats], ArrayLike]
CostPredictor = Callable[[ScmView, dict[int, float]], Mapping[int, float]]
BidOptimiser = Callable[[ScmView, BiddingDay, dict[int, float]], Mapping[int, float]]
Buyer = Callable[[ScmView, list[Inquiry]], Iterable[Inquiry]]


def win_curve(part: WinPredictor | None, view: ScmView, rfq: Rfq, usual: WinCurve) -> WinCurve:
    if part is None:
        return usual
    answer = part(view, rfq, usual)
    ends = list(answer) if isinstance(answer, Iterable) else []
    if len(ends) != 2 or not all(map(_is_number, ends)) or ends[0] >= ends[1]:
        expected = "two prices (sure, never), with sure below never"
        raise wrong_answer("win_predictor", answer, expected)
    return WinCurve(*map(float, ends))


def demand(part: DemandPredictor | None, view: ScmView, usual: Floats) -> Floats:
    if part is None:
        return usual
    answer = part(view, len(usual), usual)
    try:
        units = np.array(answer, dtype=float)
    except (TypeError, ValueError):
        units = np.empty(0)
    if units.shape != usual.shape or not (np.isfinite(units) & (units >= 0)).all():
        shape = f"units[days, product] of shape {usual.shape}, each 0 or more"
        raise wrong_answer("demand_predictor", answer, shape)
    return units


def costs(part: CostPredictor | None, view: ScmView, usual: Floats) -> Floats:
    if part is None:
        return usual
    answer = part(view, dict(zip(COMPONENTS, usual.tolist(), strict=True)))
    prices = [answer.get(item) if isinstance(answer, Mapping) else None for item in COMPONENTS]
    if not all(price is not None and _is_number(price) and price > 0 for price in prices):
        expected = "a dict with a price above 0 for every component"
        raise wrong_answer("cost_predictor", answer, expected)
    return np.array(prices, dtype=float)


def offers(
    part: BidOptimiser, view: ScmView, day: BiddingDay, usual: dict[int, float]
) -> dict[int, float]:
    """A price over the reserve cannot win, so it is left out."""
    answer = part(view, day, dict(usual))
    reserves = {rfq.id: rfq.reserve for rfq in view.rfqs}
    if not isinstance(answer, Mapping) or not all(
        number in reserves and _is_number(price) and price >= 0 for number, price in answer.items()
    ):
        expected = "a dict of unit prices by the ids of today's RFQs"
        raise wrong_answer("bid_optimiser", answer, expected)
    return {number: float(price) for number, price in answer.items() if price <= reserves[number]}


def inquiries(part: Buyer | None, view: ScmView, usual: list[Inquiry]) -> list[Inquiry]:
    if part is None:
        return usual
    answer = part(view, usual)
    asked = list(answer) if isinstance(answer, Iterable) else None
    if asked is None or not all(isinstance(inquiry, Inquiry) for inquiry in asked):
        raise wrong_answer("buyer", answer, "a list of Inquiry")
    return asked


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)
