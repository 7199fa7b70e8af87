"""A bidder alone in a market whose chances of winning it knows (thesis, 6.6.2 and 7.4.2)."""

import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median

from msgspec import Struct, field

from optimizers.kernels.compiled import Floats
from optimizers.scm.problem import Schedule, Segment
from tacbot._studies.scm.manufacturer import Manufacturer
from tacbot._studies.scm.rfqs import DrawnRfq
from tacbot._studies.scm.totals import Totals

# From the day's number and its RFQs to a price for each, and a schedule for the orders.
Bidder = Callable[[int, Sequence[Segment]], tuple[Floats, Schedule]]


class Played(Struct, frozen=True):
    totals: Totals = field(name="books")  # as stored trials have it
    milliseconds: float  # of the processor on the median day, which no compiling can lengthen


def play(
    maker: Manufacturer, bidder: Bidder, market: Iterable[tuple[Sequence[DrawnRfq], float]]
) -> Played:
    """A day of `market` is its RFQs, and the share of the reserve price that is sure to win."""
    seconds = []
    for day, (rfqs, sure) in enumerate(market):
        segments = [_segment(rfq, sure) for rfq in rfqs]
        started = time.process_time()
        prices, schedule = bidder(day, segments)
        seconds.append(time.process_time() - started)
        maker.ship(schedule.ships)
        if len(schedule.production):
            maker.build(schedule.production[0])
        offers = zip(rfqs, segments, prices.tolist(), strict=True)
        maker.next_day(rfq.order(bid) for rfq, odds, bid in offers if rfq.luck < odds.chance(bid))
    return Played(maker.totals, 1000 * median(seconds))


def _segment(rfq: DrawnRfq, sure: float) -> Segment:
    top = rfq.reserve
    return Segment(rfq.product, rfq.quantity, rfq.lead, sure * top, top, top, rfq.penalty)
