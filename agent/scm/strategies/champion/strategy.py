"""The champion's day: predict, plan the season, then buy, build and bid at the plan's values."""

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from agent.scm.strategies.champion import bidding, factory_floor
from agent.scm.strategies.champion.buying import Buyer
from agent.scm.strategies.champion.buying_options import BuyingOptions
from agent.scm.strategies.champion.customers import Customers, SellingOptions
from agent.scm.strategies.champion.periods import periods_of
from agent.scm.strategies.champion.valuation import PlanOptions, SeasonPlanner
from agent.scm.strategies.procurement import order_of, quotes_to_take
from agent.scm.strategies.production import batches_of
from agent.scm.strategies.shipping import orders_to_ship
from agent.scm.strategies.stop_loss import StopLoss
from predictors.scm.columns import BASE, purchase_columns
from predictors.scm.rival_bids import RivalBids
from protocol.scm.view import ScmDecision, ScmView

# The journal gets the values of this ready day.
NOTED_DAY = 8


@dataclass
class Champion:
    """Plans the rest of the game each day, and buys and bids at the values that the plan gives."""

    game: ClassVar[str] = "scm"

    rng: np.random.Generator
    far_buying: bool = True  # order for any day of the game, not only the next 30
    holding_back: bool = True  # leave part of the far need to buy later
    wary: bool = True  # expect suppliers to be late
    foresight: bool = True  # expect PC prices to move
    stocking: bool = True  # build for stock, and keep some of it unsold
    long_shots: bool = True  # bid high where keen rivals may be absent
    _: KW_ONLY
    buying: BuyingOptions = BuyingOptions()
    selling: SellingOptions = SellingOptions()
    factory: factory_floor.FactoryOptions = factory_floor.FactoryOptions()
    plan: PlanOptions = PlanOptions()

    def __post_init__(self) -> None:
        self._planner, self._begun = SeasonPlanner(self.plan), False
        self._stop_loss = StopLoss(by_offers=True)  # it often waits for parts in the first weeks

    def decide(self, view: ScmView) -> ScmDecision:
        self._observe(view)
        taken, periods = quotes_to_take(view), periods_of(view)
        purchases = purchase_columns([*view.purchases, *map(order_of, taken)])
        arrivals = self._buyer.arrivals(view.day, purchases, periods.days)
        buyers = self._customers.traders(view, periods)
        sellers = self._buyer.traders(periods)
        plan = self._planner.plan(view, periods, arrivals, buyers, sellers)
        draft = factory_floor.after_orders(view, arrivals, self.wary, self.factory)
        if self.stocking:
            factory_floor.build_for_stock(view, draft, plan.sales, self.factory)
        values = plan.product_values.take(periods.of_day, axis=1)
        inquiries = self._buyer.inquiries(view, purchases, periods, plan)
        noted = min(NOTED_DAY, periods.days - 1)
        return ScmDecision(
            bidding.offers(
                view, self._rivals, values, draft, self.rng, self.selling, self.factory.caution
            ),
            self._stop_loss.limit(view, inquiries),
            [quote.id for quote in taken],
            batches_of(view, draft.built[:, 1]),
            orders_to_ship(view),
            {
                "demand": round(self._customers.demand(view.day)),
                "going_prices": (self._rivals.going * BASE).round().tolist(),
                "planned_sales": round(float(plan.sales.sum())),
                "product_values": values[:, noted].round().tolist(),
                "part_values": plan.part_values[:, noted].round().tolist(),
            },
        )

    def _observe(self, view: ScmView) -> None:
        if not self._begun:  # the rules come with the first view
            self._rivals = RivalBids(view.rules, self.long_shots)
            self._customers = Customers(
                view.rules, self.rng, self.foresight, self.stocking, self.selling
            )
            self._buyer = Buyer(
                view.rules, self.far_buying, self.holding_back, self.wary, self.buying
            )
            self._begun = True
        self._rivals.observe(view.day, view.outcomes, view.prices)
        self._customers.observe(view, self._rivals)
        self._buyer.observe(view)
