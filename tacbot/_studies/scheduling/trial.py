"""A trial of section 5.6: RFQs that are due tomorrow, each with its own chance of being won."""

from typing import Annotated

from msgspec import Meta

from optimizers.scm.problem import Job
from optimizers.scm.scheduling import Future, Method, schedule
from protocol.chance import stream
from tacbot._studies.scm.plant import Books, Plant
from tacbot._studies.scm.rfqs import uniform_rfqs
from tacbot._studies.scm.settings import Dollars, Rfqs, Trade, Trials, check_size

# Each RFQ's chance is uniform from 0 to 1.
MEAN_CHANCE = 0.5


class Settings(Trade, frozen=True):
    trials: Annotated[Trials, Meta(description="of two days; the thesis gives no number")] = 100
    long_trials: Annotated[Trials, Meta(description="of three days")] = 100
    rfqs: Annotated[Rfqs, Meta(description="a day")] = 200
    price: Annotated[tuple[Dollars, Dollars], Meta(description="of one PC")] = (1600, 2300)
    scenarios: Annotated[int, Meta(ge=1, le=200, description="that SAA samples")] = 30
    future_rfqs: Annotated[Rfqs, Meta(description="a day, as SAA foresees them")] = 200

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size(60_000, rfqs=self.rfqs, scenarios=self.scenarios)
        check_size(60_000, future_rfqs=self.future_rfqs, scenarios=self.scenarios)


def scheduled(seed: int, number: int, settings: Settings, days: int, method: Method) -> Books:
    """Each morning it ships the best orders that it has the stock for, and then plans."""
    plant, market = Plant(settings), draw_days(seed, number, settings, days)
    low, high = settings.penalty
    ranges = settings.price, settings.quantity, (low / 100, high / 100)
    future = Future(days, settings.future_rfqs, 1, *ranges, MEAN_CHANCE)
    for day, (offers, won) in enumerate(market):
        rng = stream(seed, f"scenarios of day {day}", number)
        factory, jobs = plant.factory(len(market) - day), [*plant.orders, *offers]
        plan = schedule(method, factory, jobs, rng, settings.scenarios, future, settings.gap)
        plant.build(plan.production[0])
        plant.next_day(won)
        plant.ship(schedule("sp", plant.factory(0), plant.orders, rng, gap=0).ships)
    return plant.cancel_all()


def foreseen(seed: int, number: int, settings: Settings, days: int) -> Books:
    """One plan, made in the knowledge of which RFQs will become orders."""
    plant, market = Plant(settings), draw_days(seed, number, settings, days)
    plant.orders = [
        order._replace(due=day + order.due, earliest=day + 1)
        for day, (_, won) in enumerate(market)
        for order in won
    ]
    unused = stream(seed, "foresight", number)
    plan = schedule("sp", plant.factory(len(market)), plant.orders, unused, gap=settings.gap)
    ships = plan.ships
    for day, production in enumerate(plan.production, 1):
        plant.build(production)
        plant.next_day()
        plant.ship(ships - day)
        ships = ships[ships != day]
    return plant.cancel_all()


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
