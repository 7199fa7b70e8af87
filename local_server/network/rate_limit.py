"""How much work a client may ask of the server. One that asks for more is made to wait."""

import asyncio

from protocol.clock import monotonic

# A message costs one unit, and one more for each so many bytes.
WIRE_BYTES, JOURNAL_BYTES = 100, 5
# A short bid can meet a rival's long one, and must not pay for all that this writes.
MOST_JOURNALED = 20  # times the message's own length
# After this many units, about a millisecond of work, the other clients get a turn.
TURN = 100
# Waiting a little longer than is owed saves waking for every message.
LEAST_WAIT = 0.02


class RateLimit:
    """A bucket that holds `burst` units and gains `rate` a second. It can be overdrawn."""

    def __init__(self, rate: float, burst: float) -> None:
        self._rate, self._burst = rate, burst
        self._left, self._counted = burst, monotonic()
        self._this_turn = 0.0

    def spend(self, units: float) -> None:
        self._refill()
        self._left -= units
        self._this_turn += units

    def spend_on(self, received: int = 0, sent: int = 0, journaled: int = 0) -> None:
        """Pay for one message, by its bytes."""
        journaled = min(journaled, MOST_JOURNALED * received)
        self.spend(1 + (received + sent) / WIRE_BYTES + journaled / JOURNAL_BYTES)

    @property
    def must_wait(self) -> bool:
        return self._left < 0 or self._this_turn >= TURN

    async def wait(self) -> None:
        while self.must_wait:
            self._this_turn = 0
            await asyncio.sleep(0 if self._left >= 0 else LEAST_WAIT - self._left / self._rate)
            self._refill()

    def _refill(self) -> None:
        now = monotonic()
        self._left = min(self._burst, self._left + (now - self._counted) * self._rate)
        self._counted = now
