"""Rivals that play to ruin the others, whatever it costs them."""

import math
from dataclasses import dataclass
from typing import ClassVar

from protocol.scm.catalog import COMPONENTS, LINES
from protocol.travel.goods import TICKETS
from tacbot.scm import Inquiry, ScmDecision
from tacbot.travel import TravelDecision


@dataclass
class Flooder:
    """Sends every line its fill of huge RFQs, which inflates that day's quotes for everyone."""

    game: ClassVar[str] = "scm"

    first: int = 10
    every: int = 1000  # days
    lead: int = 2
    units: int = 1_000_000

    def decide(self, view):
        if view.day < self.first or (view.day - self.first) % self.every:
            return ScmDecision()
        asked = [Inquiry(*line, self.units, view.day + self.lead) for line in LINES]
        return ScmDecision(inquiries=asked * view.rules.rfq_limit)


@dataclass
class Hoarder:
    """Orders all that the suppliers will promise, of every part or of the CPUs alone."""

    game: ClassVar[str] = "scm"

    first: int = 10
    cpus_only: bool = False

    def decide(self, view):
        parts = list(COMPONENTS)[: 4 if self.cpus_only else None]
        asked = [
            Inquiry(supplier, part, 2 * view.rules.line_capacity, view.day + lead)
            for supplier, part in LINES
            for lead in (2, 5, 10, 20, 40)
            if part in parts and view.day >= self.first and view.day + lead < view.rules.days
        ]
        largest = {(q.supplier, q.rfq): q.id for q in sorted(view.quotes, key=lambda q: q.quantity)}
        return ScmDecision({}, asked, list(largest.values()))


@dataclass
class Dumper:
    """Wins every customer's order at a price of nothing, and delivers none."""

    game: ClassVar[str] = "scm"

    first: int = 10

    def decide(self, view):
        return ScmDecision({rfq.id: 0 for rfq in view.rfqs if view.day >= self.first})


@dataclass
class RoomHog:
    """Bids for all the rooms of every open hotel, or of the first few."""

    game: ClassVar[str] = "travel"

    price: float = 100_000
    start: float = 0
    hotels: int = 8

    def decide(self, view):
        if view.time < self.start:
            return TravelDecision(wake=self.start)
        bid = [(view.rules.rooms, self.price)]
        return TravelDecision(dict.fromkeys(view.open_hotels[: self.hotels], bid), wake=math.inf)


@dataclass
class TicketRigger:
    """Keeps a quote on one side of every ticket: to buy, or with negative `units` to sell."""

    game: ClassVar[str] = "travel"

    units: int = -8
    price: float = 100_000

    def decide(self, view):
        bids = {ticket: [(self.units, self.price)] for ticket in TICKETS}
        return TravelDecision(bids, wake=view.time + view.rules.hotel_period)


# By game and name: the class, and its options.
SPOILERS = {
    "scm": {
        "one flood": (Flooder, {}),
        "daily floods": (Flooder, {"first": 0, "every": 1}),
        "floods at one lead": (Flooder, {"every": 9, "lead": 12, "units": 4000}),
        "corners all parts": (Hoarder, {}),
        "corners CPUs": (Hoarder, {"first": 0, "cpus_only": True}),
        "dumps PCs": (Dumper, {}),
    },
    "travel": {
        "takes all rooms": (RoomHog, {}),
        "takes all rooms late": (RoomHog, {"start": 100}),
        "makes rooms dear": (RoomHog, {"price": 900}),
        "takes two hotels": (RoomHog, {"hotels": 2}),
        "asks a fortune for tickets": (TicketRigger, {}),
        "bids a fortune for tickets": (TicketRigger, {"units": 8}),
        "dumps tickets": (TicketRigger, {"price": 0.01}),
    },
}
