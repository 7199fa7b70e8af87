"""Clients, their trips, and what a trip is worth."""

from typing import Annotated

from msgspec import Meta, Struct

from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD, Money, Rules

STAYS = tuple((arrive, leave) for arrive in range(1, 5) for leave in range(arrive + 1, 6))


class Trip(Struct, frozen=True):
    """A stay in one hotel. `events` has the day of each of the three events, or 0."""

    arrival: int
    departure: int
    good_hotel: bool
    events: tuple[int, int, int] = (0, 0, 0)

    @property
    def goods(self) -> list[Good]:
        nights = range(self.arrival, self.departure)
        return [
            Good.inflight(self.arrival),
            Good.outflight(self.departure),
            *(Good.hotel(self.good_hotel, night) for night in nights),
            *(Good.ticket(event, day) for event, day in enumerate(self.events, 1) if day),
        ]


class Client(Struct, frozen=True, forbid_unknown_fields=True):
    """Preferred days, the bonus for the good hotel, and the value of each of the three events."""

    arrival: Annotated[int, Meta(ge=1, le=4)]
    departure: Annotated[int, Meta(ge=2, le=5)]
    hotel: Money
    events: tuple[Money, Money, Money]

    def __post_init__(self) -> None:
        if self.arrival >= self.departure:
            raise ValueError(
                f"arrival (day {self.arrival}) must come before departure (day {self.departure})"
            )

    def days_moved(self, trip: Trip) -> int:
        return abs(trip.arrival - self.arrival) + abs(trip.departure - self.departure)

    def fun(self, trip: Trip) -> int:
        """What the trip's events are worth."""
        return sum(value for value, day in zip(self.events, trip.events, strict=True) if day)

    def utility(self, trip: Trip | None, rules: Rules = STANDARD) -> int:
        """What the trip is worth to this client. None is staying at home."""
        if trip is None:
            return 0
        bonus = self.fun(trip) + (self.hotel if trip.good_hotel else 0)
        return rules.trip_value - rules.day_penalty * self.days_moved(trip) + bonus


# The 20 trips without tickets, in the order that every array of trips uses.
TRIPS = tuple(Trip(*stay, good_hotel) for stay in STAYS for good_hotel in (False, True))
