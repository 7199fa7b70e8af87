"""A seat's strategy behind a guard: it is timed, and a failure costs it that turn alone."""

import traceback
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

from protocol.results import Fault, FaultKind
from protocol.strategy import NoDecision, Strategy
from tacbot._games.game import Game
from tacbot._workers.jobs import Forfeit, Listener, Turn

MAX_TEXT = 8000


class Guard:
    def __init__(
        self,
        game: Game,
        name: str,
        seed: int,
        seat: int,
        tell: Listener,
        clock: Callable[[], float] = perf_counter,
    ) -> None:
        self.strategy: Strategy[Any, Any] = game.strategies["idle"]()
        self.forfeit: Forfeit | None = None
        self.faults: dict[FaultKind, Fault] = {}  # the first of each kind, with the count
        self.thinking = self.longest = 0.0
        self._game, self._who, self._tell, self._clock = game, (name, seed, seat), tell, clock
        self._seat, self._turns = seat, 0

    def decide(self, view: Any) -> object:
        self._turns += 1
        time = self._game.time_of(view)
        if self.forfeit and self._turns >= self.forfeit.turn:
            fault, self.forfeit = self.forfeit.fault, None
            self.faults[fault.kind], self.strategy = fault, self._game.strategies["idle"]()
            return NoDecision(f"the strategy {fault.kind}, and is out of the game")
        self._tell(Turn(self._seat, self._turns, time))
        started = self._clock()
        try:
            return self.strategy.decide(view)
        except (Exception, SystemExit) as error:
            self.raised(time, error)
            return error
        finally:
            spent = self._clock() - started
            self.thinking, self.longest = self.thinking + spent, max(self.longest, spent)

    def raised(self, time: float, error: BaseException, kind: FaultKind = "raised") -> None:
        first = kind not in self.faults
        self.note(kind, time, _users_traceback(error) if first else "")
        if first:
            self._tell(self.faults[kind])

    def note(self, kind: FaultKind, time: float, text: str) -> None:
        if first := self.faults.get(kind):
            self.faults[kind] = replace(first, count=first.count + 1)
        else:
            storable = text[-MAX_TEXT:].encode(errors="backslashreplace").decode()
            name, seed, seat = self._who
            self.faults[kind] = Fault(name, kind, seed, seat, time, storable)


def _users_traceback(error: BaseException) -> str:
    """Without the frames that led to the user's code."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__name__", "").startswith("tacbot."):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
