"""A recorded SCM game, rebuilt from its events."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import TYPE_CHECKING

from msgspec.structs import replace

from local_server.replay.replay import Replay
from local_server.scm.replay import csv_rows, hindsight
from local_server.scm.replay.causes import CAUSES
from local_server.scm.replay.dealings import Dealings
from local_server.scm.replay.page_data import market_and_seats
from local_server.scm.replay.problems import check_record
from local_server.scm.replay.settled import settled
from local_server.scm.replay.summary import summary
from local_server.scm.replay.tables import Tables
from protocol.errors import BadInput
from protocol.journal import Recording
from protocol.results import SeatResult, SecondOpinion, Verification
from protocol.scm import events
from protocol.scm.decisions import messages_of
from protocol.scm.events import Account, Event
from protocol.scm.results import accounts_of, result_of
from protocol.scm.rules import Rules
from protocol.scm.state import SeatState, deliver_to
from protocol.scm.view import ScmStrategy, ScmView

if TYPE_CHECKING:
    from rich.table import Table

# A few of the original's answers still differ from our model of it, most by a dollar or a unit.
LEAST_AGREEMENT = 0.995
_BUYING: set[type] = {events.SentRfqs, events.Offered, events.SentOrders}


class ScmReplay(Replay[ScmView, Event, Rules]):
    csv_headings = csv_rows.HEADINGS
    causes = CAUSES
    hindsight_basis, decimals = hindsight.BASIS, 0

    def __init__(self, recording: Recording[Event]) -> None:
        first = recording.events[0] if recording.events else None
        seats = len(recording.header.seats) if recording.header.viewpoint == "server" else None
        if not isinstance(first, events.Started) or seats not in (None, first.rules.agents):
            raise BadInput(
                f"{recording.path}: does not begin with the start of a game for its seats."
            )
        check_record(recording, tables := Tables(recording.events), first.rules.days)
        ended = events.Ended in tables.places
        super().__init__(recording, first.rules, ended)
        self._events = recording.events if ended else settled(recording.events)
        self._tables = tables if ended else Tables(self._events)
        self.accounts = self._add_up()
        if not ended:
            recording.problems.append(
                f"The record is cut short on day {recording.events[-1].day} of {self.rules.days}, "
                f"so the scores are the balances on the morning of day {self._events[-1].day}."
            )
        self.wrong_scores = [
            f"{self.names[told.seat]} is given {told.score:,} at {recording.place(index)}, "
            f"but its payments add up to {self.accounts[told.seat].total():,}."
            for index, told in zip(
                tables.places.get(events.Scored, ()), tables.events(events.Scored), strict=True
            )
            if told.score != self.accounts[told.seat].total()
        ]

    @cached_property
    def results(self) -> list[SeatResult]:
        return [result_of(*seat) for seat in zip(self.names, self._states, strict=True)]

    @cached_property
    def dealings(self) -> Dealings:
        return Dealings(len(self.names), self._tables)

    @cached_property
    def _realised(self) -> hindsight.Realised:
        whole = self.recording.header.viewpoint == "server"
        return hindsight.Realised(self._tables, self.dealings, self.rules, whole)

    @cached_property
    def _states(self) -> list[SeatState]:
        states = [SeatState() for _ in self.names]
        # No result depends on the lost offers, nor with the bank's entries on what was bought.
        left_out = _BUYING if events.Booked in self._tables.places else set()
        won = defaultdict[tuple[int, int], set[int]](set)
        for awarded in self._tables.events(events.Awarded):
            won[awarded.seat, awarded.day - 1].update(map(itemgetter(1), awarded.orders))
        for event in self._tables.merged(self._tables.places.keys() - left_out):
            if isinstance(event, events.SentOffers):
                ids = won[event.seat, event.day]
                event = replace(event, offers=tuple([one for one in event.offers if one[0] in ids]))
            deliver_to(states, event)
        return states

    def _add_up(self) -> list[Counter[Account]]:
        """With the bank's entries, the viewer can do without the seats' states, which are slow."""
        entries = self._tables.events(events.Booked)
        if not entries:
            return list(map(accounts_of, self._states))
        accounts = [Counter[Account]() for _ in self.names]
        for booked in entries:
            accounts[booked.seat][booked.account] += sum(map(itemgetter(1), booked.entries))
        return accounts

    def score_and_losses(self, seat: int) -> tuple[float, dict[str, float]]:
        return self.accounts[seat].total(), self._realised.losses(seat, self.accounts[seat])

    def rival_of(self, seat: int) -> int | None:
        """Every seat falls far short of the generous best, and mostly for the same cause."""
        others = (other for other in range(len(self.names)) if other != seat)
        return max(others, key=lambda other: self.accounts[other].total(), default=None)

    def market_and_seats(self) -> dict[str, object]:
        return market_and_seats(self._tables, self.dealings, self.accounts)

    def summary(self, seat: int) -> list[Table]:
        return summary(self, self._events, seat)

    def notices(self, seat: int) -> list[tuple[float, str]]:
        dropped = (event for event in self.recording.events if isinstance(event, events.Dropped))
        return [(notice.day, notice.text) for notice in dropped if notice.seat == seat]

    def csv_rows(self, names: Sequence[str]) -> Iterator[tuple[str, Sequence[object]]]:
        return csv_rows.rows_of(self._events, names)

    def rerun(self) -> Verification:
        from local_server.scm.replay.rerun import ANSWERS, verify

        if self.recording.header.viewpoint != "server":
            return _check_own_orders(self.recording)
        found = verify(self.recording.events, quirks=self.recording.original)
        checked = found.checked | found.wrong
        agreement = {kind: (count - found.wrong[kind], count) for kind, count in checked.items()}
        alike, answers = agreement.get(ANSWERS, (0, 0))
        excused = self.recording.original and alike >= LEAST_AGREEMENT * answers
        for kind, difference in found.first.items():
            if kind != ANSWERS or not excused:
                return Verification(False, f"{difference}.", agreement)
        message = "the agents' messages give the same orders, payments and stock"
        if alike < answers:
            message += (
                f", and {alike / answers:.2%} of the suppliers' answers. In a log of the "
                f"original server, {1 - LEAST_AGREEMENT:.1%} may differ"
            )
        return Verification(True, f"With the recorded draws, {message}.", agreement)

    def second_opinions(self, seat: int, strategy: ScmStrategy) -> Iterator[SecondOpinion]:
        for view, actual in _days(self.recording.events, seat):
            messages = messages_of(strategy.decide(view), view, seat, 0)
            notices = [event.text for event in messages if isinstance(event, events.Dropped)]
            yield SecondOpinion(view.day, _digest(actual, view), _digest(messages, view), notices)

    def describe(self, action: dict[str, int]) -> str:
        price = f" at {action['value'] / action['units']:,.0f}" if action["value"] else ""
        return f"{action['units']:,} units{price}"


def _days(recorded: Iterable[Event], seat: int) -> Iterator[tuple[ScmView, list[Event]]]:
    """What the seat saw each morning, and what it then sent."""
    state, view, sent = SeatState(), None, list[Event]()
    for event in recorded:
        if isinstance(event, events.Capacities) or getattr(event, "seat", seat) != seat:
            continue
        state.apply(event)
        if isinstance(event, events.Opened | events.Ended):
            if view is not None:
                yield view, sent
            view, sent = state.view() if isinstance(event, events.Opened) else None, []
        elif isinstance(event, events.Sent):
            sent.append(event)


def _digest(messages: Iterable[Event], view: ScmView) -> dict[str, dict[str, int]]:
    """The units in each kind of message, and their value where they have a price."""
    quotes = {(quote.supplier, quote.id): quote for quote in view.quotes}
    rows: list[tuple[str, int, int]] = []
    for event in messages:
        match event:
            case events.SentOffers():
                rows += [("offers", offer.quantity, offer.price) for offer in event.offers]
            case events.SentRfqs():
                rows += [("inquiries", rfq.quantity, 0) for rfq in event.rfqs]
            case events.SentOrders():
                taken = filter(None, (quotes.get((event.supplier, o.offer)) for o in event.orders))
                rows += [("purchases", quote.quantity, quote.price) for quote in taken]
            case events.SentProduction():
                rows += [("production", batch.quantity, 0) for batch in event.batches]
            case events.SentDeliveries():
                rows += [("deliveries", line.quantity, 0) for line in event.deliveries]
    units, values = Counter[str](), Counter[str]()
    for kind, quantity, price in rows:
        units[kind] += quantity
        values[kind] += quantity * price
    return {kind: {"units": count, "value": values[kind]} for kind, count in units.items() if count}


def _check_own_orders(recording: Recording[Event]) -> Verification:
    """The others' messages are unknown, so an order can only be held against the seat's offers."""
    offers: dict[int, set[int]] = {}
    orders = 0
    for index, event in enumerate(recording.events):
        if isinstance(event, events.Opened):
            offers[event.day] = set()
        elif isinstance(event, events.SentOffers):
            offers.setdefault(event.day, set()).update(offer.id for offer in event.offers)
        elif isinstance(event, events.Awarded) and event.day - 1 in offers:
            orders += len(event.orders)
            if any(order.offer not in offers[event.day - 1] for order in event.orders):
                place = recording.place(index)
                return Verification(False, f"An order at {place} answers no offer.")
    checked = f"all {orders} of its orders answer its offers"
    return Verification(True, f"One seat's journal cannot be re-run, but {checked}.")
