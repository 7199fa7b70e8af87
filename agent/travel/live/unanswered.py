"""Bids that were sent and never answered. Each may have arrived, be lost, or be on its way yet."""

import contextlib
from collections.abc import Iterator

from agent.travel.live.link import is_server_error
from agent.travel.live.seat import Seat
from protocol.errors import ProtocolError
from protocol.travel.goods import Good
from protocol.travel.wire.codec import Refused

# How long a request is given to arrive after we have reconnected, where the server would take it.
STRAGGLER_SECONDS = 30.0


class Unanswered:
    def __init__(self, seat: Seat) -> None:
        self._seat = seat
        self._unanswered: set[Good] = set()
        # Where a second bid could trade as well: until when to wait, once we have begun to.
        self._stragglers: dict[Good, float | None] = {}

    @contextlib.contextmanager
    def sending(self, good: Good, could_double: bool) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            server_error = isinstance(error, ProtocolError) and is_server_error(error)
            if server_error or not isinstance(error, Refused):
                self._unanswered.add(good)
            if could_double and not server_error and not isinstance(error, Refused):
                self._stragglers[good] = None
            raise
        if good not in self._stragglers:
            self._unanswered.discard(good)

    def arrived(self, good: Good) -> bool:
        """The server shows a bid with no receipt. Returns whether it can be ours."""
        self._stragglers.pop(good, None)
        return good in self._unanswered

    def hold(self, good: Good, fenced: bool) -> float | None:
        """The game time until which no bid for the good is safe, if there is one."""
        if fenced or good not in self._stragglers:
            return None
        now, seat = self._seat.clock.now(), self._seat
        if (until := self._stragglers[good]) is None:
            # Half of what is left at most: a flight that is never bought costs more than a spare.
            wait = min(STRAGGLER_SECONDS * seat.clock.speed, (seat.rules.length - now) / 2)
            until = self._stragglers[good] = now + wait
        return until if now < until else None
