"""Shows a live game: a panel on a terminal, and a log line now and then elsewhere."""

import sys
from abc import ABC, abstractmethod
from typing import Generic

from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from agent.live.recorder import View
from protocol.log import log


class LiveScreen(ABC, Generic[View]):
    def __init__(self) -> None:
        self._live = Live(console=Console(stderr=True), transient=True, auto_refresh=False)
        self.expected: float | None = None  # the score, if the strategy states one
        self._period = -1

    @abstractmethod
    def headline(self, view: View) -> str: ...

    @abstractmethod
    def details(self, view: View) -> Table: ...

    @abstractmethod
    def period(self, view: View) -> int:
        """Off a terminal, the headline is logged whenever this rises."""

    def clear(self) -> None:
        """Make ready for the next game."""
        if self._live.is_started:
            self._live.stop()
        self.expected, self._period = None, -1

    def note(self, event: object) -> None:
        if hasattr(event, "notes"):
            expected = event.notes.get("expected_score")
            self.expected = expected if isinstance(expected, int | float) else None

    def panel(self, view: View) -> Group:
        return Group(Text(self.headline(view), style="bold"), self.details(view))

    def show(self, view: View) -> None:
        if sys.stderr.isatty():
            self._live.start()
            self._live.update(self.panel(view), refresh=True)
        elif self.period(view) > self._period:
            self._period = self.period(view)
            log.info(self.headline(view))
