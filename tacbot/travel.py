"""What a TAC Travel strategy needs: views, decisions, goods, agents and bidding heuristics."""

from agent.travel.public_parts import (
    BestTrips,
    Scenarios,
    best_trips,
    marginal_values,
    price_scenarios,
    saa_bids,
)
from agent.travel.strategies.champion.strategy import Champion
from agent.travel.strategies.roxybot import RoxyBot
from agent.travel.strategies.simple import Dummy, Idle
from optimizers.one_shot.bundles import bundle_bids
from optimizers.travel.allocation import Allocation, allocate
from optimizers.travel.hotel_bids import hotel_bids, hotel_problem
from optimizers.travel.problem import BiddingProblem
from predictors.travel.flights import expected_fare
from protocol.travel.clients import Client, Trip
from protocol.travel.goods import FLIGHTS, HOTELS, TICKETS, Good
from protocol.travel.made_up import make_view
from protocol.travel.results import TravelResult
from protocol.travel.rules import Rules
from protocol.travel.view import Quote, TravelDecision, TravelView

__all__ = [
    "FLIGHTS",
    "HOTELS",
    "TICKETS",
    "Allocation",
    "BestTrips",
    "BiddingProblem",
    "Champion",
    "Client",
    "Dummy",
    "Good",
    "Idle",
    "Quote",
    "RoxyBot",
    "Rules",
    "Scenarios",
    "TravelDecision",
    "TravelResult",
    "TravelView",
    "Trip",
    "allocate",
    "best_trips",
    "bundle_bids",
    "expected_fare",
    "hotel_bids",
    "hotel_problem",
    "make_view",
    "marginal_values",
    "price_scenarios",
    "saa_bids",
]
