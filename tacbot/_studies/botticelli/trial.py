"""A trial of section 6.6.2: one bidder for 20 days, planning as if there were no end."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

from msgspec import Meta

from optimizers.kernels.compiled import Floats
from optimizers.scm.bidding_ilp import ilp_bids
from optimizers.scm.greedy import greedy_schedule
from optimizers.scm.hill_climb import Scheduler, hill_climb_bids, triangle
from optimizers.scm.problem import Bids, Schedule, Segment
from optimizers.scm.scheduling_ilp import ilp_schedule
from protocol.chance import stream
from tacbot._studies.scm.bidding import play
from tacbot._studies.scm.manufacturer import Manufacturer
from tacbot._studies.scm.rfqs import DrawnRfq, uniform_rfqs
from tacbot._studies.scm.settings import DollarRange, Lead, Percent, Rfqs, Trade, Trials, check_size
from tacbot._studies.scm.totals import Totals

Method = Literal["HG", "HE", "EB"]


class Settings(Trade, frozen=True):
    trials: Annotated[Trials, "for each bidder"] = 500
    days: Annotated[int, Meta(ge=1, le=220), "in a trial"] = 20
    rfqs: Annotated[Rfqs, "a day"] = 300
    reserve: Annotated[DollarRange, "the price of one PC that never wins"] = (1600, 2300)
    sure: Annotated[int, Meta(ge=0, le=99), "the % of the reserve that always wins"] = 50
    lead: Annotated[tuple[Lead, Lead], "days until an RFQ is due"] = (3, 12)
    first_orders: Annotated[int, Meta(ge=0, le=1000), "held on the first day"] = 150
    first_price: Annotated[Percent, "of those, in % of the reserve"] = 75
    horizon: Annotated[Lead, "days of production in a plan"] = 10
    triangle: Annotated[bool, "plans keep cycles back for later RFQs"] = True
    step: Annotated[float, Meta(ge=0.01, le=100), "of the hill climbers, in % of the reserve"] = 1.0
    stock_first: Annotated[bool, "the climbers keep stock for orders, unlike the thesis's"] = False
    prices: Annotated[int, Meta(ge=1, le=50), "that EB weighs for an RFQ"] = 10
    late_offers: Annotated[bool, "EB may plan to fill an offer late"] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size(300_000, rfqs=self.rfqs, prices=self.prices, horizon=self.horizon)


def bid(seed: int, number: int, settings: Settings, method: Method) -> Totals:
    def draw(source: str, count: int) -> list[DrawnRfq]:
        rng = stream(seed, source, number)
        return uniform_rfqs(rng, settings, count, settings.reserve, settings.lead)

    first = draw("first orders", settings.first_orders)
    orders = (rfq.order(rfq.reserve * settings.first_price / 100) for rfq in first)
    maker = Manufacturer(settings, orders)
    days = (draw(f"rfqs of day {day}", settings.rfqs) for day in range(settings.days))
    market = ((rfqs, settings.sure / 100) for rfqs in days)
    return play(maker, partial(_decide, maker, settings, method), market).totals


def _decide(
    maker: Manufacturer, settings: Settings, method: Method, _day: int, rfqs: Sequence[Segment]
) -> tuple[Floats, Schedule]:
    factory = maker.factory(settings.horizon)
    if settings.triangle:
        factory = replace(factory, capacity=triangle(factory.capacity))
    day = factory, maker.orders, rfqs
    if method == "EB":
        bids: Bids = ilp_bids(*day, settings.prices, settings.gap, settings.late_offers)
    else:
        expected: Scheduler = partial(ilp_schedule, gap=settings.gap)
        scheduler = greedy_schedule if method == "HG" else expected
        bids = hill_climb_bids(*day, scheduler, settings.step / 100, settings.stock_first)
    return bids.prices, bids.schedule
