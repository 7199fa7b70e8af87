"""Botticelli (thesis, chapters 5 to 7), with a buyer of our own."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from agent.scm import planning, procurement
from agent.scm.planning import PARTS, building_days
from agent.scm.production import batches_of, with_stock
from agent.scm.sales_plan import SalesPlan
from agent.scm.shipping import orders_to_ship
from agent.scm.stocks import Position, product_costs, supply_of
from optimizers.compiled import Floats
from optimizers.scm.bidding_ilp import ilp_bids
from optimizers.scm.coarse import coarsen
from optimizers.scm.hill_climb import hill_climb_bids, triangle
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Bids, Factory, Job, Segment
from optimizers.scm.scenarios import Future
from optimizers.scm.scheduling import schedule
from predictors.scm.components import ComponentMarket
from predictors.scm.demand import DemandFilter
from predictors.scm.win_chance import WinChances
from protocol.scm.paperwork import Order
from protocol.scm.view import Quote, ScmDecision, ScmView

# The last day on which one of today's RFQs can be filled, as in the thesis.
WINDOW = 17
# However long the game, the full window is no longer than the standard one.
LONGEST_WINDOW = 220
# For the sampling schedulers. The thesis's 30 would take most of a live day.
SCENARIOS = 10


class Day(NamedTuple):
    """One day's bidding problem. Today's RFQs are the first segments."""

    factory: Factory
    orders: list[Job]
    segments: list[Segment]


@dataclass
class Botticelli:
    """Predicts demand and prices, and bids for equal marginal return (thesis, chapters 5-7)."""

    rng: np.random.Generator
    bidder: Literal["marginal", "ilp", "hillclimb"] = "marginal"
    window: Literal["17", "full", "coarse"] = "17"
    scheduler: Literal[
        "bidder", "greedy", "ev", "ep", "eq", "ntp", "saa-greedy", "saa-average", "saa-sampling"
    ] = "bidder"

    def __post_init__(self) -> None:
        self._chances, self._market = WinChances(), ComponentMarket()
        self._begun = False

    def decide(self, view: ScmView) -> ScmDecision:
        self._observe(view)
        taken = procurement.quotes_to_take(view)
        units = self._demand.units(max(procurement.HORIZON, self._days(view)))
        arrivals = self._market.arrivals(
            view.day, [*view.purchases, *map(_order, taken)], len(units)
        )
        position = self._position(view, units, arrivals)
        day = self._day(view, units, arrivals, product_costs(view, position))
        bids = self.bid(day)
        priced = zip(view.rfqs, bids.prices.tolist(), strict=False)
        offers = {rfq.id: price for rfq, price in priced if not math.isnan(price)}
        planned = self._schedule(view, day, bids, offers)
        return ScmDecision(
            offers,
            list(procurement.inquiries(view, position, self._market)),
            [quote.id for quote in taken],
            batches_of(view, with_stock(view, position, planned)),
            orders_to_ship(view),
            {
                "demand": round(float(units[0].sum())),
                "planned_sales": round(float(position.sales[0].sum())),
                "margin": round(position.margin, 3),
                "costs": day.factory.costs.round().tolist(),
                "win_prices": [
                    [round(sure), round(never)] for sure, never in self._chances.curves.values()
                ],
            },
        )

    def bid(self, day: Day) -> Bids:
        factory, orders, segments = day
        if self.bidder == "marginal":
            if self.window != "coarse":
                return marginal_bids(*day)
            return marginal_bids(factory, orders, *coarsen(segments))
        # These two see only today's RFQs, so the triangle keeps cycles for later ones.
        factory = replace(factory, capacity=triangle(factory.capacity))
        return (ilp_bids if self.bidder == "ilp" else hill_climb_bids)(factory, orders, segments)

    def _observe(self, view: ScmView) -> None:
        if not self._begun:  # the rules come with the first view
            self._demand, self._plan = (
                DemandFilter(view.rules, self.rng),
                SalesPlan(view.rules.agents),
            )
            self._begun = True
        self._demand.observe(view.day, view.rfqs)
        self._chances.observe(view.day, view.outcomes, view.prices)
        self._market.observe(view.day, view.quotes, view.purchases)
        self._plan.observe(view, PARTS @ self._market.going_prices(building_days(view)))

    def _days(self, view: ScmView) -> int:
        longest = LONGEST_WINDOW if self.bidder == "marginal" and self.window != "17" else WINDOW
        return max(min(longest, building_days(view)), 1)

    def _position(self, view: ScmView, units: Floats, arrivals: Floats) -> Position:
        ahead, market = slice(procurement.HORIZON), self._market
        sales, supply = self._plan.sales(view, units[ahead]), supply_of(view, arrivals[ahead])
        going = market.going_prices(building_days(view))
        return Position(sales, supply, going, market.usual_prices, self._plan.margin)

    def _day(self, view: ScmView, units: Floats, arrivals: Floats, costs: Floats) -> Day:
        days, curves = self._days(view), self._chances.curves
        arrivals = arrivals[:days].copy()
        arrivals[WINDOW:] = view.rules.factory_cycles  # there is time to buy whatever is needed
        segments = [
            planning.segment_of(view, r, self._chances.curve(view.day, r)) for r in view.rfqs
        ]
        if self.bidder == "marginal":
            segments += planning.future_segments(view, curves, units[:days])
        return Day(planning.factory_of(view, arrivals, costs), planning.jobs_of(view), segments)

    def _schedule(self, view: ScmView, day: Day, bids: Bids, offers: dict[int, float]) -> Floats:
        """What to build tomorrow."""
        if self.scheduler == "bidder":
            return np.asarray(bids.schedule.production[0])
        curve = partial(self._chances.curve, view.day)
        offered = [rfq for rfq in view.rfqs if rfq.id in offers]
        jobs = [planning.offer_of(view, r, offers[r.id], curve(r)) for r in offered]
        future = _like_today(view, jobs)
        plan = schedule(self.scheduler, day.factory, day.orders + jobs, self.rng, SCENARIOS, future)
        return np.asarray(plan.production[0])


def _order(quote: Quote) -> Order:
    return Order(0, quote.component, quote.quantity, quote.price, quote.due, 0, quote.supplier)


def _like_today(view: ScmView, offers: list[Job]) -> Future:
    """Tomorrow's offers, for the schedulers that look ahead."""
    prices, rules = [offer.price for offer in offers] or [0.0], view.rules
    return Future(
        rfqs=len(offers),
        lead=sum(rules.rfq_lead) // 2,
        price=(min(prices), max(prices)),
        quantity=rules.rfq_quantity,
        penalty=(rules.rfq_penalty[0] / 100, rules.rfq_penalty[1] / 100),
        probability=sum(offer.probability for offer in offers) / max(len(offers), 1),
    )
