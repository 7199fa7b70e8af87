"""The game's parameters, and the two rules that follow from them alone."""

from typing import Annotated

from msgspec import Meta, Struct

from protocol.settings import check_ranges
from protocol.travel.goods import HOTELS

# The upper bounds keep a mistyped file from asking for a game that never ends.
Seconds = Annotated[int, Meta(ge=1, le=7200)]
Count = Annotated[int, Meta(ge=1, le=64)]
Money = Annotated[int, Meta(ge=0, le=10_000)]
Trend = Annotated[int, Meta(ge=-200, le=200)]


class Rules(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """The defaults are the standard game. A pair is a range, both ends included."""

    length: Seconds = 540
    agents: Count = 8
    clients: Annotated[int, Meta(ge=1, le=16)] = 8
    rooms: Annotated[int, Meta(ge=1, le=256)] = 16
    hotel_period: Seconds = 60
    flight_period: Seconds = 10
    flight_opening: tuple[Money, Money] = (250, 400)
    flight_limits: tuple[Money, Money] = (150, 800)
    flight_trend: tuple[Trend, Trend] = (-10, 30)
    flight_step: Annotated[int, Meta(ge=0, le=200)] = 10
    trip_value: Money = 1000
    day_penalty: Money = 100
    hotel_bonus: tuple[Money, Money] = (50, 150)
    event_value: tuple[Money, Money] = (0, 200)
    short_penalty: Money = 200

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.length <= self.hotel_period:
            raise ValueError(
                f"`length` is {self.length} seconds, so no hotel would close before the end; "
                f"raise it, or lower `hotel_period` from {self.hotel_period}"
            )
        low, high = self.flight_limits
        if not low <= self.flight_opening[0] <= self.flight_opening[1] <= high:
            raise ValueError("`flight_opening` must lie within `flight_limits`")

    @property
    def flight_moves(self) -> range:
        """The times at which flight prices move."""
        return range(self.flight_period, self.length, self.flight_period)

    @property
    def hotel_clearings(self) -> range:
        """The times at which hotels get new quotes."""
        return range(self.hotel_period, self.length, self.hotel_period)

    @property
    def hotel_closings(self) -> list[int]:
        """One time for each hotel: the last eight clearings, shared out if there are fewer."""
        times = self.hotel_clearings[-len(HOTELS) :]
        each, extra = divmod(len(HOTELS), len(times))
        plain = len(times) - extra
        return [time for i, time in enumerate(times) for _ in range(each + (i >= plain))]

    def next_deadline(self, time: float) -> int:
        """The first hotel closing after `time`, or else the end of the game."""
        return next((closing for closing in self.hotel_closings if closing > time), self.length)

    def flight_move_range(self, time: int, trend: int) -> tuple[int, int]:
        """The lowest and highest move of a flight with that hidden trend.

        This is the original server's rounding, which differs from the thesis's Algorithm 1.
        """
        step = self.flight_step
        bound = (step * self.length + time * (trend - step)) / self.length
        rounded = int(bound + 0.5)
        return (rounded, step) if bound < 0 else (-step, rounded)


STANDARD = Rules()
