"""Runs every kernel once, so that no compilation falls inside a live game or a benchmark."""

from agent.travel.roxybot import RoxyBot
from local_server.travel.engine import TravelEngine
from optimizers.travel.score import score
from protocol.chance import stream
from protocol.travel.rules import STANDARD


def warm_up() -> None:
    view = TravelEngine(0, STANDARD).view(0)
    score(0, view)
    RoxyBot(stream(0, "warm-up"), scenarios=2, method="saa").decide(view)
    RoxyBot(stream(0, "warm-up"), scenarios=1, method="saa", hotels="tatonnement").decide(view)
