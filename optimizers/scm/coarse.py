"""MB-Coarse: the far future in ever larger chunks of days (thesis, section 7.4.1)."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence

from optimizers.scm.problem import Segment

GROWTH = 1.8


def coarsen(segments: Sequence[Segment], window: int = 17) -> tuple[list[Segment], list[float]]:
    """Segments and their unit sizes, for `marginal_bids`.

    Today's RFQs and all that is due within `window` days come first, unchanged and in order. The
    rest are merged by product, in chunks of 2, 3, 6, 10, 19... due days.
    """
    starts, last = [window], max((segment.due for segment in segments), default=0)
    while starts[-1] <= last:
        starts.append(starts[-1] + round(GROWTH ** len(starts)))
    kept, chunks = [], defaultdict(list)
    for segment in segments:
        if segment.due < window or segment.earliest <= 1:
            kept.append(segment)
        elif segment.demand > 0:
            chunks[bisect_right(starts, segment.due), segment.product].append(segment)
    days = [float(min(starts[chunk], last + 1) - starts[chunk - 1]) for chunk, _ in chunks]
    merged = [_merge(members, starts[chunk] > last) for (chunk, _), members in chunks.items()]
    return kept + merged, [1.0] * len(kept) + days


def _merge(chunk: list[Segment], final: bool) -> Segment:
    """Due on the median day, at prices weighted by demand.

    The final chunk is due on its last day, or nothing built in its second half could be sold.
    """
    demand = sum(segment.demand for segment in chunk)
    return Segment(
        chunk[0].product,
        demand,
        sorted(segment.due for segment in chunk)[-1 if final else (len(chunk) - 1) // 2],
        sum(segment.sure * segment.demand for segment in chunk) / demand,
        sum(segment.never * segment.demand for segment in chunk) / demand,
        sum(segment.reserve * segment.demand for segment in chunk) / demand,
        sum(segment.penalty for segment in chunk),
        min(segment.earliest for segment in chunk),
    )
