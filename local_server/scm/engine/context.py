"""What the customer, the suppliers and the factories of one game share."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from local_server.scm.engine.bank import Bank
from local_server.scm.engine.reports import Statistics
from local_server.scm.engine.world import World
from protocol.scm.events import Dropped, Event, Private
from protocol.scm.rules import Rules

# So that one agent cannot fill the journal with notices.
MAX_DROPS_A_DAY = 200


@dataclass
class Context:
    rules: Rules
    world: World
    bank: Bank
    statistics: Statistics
    emit: Callable[[Event], None]
    tell: Callable[[Private], None]  # a quicker `emit`, for one seat's news
    day: int = -1
    _drops: Counter[tuple[int, int]] = field(default_factory=Counter)  # by day and seat

    def drop(self, seat: int, text: str) -> None:
        """The original drops a bad item in silence. We say so."""
        self._drops[self.day, seat] += 1
        if (count := self._drops[self.day, seat]) <= MAX_DROPS_A_DAY:
            last = " No more are listed today." if count == MAX_DROPS_A_DAY else ""
            self.emit(Dropped(self.day, seat, text + last))
