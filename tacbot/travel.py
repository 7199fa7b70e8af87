"""What a TAC Travel strategy needs: the view, the decision, the goods, and the bundled agents."""

from agent.travel.roxybot import RoxyBot
from agent.travel.simple import Dummy, Idle
from optimizers.travel.allocation import Allocation, allocate
from protocol.travel.clients import Client, Trip
from protocol.travel.goods import FLIGHTS, HOTELS, TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.view import Quote, TravelDecision, TravelView
from tacbot._results import TravelResult

__all__ = [
    "FLIGHTS",
    "HOTELS",
    "TICKETS",
    "Allocation",
    "Client",
    "Dummy",
    "Good",
    "Idle",
    "Quote",
    "RoxyBot",
    "Rules",
    "TravelDecision",
    "TravelResult",
    "TravelView",
    "Trip",
    "allocate",
]
