"""A seat's strategy behind a guard: it is timed, and a failure costs it that turn alone."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

from protocol.results import Fault, FaultKind
from protocol.strategy import NoDecision, Strategy
from tacbot._workers.jobs import Forfeit, Listener, Turn

MAX_TEXT = 8000


@dataclass
class Guard:
    name: str
    seed: int
    seat: int
    tell: Listener
    time_of: Callable[[Any], float]  # a view's, on the game's clock
    strategy: Strategy[Any, object]
    clock: Callable[[], float] = perf_counter
    faults: dict[FaultKind, Fault] = field(default_factory=dict)  # the first of each, with a count
    turns: int = 0
    thinking: float = 0.0
    longest: float = 0.0

    def decide(self, view: object) -> object:
        self.turns += 1
        self.tell(Turn(self.seat, self.turns, time := self.time_of(view)))
        started = self.clock()
        try:
            return self.strategy.decide(view)
        except (Exception, SystemExit) as error:
            self.raised(time, error)
            return error
        finally:
            spent = self.clock() - started
            self.thinking, self.longest = self.thinking + spent, max(self.longest, spent)

    def give_up(self, forfeit: Forfeit, idle: Strategy[Any, object]) -> NoDecision:
        self.faults[forfeit.fault.kind], self.strategy = forfeit.fault, idle
        return NoDecision(f"the strategy {forfeit.fault.kind}, and is out of the game")

    def raised(self, time: float, error: BaseException, kind: FaultKind = "raised") -> None:
        first = kind not in self.faults
        self.note(kind, time, _users_traceback(error) if first else "")
        if first:
            self.tell(self.faults[kind])

    def note(self, kind: FaultKind, time: float, text: str) -> None:
        if first := self.faults.get(kind):
            self.faults[kind] = replace(first, count=first.count + 1)
        else:
            storable = text[-MAX_TEXT:].encode(errors="backslashreplace").decode()
            self.faults[kind] = Fault(self.name, kind, self.seed, self.seat, time, storable)


def _users_traceback(error: BaseException) -> str:
    """Without the frames that led to the user's code."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith("tacbot."):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
