"""A recorded Travel game, rebuilt from its events."""

from collections.abc import Iterable, Iterator, Sequence

from rich.table import Table

from optimizers.travel.score import score
from protocol.journal import Recording
from protocol.travel.bids import Bid, describe
from protocol.travel.decisions import check_decision
from protocol.travel.events import Decided, Event, Placed, Rejected, Removed, Scored, seats_named
from protocol.travel.ledger import Ledger
from protocol.travel.orders import Order, plan_orders
from protocol.travel.view import TravelStrategy, TravelView
from tacbot._replay import Replay, check_seats
from tacbot._results import SeatResult, SecondOpinion, TravelResult, Verification
from tacbot._travel import tables, verification
from tacbot._travel.faults import check_record, faults_of, rules_of
from tacbot._travel.story import story

# An original log rounds every price, so a cost can be a little off.
CENT = 0.01


def seat_results(names: Sequence[str], scores: Iterable[Scored]) -> list[SeatResult]:
    return [TravelResult(names[s.seat], s.score, s.utility, s.cost, s.penalty) for s in scores]


class TravelReplay(Replay):
    csv_columns = tables.COLUMNS

    def __init__(self, recording: Recording[Event]) -> None:
        check_record(recording)
        check_seats(recording, seats_named)
        super().__init__(recording, rules_of(recording))
        recording.problems += faults_of(recording)
        self.ledger = Ledger(len(self.names))
        for event in recording.events:
            self.ledger.apply(event)
        views = (self.ledger.view(seat, self.rules.length) for seat in range(len(self.names)))
        self.scores = [score(seat, view) for seat, view in enumerate(views)]
        self.results = seat_results(self.names, self.scores)
        self.wrong_scores = list(self._compare_scores())

    def story(self, seat: int) -> list[Table]:
        return story(self, seat)

    def rerun(self) -> Verification:
        return verification.rerun(self)

    def csv_rows(self, names: Sequence[str]) -> Iterator[tuple[str, Sequence[object]]]:
        return (row for event in self.recording.events for row in tables.rows_of(event, names))

    def second_opinions(self, seat: int, strategy: TravelStrategy) -> Iterator[SecondOpinion]:
        for view, actual in decisions(self.recording, seat):
            wishes = check_decision(strategy.decide(view), view)
            would, notices = plan_orders(wishes.bids, view, view)
            did, instead = ({str(good): bid for good, bid in sorted(o)} for o in (actual, would))
            yield SecondOpinion(view.time, did, instead, wishes.refusals + notices)

    def describe(self, action: Bid) -> str:
        return describe(action) if action else "withdraw"

    def _compare_scores(self) -> Iterator[str]:
        for line, told in zip(self.recording.lines, self.recording.events, strict=True):
            if not isinstance(told, Scored):
                continue
            ours = self.scores[told.seat]
            for part in ("score", "utility", "cost", "penalty"):
                if abs(getattr(told, part) - getattr(ours, part)) > CENT:
                    yield (
                        f"Line {line} gives {self.names[told.seat]} a {part} of "
                        f"{getattr(told, part):.2f}, but its trades give {getattr(ours, part):.2f}."
                    )
                    break


def decisions(recording: Recording[Event], seat: int) -> list[tuple[TravelView, list[Order]]]:
    """What the seat saw at each decision, and the orders that it then sent.

    A server does not see a remote agent decide, so there each second with a bid counts as one.
    """
    marked = any(isinstance(event, Decided) and event.seat == seat for event in recording.events)
    ledger, length = Ledger(len(recording.header.seats)), rules_of(recording).length
    found: list[tuple[TravelView, list[Order]]] = []
    for event in recording.events:
        if isinstance(event, Decided | Placed | Rejected | Removed) and event.seat == seat:
            expiry = isinstance(event, Removed) and event.why == "expired"
            new_second = not found or int(event.time) > int(found[-1][0].time)
            begins = isinstance(event, Decided) if marked else new_second and not expiry
            if begins and event.time < length:
                found.append((ledger.view(seat, event.time), []))
            if found and isinstance(event, Placed | Rejected):
                found[-1][1].append(Order(event.good, event.points))
            elif found and isinstance(event, Removed) and event.why == "withdrawn":
                found[-1][1].append(Order(event.good, ()))
        ledger.apply(event)
    return found
