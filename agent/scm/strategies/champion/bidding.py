"""Today's offers: for each RFQ, the best price over what the plan says its PCs are worth."""

import numpy as np

from agent.scm.strategies.champion.customers import SellingOptions
from agent.scm.strategies.champion.factory_floor import fillable
from agent.scm.strategies.planning import BASE, building_days
from optimizers.kernels.compiled import Floats
from optimizers.scm.draft import Draft
from predictors.scm.rival_bids import RivalBids, requests_of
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
    requests = requests_of(view.day, indexed(view.rfqs).columns)
    odds, base, count = rivals.odds(requests), BASE[requests.product], len(view.rfqs)
    dues = np.minimum(requests.lead, values.shape[1]) - 1
    costs = values[requests.product, dues] / base
    prices = odds.best_bids(costs, requests.reserve)[0]
    jitter = rng.normal(0, options.jitter, count) * (prices < requests.reserve)
    bold = rng.random(count) < options.long_shots * rivals.lucky
    prices += np.where(bold, rng.random(count) * (requests.reserve - prices), jitter)
    # Rivals who want more bid the reserve price itself, and a dollar less beats them.
    prices = np.minimum(prices, requests.reserve - 1 / base)
    worthwhile = np.flatnonzero((prices > np.maximum(costs, 0)) & (dues > 0))
    ranking = worthwhile[np.argsort((costs - prices)[worthwhile], kind="stable")]
    jobs = requests.product, requests.quantity, dues
    chosen = fillable(draft, ranking, jobs, odds.chance(prices), caution)
    dollars = (prices * base).round().tolist()
    return {view.rfqs[row].id: dollars[row] for row in np.flatnonzero(chosen).tolist()}
