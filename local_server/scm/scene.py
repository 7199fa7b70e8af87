"""What the customer, the suppliers and the factories of one game share."""

from collections.abc import Callable
from dataclasses import dataclass

from local_server.scm.bank import Bank
from local_server.scm.reports import Statistics
from local_server.scm.world import World
from protocol.scm.events import Dropped, Event
from protocol.scm.rules import Rules


@dataclass
class Scene:
    rules: Rules
    world: World
    bank: Bank
    statistics: Statistics
    emit: Callable[[Event], None]
    day: int = -1

    def drop(self, seat: int, text: str) -> None:
        """The original drops a bad item in silence. We say so."""
        self.emit(Dropped(self.day, seat, text))
