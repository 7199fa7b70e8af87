"""The customers' requests, each with the luck that settles it for every method alike."""

from typing import NamedTuple

from numpy.random import Generator

from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.problem import Job
from protocol.scm.catalog import PRODUCTS
from tacbot._studies.scm.settings import Trade


class DrawnRfq(NamedTuple):
    product: int
    quantity: int
    lead: int  # days until it is due
    reserve: float  # a unit
    penalty: float  # a day, for the whole order
    luck: float  # an offer wins if its chance is above this

    def order(self, price: float) -> Job:
        return Job(self.product, self.quantity, self.lead, price, self.penalty)


def draw_rfqs(
    rng: Generator, trade: Trade, products: Ints, reserves: Floats, lead: tuple[int, int]
) -> list[DrawnRfq]:
    count = len(products)
    quantities = rng.integers(*trade.quantity, count, endpoint=True)
    leads = rng.integers(*lead, count, endpoint=True)
    penalties = rng.uniform(*trade.penalty, count) / 100 * quantities * reserves
    columns = products, quantities, leads, reserves, penalties, rng.random(count)
    return list(map(DrawnRfq, *(column.tolist() for column in columns)))


def uniform_rfqs(
    rng: Generator, trade: Trade, count: int, price: tuple[int, int], lead: tuple[int, int]
) -> list[DrawnRfq]:
    """For any product at any price in the range (tables 5.2 and 6.1)."""
    products, reserves = rng.integers(len(PRODUCTS), size=count), rng.uniform(*price, count)
    return draw_rfqs(rng, trade, products, reserves, lead)
