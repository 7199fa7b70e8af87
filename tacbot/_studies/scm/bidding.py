"""A bidder alone in a market whose chances of winning it knows (thesis, 6.6.2 and 7.4.2)."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from optimizers.kernels.compiled import Floats
from optimizers.scm.problem import Schedule, Segment
from tacbot._studies.scm.plant import Books, Plant
from tacbot._studies.scm.rfqs import Rfq

# From the day's number and its RFQs to a price for each, and a schedule for the plant's orders.
Bidder = Callable[[int, Sequence[Segment]], tuple[Floats, Schedule]]


@dataclass(frozen=True)
class Played:
    books: Books
    milliseconds: float  # of the processor on the median day, which no compiling can lengthen


def play(plant: Plant, bidder: Bidder, market: Iterable[tuple[Sequence[Rfq], float]]) -> Played:
    """A day of `market` is its RFQs, and the share of the reserve price that is sure to win."""
    seconds = []
    for day, (rfqs, sure) in enumerate(market):
        segments = [_segment(rfq, sure) for rfq in rfqs]
        started = time.process_time()
        prices, schedule = bidder(day, segments)
        seconds.append(time.process_time() - started)
        plant.ship(schedule.ships)
        if len(schedule.production):
            plant.build(schedule.production[0])
        offers = zip(rfqs, segments, prices.tolist(), strict=True)
        plant.next_day(rfq.order(bid) for rfq, odds, bid in offers if rfq.luck < odds.chance(bid))
    return Played(plant.books, 1000 * median(seconds))


def _segment(rfq: Rfq, sure: float) -> Segment:
    top = rfq.reserve
    return Segment(rfq.product, rfq.quantity, rfq.lead, sure * top, top, top, rfq.penalty)
