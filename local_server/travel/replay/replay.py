"""A recorded Travel game, rebuilt from its events. What only an option needs is imported late."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from rich.table import Table

from local_server.replay.replay import Replay
from local_server.travel.replay import csv_rows, hindsight
from local_server.travel.replay.causes import CAUSES
from local_server.travel.replay.problems import (
    check_dealt,
    check_record,
    is_dealt,
    is_finished,
    problems_of,
    rules_of,
)
from local_server.travel.replay.summary import summary
from optimizers.travel.score import score
from protocol.journal import Recording
from protocol.results import SeatResult, SecondOpinion, Verification
from protocol.travel.bids import Bid, describe
from protocol.travel.events import Event, Notice, Scored
from protocol.travel.results import seat_results
from protocol.travel.rules import Rules
from protocol.travel.state import Ledger
from protocol.travel.view import TravelStrategy, TravelView

# An original log rounds every price, so a cost can be a little off.
CENT = 0.01


class TravelReplay(Replay[TravelView, Event, Rules]):
    csv_headings = csv_rows.HEADINGS
    causes = CAUSES
    hindsight_basis, decimals = hindsight.BASIS, 2

    def __init__(self, recording: Recording[Event]) -> None:
        check_record(recording)
        super().__init__(recording, rules_of(recording), is_finished(recording))
        recording.problems += problems_of(recording)
        self.ledger = Ledger(len(self.names))
        for event in recording.events:
            self.ledger.apply(event)
        views = (self.ledger.view(seat, self.rules.length) for seat in range(len(self.names)))
        self.scores = [
            score(seat, view) if view.clients else Scored(view.time, seat, 0, 0.0, 0, 0.0)
            for seat, view in enumerate(views)
        ]
        self.wrong_scores = list(self._compare_scores())

    @cached_property
    def results(self) -> list[SeatResult]:
        return seat_results(self.names, self.scores)

    @cached_property
    def realised(self) -> hindsight.Realised:
        return hindsight.realised_prices(self.recording.events, self.rules)

    @cached_property
    def best_trips(self) -> list[hindsight.Trips]:
        seats = zip(self.ledger.accounts, self.scores, strict=True)
        return [hindsight.best_trips(a.clients, s, self.realised, self.rules) for a, s in seats]

    def score_and_losses(self, seat: int) -> tuple[float, dict[str, float]]:
        account, scored, best = self.ledger.accounts[seat], self.scores[seat], self.best_trips[seat]
        return scored.score, hindsight.losses(account, scored, best, self.realised, self.rules)

    def market_and_seats(self) -> dict[str, object]:
        from local_server.travel.replay.page_data import market_and_seats

        check_dealt(self.recording)
        best = self.best_trips if self.finished else None
        return market_and_seats(self.recording, self.ledger, self.realised, best)

    def summary(self, seat: int) -> list[Table]:
        dealt = is_dealt(self.recording)
        return summary(self.recording, self.ledger, self.scores, seat) if dealt else []

    def notices(self, seat: int) -> list[tuple[float, str]]:
        notices = (event for event in self.recording.events if isinstance(event, Notice))
        return [(notice.time, notice.text) for notice in notices if notice.seat == seat]

    def rerun(self) -> Verification:
        from local_server.travel.replay.verification import rerun

        return rerun(self.recording)

    def csv_rows(self, names: Sequence[str]) -> Iterator[tuple[str, Sequence[object]]]:
        return (row for event in self.recording.events for row in csv_rows.rows_of(event, names))

    def second_opinions(self, seat: int, strategy: TravelStrategy) -> Iterator[SecondOpinion]:
        from local_server.travel.replay.second_opinions import second_opinions

        check_dealt(self.recording)
        return second_opinions(self.recording, seat, strategy)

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
