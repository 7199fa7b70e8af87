"""A strategy that runs in a process of its own, whether a user's program or an isolated class."""

import weakref
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NoReturn

from protocol.errors import BadInput
from protocol.json_form import Table, read_table
from protocol.strategy import InAnotherProcess, NoDecision
from tacbot._agents.agent_process import AgentFailed, AgentProcess, Limits
from tacbot._games.game import Game


@dataclass(frozen=True, kw_only=True)
class Launcher(ABC):
    """Starts an agent's process for each game. It pickles, so it can be sent to a worker."""

    game: Game
    digest: str  # of the user's code, which tells one version of it from the next
    folder: str | None  # where it runs
    echo: bool = True  # its standard error is passed on

    @abstractmethod
    def __call__(self, seed: int, history: object, limits: Limits) -> "Remote":
        """`seed` is the strategy's own, and not the world's."""


class Remote(InAnotherProcess):
    """`decide` raises `AgentFailed`. Once its process has ended, it plays as `idle` does."""

    def __init__(self, game: Game) -> None:
        self._form, self._idle = game.json_form(), game.strategies["idle"]()
        self._shown: list[object] = []
        self._over = self._failed = self._restarted = False
        self._begin()

    @abstractmethod
    def _start(self) -> AgentProcess: ...

    @abstractmethod
    def _ask(self, view: Any, first: bool) -> Table: ...

    def _farewell(self) -> bytes:
        return b""

    def decide(self, view: object) -> object:
        if self._over:
            return self._idle.decide(view)
        self._shown.append(view)
        try:
            table = self._ask_or_restart()
        except AgentFailed as failure:
            if self._over:  # a live game has ended meanwhile
                return NoDecision("the game is over")
            self._over = self._failed = failure.kind not in ("raised", "refused")
            raise
        try:
            return self._form.read_decision(table)
        except ValueError as error:
            raise AgentFailed(f"Decision refused: {error}", "refused") from None

    def close(self, wait: bool = True) -> None:
        self._over = True
        self._shown.clear()
        self._finalizer()
        self._process.end(wait=wait)

    def check_answers(self) -> None:
        """Once it is closed: raises `AgentFailed` if they were out of step with the views."""
        if not self._failed and (line := self._process.unread_line()):
            raise AgentFailed(
                f"It wrote more lines than it was sent views, such as {_quoted(line)}. "
                "Answer each view with one line, and answer nothing else.",
                "refused",
            )

    def __reduce__(self) -> NoReturn:
        raise BadInput(
            "An agent in a process of its own (exec: or --isolate) cannot be copied or pickled."
        )

    def _begin(self) -> None:
        self._process = self._start()
        self._finalizer = weakref.finalize(self, _end, self._process, self._farewell())

    def _ask_or_restart(self) -> Table:
        """Something else may have killed it. A second process is then shown the game so far."""
        views = self._shown.copy()
        try:
            return self._ask(views[-1], len(views) == 1)
        except AgentFailed as failure:
            if not failure.from_outside or self._restarted or self._over:
                raise
        self._restarted = True
        self._begin()
        for number, view in enumerate(views[:-1]):
            try:
                self._ask(view, number == 0)
            except AgentFailed as failure:
                if failure.kind not in ("raised", "refused"):
                    raise
        return self._ask(views[-1], len(views) == 1)


def next_table(process: AgentProcess, timed: bool = True) -> Table:
    """After a line that is no answer, nobody can tell which view the next one is for."""
    line = process.receive(timed)
    try:
        return read_table(line)
    except ValueError:
        raise process.failure(
            f"It wrote {_quoted(line)}, which is not a JSON object on one line, and was ended. "
            "Standard output is for decisions alone: log to standard error."
        ) from None


def _end(process: AgentProcess, farewell: bytes) -> None:
    process.send(farewell)
    process.end()


def _quoted(line: bytes) -> str:
    return repr(line[:80].decode(errors="replace").strip())
