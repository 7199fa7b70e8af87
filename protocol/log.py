"""The log. structlog takes longer to import than many commands to run, so it waits for a line."""

from collections.abc import Callable
from typing import Any


class _Log:
    set_up: Callable[[], None] | None = None  # it is called before the next line

    def ready(self) -> Any:
        import structlog

        set_up, self.set_up = self.set_up, None
        if set_up:
            set_up()
        return structlog.get_logger()

    def __getattr__(self, level: str) -> Any:
        if level.startswith("_"):
            raise AttributeError(level)
        return getattr(self.ready(), level)


log = _Log()
