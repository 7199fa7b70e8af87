"""Which offers become orders, and what future days bring (thesis, sections 5.4 and 5.5)."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from numpy.random import Generator

from optimizers.scm.problem import Factory, Job

# Each doubles the stochastic program.
MAX_UNCERTAIN = 10


class Scenario(NamedTuple):
    weight: float
    won: tuple[bool, ...]  # by job
    future: tuple[Job, ...] = ()  # the orders won on later days


class Future(NamedTuple):
    """The RFQs of the days to come. Ranges are uniform, and default to the thesis's table 5.2."""

    days: int = 1
    rfqs: int = 200  # a day, for any product alike
    lead: int = 1  # days from an RFQ to its due day
    price: tuple[float, float] = (1600, 2300)
    quantity: tuple[int, int] = (1, 20)
    penalty: tuple[float, float] = (0.05, 0.15)  # a day, as a fraction of the order's price
    probability: float = 0.5  # of winning one, on average


def all_scenarios(jobs: Sequence[Job]) -> list[Scenario]:
    """Every outcome, with its probability (5.20)."""
    if sum(0 < job.probability < 1 for job in jobs) > MAX_UNCERTAIN:
        raise ValueError(f"at most {MAX_UNCERTAIN} uncertain jobs can be enumerated")
    outcomes = [((True, job.probability), (False, 1 - job.probability)) for job in jobs]
    possible = [[outcome for outcome in pair if outcome[1] > 0] for pair in outcomes]
    return [
        Scenario(math.prod(chance for _, chance in drawn), tuple(won for won, _ in drawn))
        for drawn in product(*possible)
    ]


def sample_scenarios(
    factory: Factory,
    jobs: Sequence[Job],
    rng: Generator,
    count: int,
    future: Future | None = None,
    average: bool = False,
) -> list[Scenario]:
    """`count` draws, with equal ones merged. With `average`, future RFQs are all the mean one."""
    if count < 1:
        raise ValueError("there must be at least one scenario")
    won = (rng.random((count, len(jobs))) < [job.probability for job in jobs]).tolist()
    draws = Counter(
        (tuple(row), _future_orders(factory, future, rng, average) if future else ()) for row in won
    )
    return [Scenario(times / count, *draw) for draw, times in draws.items()]


def _future_orders(
    factory: Factory, future: Future, rng: Generator, average: bool
) -> tuple[Job, ...]:
    orders, products = [], len(factory.cycles)
    for day in range(1, min(future.days + 1, factory.horizon)):
        for i in range(future.rfqs):
            if rng.random() >= future.probability:
                continue
            if average:
                # A mean such as 10.5 is met by 10 and 11 in turn, for each product.
                sku, quantity = i % products, (sum(future.quantity) + i // products % 2) // 2
                price, rate = sum(future.price) / 2, sum(future.penalty) / 2
            else:
                sku = int(rng.integers(products))
                quantity = int(rng.integers(*future.quantity, endpoint=True))
                price, rate = rng.uniform(*future.price), rng.uniform(*future.penalty)
            penalty = rate * price * quantity
            orders.append(Job(sku, quantity, day + future.lead, price, penalty, earliest=day + 1))
    return tuple(orders)
