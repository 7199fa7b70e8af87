"""The replay driver: rebuilds a recorded game from its events."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from optimizers.travel.score import score
from protocol.errors import BadInput, did_you_mean
from protocol.journal import Recording
from protocol.travel.decisions import check_decision
from protocol.travel.events import Decided, Event, Placed, Rejected, Removed, Scored
from protocol.travel.ledger import Ledger
from protocol.travel.orders import Order, plan_orders
from protocol.travel.view import TravelStrategy, TravelView
from tacbot._recordings import open_recording, rules_of
from tacbot._results import GameResult, seat_results

# An original log rounds every price, so a cost can be a little off.
CENT = 0.01


def replay(path: str | PathLike[str]) -> GameResult:
    """Recompute the scores of a journal or an original log, as `tacbot replay` does."""
    return Replay(open_recording(Path(path))).result


class Replay:
    """A recorded game at its end."""

    def __init__(self, recording: Recording[Event]) -> None:
        self.recording, self.names = recording, recording.header.seats
        self.rules = rules_of(recording)
        self.ledger = Ledger(len(self.names))
        for event in recording.events:
            self.ledger.apply(event)
        views = (self.ledger.view(seat, self.rules.length) for seat in range(len(self.names)))
        self.scores = [score(seat, view) for seat, view in enumerate(views)]
        self.wrong_scores = list(self._compare_scores())
        self.result = GameResult(
            recording.header.seed,
            recording.path,
            seat_results(self.names, self.scores),
            (*recording.problems, *self.wrong_scores),
        )

    def find_seat(self, wanted: str | None) -> int:
        """A seat by its agent's name or its number. The default is the first."""
        if wanted is None:
            return 0
        lowered = [name.lower() for name in self.names]
        if wanted in self.names:
            return self.names.index(wanted)
        if wanted.lower() in lowered:
            return lowered.index(wanted.lower())
        if wanted in map(str, range(len(self.names))):
            return int(wanted)
        raise BadInput(
            f'No seat is "{wanted}".{did_you_mean(wanted, self.names)} '
            f"Give a number from 0 to {len(self.names) - 1}, or an agent's name."
        )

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


@dataclass(frozen=True)
class SecondOpinion:
    """One of a seat's decisions, beside what another strategy would have done."""

    time: float
    actual: list[Order]
    would: list[Order]
    notices: list[str]


def second_opinions(
    recording: Recording[Event], seat: int, strategy: TravelStrategy
) -> Iterator[SecondOpinion]:
    for view, actual in decisions(recording, seat):
        wishes = check_decision(strategy.decide(view), view)
        would, notices = plan_orders(wishes.bids, view, view)
        yield SecondOpinion(view.time, sorted(actual), sorted(would), wishes.refusals + notices)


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
