"""Botticelli's predictors and optimisers behind small interfaces, to build other agents from."""

import math
from collections.abc import Mapping

import numpy as np

from agent.scm.strategies import planning
from agent.scm.strategies.botticelli import WINDOW
from agent.scm.strategies.production import batches_of
from agent.scm.strategies.shipping import orders_to_ship
from optimizers.kernels.compiled import Floats
from optimizers.scm.columns import Segments
from optimizers.scm.greedy import greedy_schedule
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Factory, Schedule
from predictors.scm.components import ComponentMarket
from predictors.scm.demand import DemandFilter
from predictors.scm.win_chance import WinChances
from protocol.checks import check_count
from protocol.errors import BadInput
from protocol.scm.catalog import COMPONENTS, LINES, PRODUCTS
from protocol.scm.requests import indexed
from protocol.scm.rows import Rfq
from protocol.scm.view import ScmDecision, ScmView


class Forecast:
    """What Botticelli would predict. Show it each day's view with `observe`, and then ask."""

    def __init__(self, rng: np.random.Generator | int = 0) -> None:
        self._rng, self._day = np.random.default_rng(rng), -1
        self._chances, self._market = WinChances(), ComponentMarket()
        self._demand: DemandFilter | None = None

    def observe(self, view: ScmView) -> None:
        """A day that it has seen already is not counted again."""
        if view.day > self._day:
            self._day, self._demand = view.day, self._demand or DemandFilter(view.rules, self._rng)
            self._demand.observe(view.day, view.rfqs)
            self._chances.observe(view.day, view.outcomes, view.prices)
            self._market.observe(view.day, view.quotes, view.purchases)

    def win_chance(self, rfq: Rfq, price: float) -> float:
        """That an offer at this unit price wins one of today's RFQs."""
        return self._chances.curve(self._day, rfq).chance(price) if price <= rfq.reserve else 0.0

    def demand(self, days: int) -> Floats:
        """The units that customers will request, as [days from today, product - 1]."""
        if self._demand is None:
            raise BadInput("A Forecast must `observe` a view before it can predict demand.")
        return self._demand.units(check_count("days", days, 100_000))

    def supplier_price(self, supplier: str, component: int, lead: int) -> float:
        """What a unit would cost if asked for today, due in `lead` days. It learns from quotes."""
        if (supplier, component) not in LINES:
            raise BadInput(f"{supplier!r:.40} does not make the component {component!r:.40}.")
        return self._market.price(supplier, component, lead)


def schedule_orders(view: ScmView) -> ScmDecision:
    """Tomorrow's `production` and `deliveries` for the open orders, by the greedy scheduler."""
    factory = _factory(view, ComponentMarket(), np.zeros(len(PRODUCTS)))
    return _decision(view, {}, greedy_schedule(factory, planning.jobs_of(view)))


def marginal_offers(
    view: ScmView, forecast: Forecast, costs: Mapping[int, float] | None = None
) -> ScmDecision:
    """The Marginal Bidder's `offers`, with the `production` and `deliveries` that go with them.

    `costs` is what a unit of each component is worth to you. The default is its going price.
    """
    forecast.observe(view)
    chances, market = forecast._chances, forecast._market
    going = market.going_prices(planning.building_days(view)).tolist()
    worths = [(costs or {}).get(part, price) for part, price in zip(COMPONENTS, going, strict=True)]
    factory = _factory(view, market, planning.PARTS @ np.array(worths, dtype=float))
    _, products, _, dues, _, _ = indexed(view.rfqs).columns
    today = planning.todays_segments(view, chances.ends(products, dues - view.day))
    later = planning.future_segments(view, chances.curves, forecast.demand(factory.horizon))
    bids = marginal_bids(factory, planning.jobs_of(view), Segments(today, later))
    priced = zip(view.rfqs, bids.prices.tolist(), strict=False)
    return _decision(view, {r.id: p for r, p in priced if not math.isnan(p)}, bids.schedule)


def _factory(view: ScmView, market: ComponentMarket, costs: Floats) -> Factory:
    days = max(min(WINDOW, planning.building_days(view)), 1)
    return planning.factory_of(view, market.arrivals(view.day, view.purchases, days), costs)


def _decision(view: ScmView, offers: dict[int, float], plan: Schedule) -> ScmDecision:
    batches = batches_of(view, plan.production[0])
    return ScmDecision(offers, production=batches, deliveries=orders_to_ship(view))
