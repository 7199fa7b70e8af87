"""Botticelli (thesis, chapters 5 to 7), with a buyer of our own."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from agent.scm.strategies import parts, planning, procurement
from agent.scm.strategies.planning import PARTS, building_days
from agent.scm.strategies.production import batches_of, with_stock
from agent.scm.strategies.sales_plan import SalesPlan
from agent.scm.strategies.shipping import orders_to_ship
from agent.scm.strategies.stocks import Position, position_of, product_costs
from agent.scm.strategies.stop_loss import StopLoss
from optimizers.kernels.compiled import Floats
from optimizers.scm.bidding_ilp import ilp_bids
from optimizers.scm.coarse import coarsen
from optimizers.scm.columns import Segments
from optimizers.scm.hill_climb import hill_climb_bids, triangle
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Bids, Factory, Job, Segment
from optimizers.scm.scenarios import Future
from optimizers.scm.scheduling import Method, schedule
from predictors.scm.components import ComponentMarket
from predictors.scm.demand import DemandFilter
from predictors.scm.win_chance import WinChances, WinCurve
from protocol.scm.catalog import PRODUCTS
from protocol.scm.requests import indexed
from protocol.scm.rows import Order, Rfq
from protocol.scm.view import ScmDecision, ScmView

# The last day on which one of today's RFQs can be filled, as in the thesis.
WINDOW = 17
# However long the game, the full window is no longer than the standard one.
LONGEST_WINDOW = 220
# For the sampling schedulers. The thesis's 30 would take most of a live day.
SCENARIOS = 10


class DayProblem(NamedTuple):
    """One day's bidding problem. Today's RFQs are the first segments."""

    factory: Factory
    orders: list[Job]
    segments: Sequence[Segment]


@dataclass
class Botticelli:
    """Predicts demand and prices, and bids for equal marginal return (thesis, chapters 5-7)."""

    game: ClassVar[str] = "scm"

    rng: np.random.Generator
    bidder: Literal["marginal", "ilp", "hillclimb"] = "marginal"
    window: Literal["17", "full", "coarse"] = "17"
    scheduler: Literal[
        "bidder", "greedy", "ev", "ep", "eq", "ntp", "saa-greedy", "saa-average", "saa-sampling"
    ] = "bidder"
    _: KW_ONLY
    win_predictor: parts.WinPredictor | None = None
    demand_predictor: parts.DemandPredictor | None = None
    cost_predictor: parts.CostPredictor | None = None
    bid_optimiser: parts.BidOptimiser | None = None
    buyer: parts.Buyer | None = None

    def __post_init__(self) -> None:
        self._chances, self._market = WinChances(), ComponentMarket()
        self._stop_loss, self._begun = StopLoss(), False

    def decide(self, view: ScmView) -> ScmDecision:
        ahead = max(procurement.HORIZON, self._days(view))
        last = view.day + ahead
        coming = [order for order in view.purchases if order.due <= last]
        self._observe(view, coming)
        taken = procurement.quotes_to_take(view)
        units = parts.demand(self.demand_predictor, view, self._demand.units(ahead))
        coming += map(procurement.order_of, taken)
        arrivals = self._market.arrivals(view.day, coming, len(units))
        position = self._position(view, units, arrivals)
        curves = self._product_curves(view)
        day = self._day(view, units, arrivals, curves, product_costs(view, position))
        bids = self.bid(day)
        priced = zip(indexed(view.rfqs).by_id, bids.prices[: len(view.rfqs)].tolist(), strict=False)
        offers = {number: price for number, price in priced if price >= 0}  # NaN is no offer
        offers, planned = self._offer_and_plan(view, day, units, bids, offers)
        inquiries = self._stop_loss.limit(view, procurement.inquiries(view, position, self._market))
        return ScmDecision(
            offers,
            parts.inquiries(self.buyer, view, inquiries),
            [quote.id for quote in taken],
            batches_of(view, with_stock(view, position, planned)),
            orders_to_ship(view),
            {
                "demand": round(float(units[0].sum())),
                "planned_sales": round(float(position.sales[0].sum())),
                "margin": round(position.margin, 3),
                "costs": day.factory.costs.round().tolist(),
                "win_prices": curves.T.round().astype(int).tolist(),
            },
        )

    def bid(self, day: DayProblem) -> Bids:
        factory, orders, segments = day
        if self.bidder == "marginal":
            if self.window != "coarse":
                return marginal_bids(*day)
            return marginal_bids(factory, orders, *coarsen(segments))
        # These two see only today's RFQs, so the triangle keeps cycles for later ones.
        factory = replace(factory, capacity=triangle(factory.capacity))
        if self.bidder == "hillclimb":
            return hill_climb_bids(factory, orders, segments)
        try:
            return ilp_bids(factory, orders, segments)
        except TimeoutError:  # a live day is running out, and the ILP has found nothing
            return marginal_bids(factory, orders, segments)

    def _observe(self, view: ScmView, purchases: list[Order]) -> None:
        if not self._begun:  # the rules come with the first view
            self._demand = DemandFilter(view.rules, self.rng)
            self._plan = SalesPlan(view.rules.agents)
            self._begun = True
        self._demand.observe(view.day, view.rfqs)
        self._chances.observe(view.day, view.outcomes, view.prices)
        self._market.observe(view.day, view.quotes, purchases)
        going = self._market.going_prices(building_days(view))
        self._going = parts.costs(self.cost_predictor, view, going)
        self._plan.observe(view, PARTS @ self._going)

    def _ends(self, view: ScmView) -> Floats:
        """The curve of each of today's RFQs, as [(sure, never), RFQ]."""
        if self.win_predictor is None:
            _, products, _, dues, _, _ = indexed(view.rfqs).columns
            return self._chances.ends(products, dues - view.day)
        usual = ((rfq, self._chances.curve(view.day, rfq)) for rfq in view.rfqs)
        curves = [parts.win_curve(self.win_predictor, view, *pair) for pair in usual]
        return np.reshape(curves, (-1, 2)).T.copy()

    def _product_curves(self, view: ScmView) -> Floats:
        """Likewise by product, for the RFQs of later days."""
        if self.win_predictor is None:
            return self._chances.curves
        curves = [
            parts.win_curve(self.win_predictor, view, _typical(view, product), WinCurve(*usual))
            for product, usual in zip(PRODUCTS, self._chances.curves.T.tolist(), strict=True)
        ]
        return np.transpose(curves).copy()

    def _days(self, view: ScmView) -> int:
        longest = LONGEST_WINDOW if self.bidder == "marginal" and self.window != "17" else WINDOW
        return max(min(longest, building_days(view)), 1)

    def _position(self, view: ScmView, units: Floats, arrivals: Floats) -> Position:
        ahead, prices = slice(procurement.HORIZON), (self._going, self._market.usual_prices)
        sales = self._plan.sales(view, units[ahead])
        return position_of(view, sales, arrivals[ahead], *prices, self._plan.margin)

    def _day(
        self,
        view: ScmView,
        units: Floats,
        arrivals: Floats,
        curves: Floats,
        costs: Floats,
    ) -> DayProblem:
        days = self._days(view)
        arrivals = arrivals[:days].copy()
        arrivals[WINDOW:] = view.rules.factory_cycles  # there is time to buy whatever is needed
        columns = [planning.todays_segments(view, self._ends(view))]
        if self.bidder == "marginal":
            columns.append(planning.future_segments(view, curves, units[:days]))
        factory = planning.factory_of(view, arrivals, costs)
        return DayProblem(factory, planning.jobs_of(view), Segments(*columns))

    def _offer_and_plan(
        self, view: ScmView, day: DayProblem, units: Floats, bids: Bids, usual: dict[int, float]
    ) -> tuple[dict[int, float], Floats]:
        """Today's offers, and what to build tomorrow."""
        offers = usual
        if self.bid_optimiser is not None:
            costs = dict(zip(PRODUCTS, day.factory.costs.tolist(), strict=True))
            predicted = parts.BiddingDay(_todays_curves(view, day), costs, units)
            offers = parts.offers(self.bid_optimiser, view, predicted, usual)
        if self.scheduler == "bidder" and offers == usual:
            return offers, np.asarray(bids.schedule.production[0])
        curves = _todays_curves(view, day)
        offered = [rfq for rfq in view.rfqs if rfq.id in offers]
        jobs = [planning.offer_of(view, r, offers[r.id], curves[r.id]) for r in offered]
        # The bidder's plan is for its own offers, so other offers need a scheduler.
        method: Method = "greedy" if self.scheduler == "bidder" else self.scheduler
        future = _like_today(view, jobs)
        try:
            plan = schedule(method, day.factory, day.orders + jobs, self.rng, SCENARIOS, future)
        except TimeoutError:
            plan = schedule("greedy", day.factory, day.orders + jobs, self.rng)
        return offers, np.asarray(plan.production[0])


def _todays_curves(view: ScmView, day: DayProblem) -> dict[int, WinCurve]:
    pairs = zip(view.rfqs, day.segments, strict=False)
    return {rfq.id: WinCurve(segment.sure, segment.never) for rfq, segment in pairs}


def _typical(view: ScmView, product: int) -> Rfq:
    """A made-up RFQ of middling size and lead, with the highest reserve price."""
    rules = view.rules
    reserve = PRODUCTS[product].base_price * rules.rfq_reserve[1] // 100
    quantity, due = sum(rules.rfq_quantity) // 2, view.day + sum(rules.rfq_lead) // 2
    penalty = quantity * reserve * sum(rules.rfq_penalty) // 200
    return Rfq(0, product, quantity, due, penalty, reserve)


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
