"""Plays a recorded game again from its random draws and its agents' messages, and compares.

Where a supplier's answer differs, the recorded one goes out, so one mismatch does not spread.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from local_server.scm.engine.engine import ScmEngine
from local_server.scm.engine.world import Terms
from protocol.scm import events
from protocol.scm.catalog import LINES
from protocol.scm.events import Event
from protocol.scm.rows import Offer, Rfq

ANSWERS = "supplier answers"
_PAYMENTS = {
    "revenue": "customer payments",
    "components": "supplier payments",
    "penalties": "penalties",
    "storage": "storage charges",
    "interest": "interest payments",
}
# A kind of fact, the seat that it concerns (None for all), and its values.
Fact = tuple[str, int | None, object]


@dataclass
class Agreement:
    checked: Counter[str] = field(default_factory=Counter)  # by kind of fact
    wrong: Counter[str] = field(default_factory=Counter)
    first: dict[str, str] = field(default_factory=dict)  # each kind's first difference, in words

    def differ(self, day: int, fact: Fact, recorded: bool) -> None:
        kind, seat, values = fact
        whose = "" if seat is None else f" of seat {seat}"
        verb = "are recorded with" if recorded else "should have"
        self.first.setdefault(kind, f"On day {day} the {kind}{whose} {verb} {values}")


class RecordedWorld:
    def __init__(self, started: events.Started, agreement: Agreement, quirks: bool) -> None:
        self.rates, self.quirks, self._agreement = started.rates, quirks, agreement
        self._capacities: Sequence[int] = [started.rules.line_capacity] * len(LINES)
        self._rfqs: Sequence[Rfq] = ()
        self._orders: dict[tuple[int, int], int] = {}
        self.offers: dict[tuple[int, str, int], list[Offer]] = {}
        self._spare_id = 0
        self.asked: Counter[tuple[int, str, int]] = Counter()  # how often yesterday's RFQ ids came

    def load(self, today: list[Event]) -> None:
        self._rfqs, self._orders, self.offers = (), {}, defaultdict(list)
        for event in today:
            if isinstance(event, events.Capacities) and len(event.lines) == len(LINES):
                self._capacities = [max(capacity, 1) for capacity in event.lines]
            elif isinstance(event, events.Requested):
                self._rfqs = event.rfqs
            elif isinstance(event, events.Awarded):
                self._orders |= {(event.seat, offer): order for order, offer in event.orders}
            elif isinstance(event, events.Offered):
                for offer in event.offers:
                    self.offers[event.seat, event.supplier, offer.rfq].append(offer)

    def capacities(self, day: int) -> Sequence[int]:
        return self._capacities

    def customer_rfqs(self, day: int) -> Sequence[Rfq]:
        return self._rfqs

    def award(self, day: int, tied: Sequence[tuple[int, int]]) -> tuple[int, int]:
        for place, pair in enumerate(tied):
            if pair in self._orders:
                return place, self._orders[pair]
        self._spare_id -= 1
        return 0, self._spare_id

    def issue(
        self, day: int, seat: int, supplier: str, rfq: int, terms: list[Terms]
    ) -> list[Offer]:
        waiting = self.offers[seat, supplier, rfq]
        # Where an agent gave two RFQs one id, only our own answer tells whose offers are whose.
        count = len(terms) if self.asked[seat, supplier, rfq] > 1 else 2
        recorded = [waiting.pop(0) for _ in range(min(len(waiting), count))]
        self._agreement.checked[ANSWERS] += 1
        ours, theirs = terms, [offer[2:] for offer in recorded]
        if ours != theirs:
            self._agreement.wrong[ANSWERS] += 1
            words = f"{ours} from {supplier} (price, day, units) for RFQ {rfq}, not {theirs}"
            self._agreement.differ(day, (ANSWERS, seat, words), recorded=False)
        return recorded


def verify(recorded: list[Event], quirks: bool = False) -> Agreement:
    started, agreement = recorded[0], Agreement()
    assert isinstance(started, events.Started)
    world = RecordedWorld(started, agreement, quirks)
    engine = ScmEngine(0, started.rules, world)
    days = [(day, list(today)) for day, today in groupby(recorded, key=lambda event: event.day)]
    if not any(isinstance(event, events.Ended) for event in recorded):
        days.pop()  # the record stops somewhere in this day
    for day, today in days:
        world.load(today)
        engine.advance(day)
        world.asked.clear()
        for event in today:
            if isinstance(event, events.Sent):
                engine.receive(event)
            if isinstance(event, events.SentRfqs):
                world.asked.update((event.seat, event.supplier, rfq.id) for rfq in event.rfqs)
        for (seat, supplier, rfq), unasked in world.offers.items():
            if unasked:
                agreement.checked[ANSWERS] += 1
                agreement.wrong[ANSWERS] += 1
                agreement.differ(day, (ANSWERS, seat, f"RFQ {rfq} to {supplier}"), recorded=True)
        _compare(day, today, engine.take_events(), agreement)
    return agreement


def _compare(day: int, recorded: list[Event], computed: list[Event], agreement: Agreement) -> None:
    theirs, ours = (Counter(f for e in side for f in _facts(e)) for side in (recorded, computed))
    agreement.checked.update(kind for kind, _, _ in theirs.elements())
    missing, extra = theirs - ours, ours - theirs
    for facts in (missing, extra):
        for fact in facts:
            agreement.differ(day, fact, recorded=facts is missing)
    agreement.wrong += Counter(f[0] for f in missing.elements()) | Counter(f[0] for f in extra)


def _facts(event: Event) -> Iterator[Fact]:
    match event:
        case events.Booked():
            for order, amount in event.entries:
                yield _PAYMENTS[event.account], event.seat, f"{amount} (order {order})"
        case events.BankStatus():
            yield "balances", event.seat, event.balance
        case events.FactoryStatus():
            stock = tuple(sorted(map(tuple, event.stock)))
            yield "factory statuses", event.seat, (round(event.utilization, 4), stock)
        case events.Delivered():
            yield from (("supplier deliveries", event.seat, line) for line in event.deliveries)
        case events.Awarded():
            yield from (("customer orders", event.seat, order) for order in event.orders)
        case events.PriceReport():
            yield from (("price reports", None, row) for row in event.prices)
        case events.MarketReport():
            rows = (*event.products, *event.components, *event.lines)
            yield from (("market reports", None, row) for row in rows if any(row[1:]))
