"""A seat's strategy behind a guard: it is timed, and a failure costs it that turn alone."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

from protocol.results import Fault, FaultKind
from protocol.strategy import NoDecision, Strategy
from protocol.terminal import storable
from tacbot._agents.agent_process import AgentFailed
from tacbot._agents.interpreter import users_traceback
from tacbot._agents.remote import Remote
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
        except AgentFailed as failure:
            self.raised(time, failure, failure.kind)
            return _instead_of_a_decision(failure)
        except (Exception, SystemExit) as error:
            self.raised(time, error)
            return error
        finally:
            spent = self.clock() - started
            self.thinking, self.longest = self.thinking + spent, max(self.longest, spent)

    def give_up(self, forfeit: Forfeit, idle: Strategy[Any, object]) -> NoDecision:
        self.faults[forfeit.fault.kind], self.strategy = forfeit.fault, idle
        return NoDecision(_out_of_the_game(forfeit.fault.kind))

    def finish(self, time: float) -> None:
        """Once the strategy is dismissed."""
        try:
            if isinstance(self.strategy, Remote):
                self.strategy.check_answers()
        except AgentFailed as failure:
            self.raised(time, failure, failure.kind)

    def raised(self, time: float, error: BaseException, kind: FaultKind = "raised") -> None:
        first = kind not in self.faults
        self.note(kind, time, _in_words(error) if first else "")
        if first:
            self.tell(self.faults[kind])

    def note(self, kind: FaultKind, time: float, text: str) -> None:
        if first := self.faults.get(kind):
            self.faults[kind] = replace(first, count=first.count + 1)
        else:
            kept = storable(text[-MAX_TEXT:])
            self.faults[kind] = Fault(self.name, kind, self.seed, self.seat, time, kept)


def _in_words(error: BaseException) -> str:
    return str(error) if isinstance(error, AgentFailed) else users_traceback(error)


def _instead_of_a_decision(failure: AgentFailed) -> NoDecision:
    """Its standard error stays out of the journal, which must repeat."""
    last = str(failure).rpartition("\n")[2].removesuffix(".")
    if failure.kind == "raised":
        return NoDecision(f"the strategy raised {last:.200}")
    if failure.kind == "refused":
        return NoDecision(f"{last.removeprefix('Decision refused: '):.200}")
    return NoDecision(_out_of_the_game(failure.kind))


def _out_of_the_game(kind: FaultKind) -> str:
    return f"the strategy {kind}, and is out of the game"
