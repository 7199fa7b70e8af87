"""Slows a strategy that would otherwise write more to a journal than memory can hold."""

import msgspec

from protocol.travel.events import Event

# A standard game writes under a megabyte. Long bids every 0.1 s can write thousands.
MAX_HASTY_BYTES = 128 << 20
# With this much between decisions, the longest bids come to about 10 MB in a standard game.
SLOW_SLEEP = 5.0
SLOWED = (
    "Wake time moved: its bids and notes have filled its share of the journal, "
    f"so from now on it decides at most every {SLOW_SLEEP:g} s."
)


class Pace:
    """Counts what the decisions write that ask to wake again soon. Only those can add up."""

    def __init__(self, seats: int) -> None:
        self._written = [0] * seats
        self.slowed: set[int] = set()

    def exceeds_share(self, seat: int, events: list[Event]) -> bool:
        """A seat may write more than an even share, as long as the journal has room."""
        self._written[seat] += len(msgspec.json.encode(events))
        shares = sum(self._written), self._written[seat] * len(self._written)
        return min(shares) > MAX_HASTY_BYTES
