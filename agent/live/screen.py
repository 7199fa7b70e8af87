"""Shows a live game: a panel on a terminal, and a log line now and then elsewhere."""

import sys
from abc import ABC, abstractmethod
from typing import Any, Self

import structlog
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text


class LiveScreen(ABC):
    def __init__(self) -> None:
        self._live = Live(console=Console(stderr=True), transient=True, auto_refresh=False)
        self.expected: float | None = None  # the score, if the strategy states one
        self._stage = -1

    @abstractmethod
    def headline(self, view: Any) -> str: ...

    @abstractmethod
    def details(self, view: Any) -> Table: ...

    @abstractmethod
    def stage(self, view: Any) -> int:
        """Off a terminal, the headline is logged whenever this rises."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        """Make ready for the next game."""
        if self._live.is_started:
            self._live.stop()
        self.expected, self._stage = None, -1

    def note(self, event: Any) -> None:
        if hasattr(event, "notes"):
            expected = event.notes.get("expected_score")
            self.expected = expected if isinstance(expected, int | float) else None

    def panel(self, view: Any) -> Group:
        return Group(Text(self.headline(view), style="bold"), self.details(view))

    def show(self, view: Any) -> None:
        if sys.stderr.isatty():
            self._live.start()
            self._live.update(self.panel(view), refresh=True)
        elif self.stage(view) > self._stage:
            self._stage = self.stage(view)
            structlog.get_logger().info(self.headline(view))
