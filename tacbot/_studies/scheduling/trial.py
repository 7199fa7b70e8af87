"""A trial of section 5.6: RFQs that are due tomorrow, each with its own chance of being won."""

from typing import Annotated

from msgspec import Meta

from optimizers.scm.problem import Job
from optimizers.scm.scenarios import Future
from optimizers.scm.scheduling import Method, schedule
from protocol.chance import stream
from tacbot._studies.scm.manufacturer import Manufacturer
from tacbot._studies.scm.rfqs import uniform_rfqs
from tacbot._studies.scm.settings import DollarRange, Rfqs, Trade, Trials, check_size
from tacbot._studies.scm.totals import Totals

# Each RFQ's chance is uniform from 0 to 1.
MEAN_CHANCE = 0.5


class Settings(Trade, frozen=True):
    trials: Annotated[Trials, "of two days; the thesis gives no number"] = 100
    long_trials: Annotated[Trials, "of three days"] = 100
    rfqs: Annotated[Rfqs, "a day"] = 200
    price: Annotated[DollarRange, "of one PC"] = (1600, 2300)
    scenarios: Annotated[int, Meta(ge=1, le=200), "that SAA samples"] = 30
    future_rfqs: Annotated[Rfqs, "a day, as SAA foresees them"] = 200

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size(60_000, rfqs=self.rfqs, scenarios=self.scenarios)
        check_size(60_000, future_rfqs=self.future_rfqs, scenarios=self.scenarios)


def scheduled(seed: int, number: int, settings: Settings, days: int, method: Method) -> Totals:
    """Each morning it ships the best orders that it has the stock for, and then plans."""
    maker, market = Manufacturer(settings), draw_days(seed, number, settings, days)
    low, high = settings.penalty
    ranges = settings.price, settings.quantity, (low / 100, high / 100)
    future = Future(days, settings.future_rfqs, 1, *ranges, MEAN_CHANCE)
    for day, (offers, won) in enumerate(market):
        rng = stream(seed, f"scenarios of day {day}", number)
        factory, jobs = maker.factory(len(market) - day), [*maker.orders, *offers]
        plan = schedule(method, factory, jobs, rng, settings.scenarios, future, settings.gap)
        maker.build(plan.production[0])
        maker.next_day(won)
        maker.ship(schedule("sp", maker.factory(0), maker.orders, rng, gap=0).ships)
    return maker.cancel_all()


def foreseen(seed: int, number: int, settings: Settings, days: int) -> Totals:
    """One plan, made in the knowledge of which RFQs will become orders."""
    maker, market = Manufacturer(settings), draw_days(seed, number, settings, days)
    maker.orders = [
        order._replace(due=day + order.due, earliest=day + 1)
        for day, (_, won) in enumerate(market)
        for order in won
    ]
    unused = stream(seed, "foresight", number)
    plan = schedule("sp", maker.factory(len(market)), maker.orders, unused, gap=settings.gap)
    ships = plan.ships
    for day, production in enumerate(plan.production, 1):
        maker.build(production)
        maker.next_day()
        maker.ship(ships - day)
        ships = ships[ships != day]
    return maker.cancel_all()


def draw_days(
    seed: int, number: int, settings: Settings, days: int
) -> list[tuple[list[Job], list[Job]]]:
    """For each day but the last, its offers and the orders that they bring."""
    market = []
    for day in range(days - 1):
        rng = stream(seed, f"rfqs of day {day}", number)
        rfqs = uniform_rfqs(rng, settings, settings.rfqs, settings.price, lead=(1, 1))
        orders = [rfq.order(rfq.reserve) for rfq in rfqs]
        drawn = list(zip(rfqs, orders, rng.random(len(rfqs)).tolist(), strict=True))
        offers = [order._replace(probability=chance, earliest=1) for _, order, chance in drawn]
        market.append((offers, [order for rfq, order, chance in drawn if rfq.luck < chance]))
    return market
