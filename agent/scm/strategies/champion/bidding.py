"""Today's offers: for each RFQ, the best price over what the plan says its PCs are worth."""

from itertools import compress

import numpy as np

from agent.scm.strategies.champion.customers import SellingOptions
from agent.scm.strategies.champion.factory_floor import fillable
from agent.scm.strategies.planning import building_days
from optimizers.kernels.compiled import Floats, kernel
from optimizers.scm.draft import Draft
from predictors.scm.columns import BASE
from predictors.scm.odds import Odds, best_bid, chance
from predictors.scm.rival_bids import Requests, RivalBids, requests_of
from protocol.scm.requests import indexed
from protocol.scm.view import ScmView


def offers(
    view: ScmView,
    rivals: RivalBids,
    values: Floats,
    draft: Draft,
    rng: np.random.Generator,
    options: SellingOptions,
    caution: float,
) -> dict[int, float]:
    """`values` is [product, ready day], and `draft` has the standing orders."""
    if not view.rfqs or not building_days(view):
        return {}
    rfqs = indexed(view.rfqs)
    requests, count = requests_of(view.day, rfqs.columns), len(rfqs.rows)
    jitter, (luck, height) = rng.normal(0, options.jitter, count), rng.random((2, count))
    bold = np.where(luck < options.long_shots * rivals.lucky, height, -1.0)
    dollars, chances, losses = bids = np.empty((3, count))
    _price(requests, rivals.odds(requests), values, jitter, bold, bids)
    ranking = losses.argsort(kind="stable")[: np.count_nonzero(losses < 0)]
    jobs = requests.product, requests.quantity, np.minimum(requests.lead, values.shape[1]) - 1
    chosen = fillable(draft, ranking, jobs, chances, caution)
    return dict(compress(zip(rfqs.by_id, dollars.tolist(), strict=True), chosen.tolist()))


@kernel
def _price(
    requests: Requests, odds: Odds, values: Floats, jitter: Floats, bold: Floats, bids: Floats
) -> None:
    """`bids` gets each one's dollars, chance, and cost less price, or 0 if it is not worth making.

    A long shot goes `bold` of the way up to the reserve price. For other bids that is negative.
    """
    for i in range(len(jitter)):
        base, reserve = BASE[requests.product[i]], requests.reserve[i]
        due = min(requests.lead[i], values.shape[1]) - 1
        cost = values[requests.product[i], max(due, 0)] / base
        price = best_bid(odds, i, cost, reserve)[0]
        price += bold[i] * (reserve - price) if bold[i] >= 0 else jitter[i] * (price < reserve)
        # Rivals who want more bid the reserve price itself, and a dollar less beats them.
        price = min(price, reserve - 1 / base)
        bids[0, i], bids[1, i] = np.rint(price * base), chance(odds, i, price)
        bids[2, i] = cost - price if price > max(cost, 0) and due > 0 else 0.0
