"""The parts of RoxyBot that a user can swap, and the checks on what they answer.

Each is a plain function, whose last argument is the answer that RoxyBot would have used.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from optimizers.kernels.compiled import Floats
from optimizers.travel.problem import BiddingProblem
from protocol.checks import wrong_answer
from protocol.travel.goods import Good
from protocol.travel.view import TravelView

Bids = Mapping[Good, Sequence[tuple[int, float]]]
Predictor = Callable[[TravelView, Floats], ArrayLike]
Optimiser = Callable[[TravelView, BiddingProblem, Bids], Bids]


def prices(name: str, part: Predictor | None, view: TravelView, usual: Floats) -> Floats:
    """One row may stand for all scenarios. What can no longer be bought stays so."""
    if part is None:
        return usual
    answer = part(view, usual.copy())
    try:
        given = np.broadcast_to(np.asarray(answer, dtype=np.float64), usual.shape)
    except (TypeError, ValueError):
        raise wrong_answer(name, answer, f"prices that fit the shape {usual.shape}") from None
    on_sale = np.isfinite(usual)
    if not (np.isfinite(given) & (given >= 0))[on_sale].all():
        raise wrong_answer(name, answer, "finite prices of 0 or more")
    return np.where(on_sale, given, np.inf)


def bids(
    name: str, part: Optimiser | None, view: TravelView, problem: BiddingProblem, usual: Bids
) -> Bids:
    if part is None:
        return usual
    answer = part(view, problem, usual)
    if not isinstance(answer, Mapping):
        raise wrong_answer(name, answer, "a dict of bids by Good")
    return answer
