"""The bundled Travel strategies, by name."""

from collections.abc import Callable, Mapping

from agent.travel.strategies import point_bidders, scenario_bidders
from agent.travel.strategies.champion.strategy import Champion
from agent.travel.strategies.earlybird import EarlyBird
from agent.travel.strategies.lowballer import Lowballer
from agent.travel.strategies.roxybot import RoxyBot
from agent.travel.strategies.scalper import Scalper
from agent.travel.strategies.simple import Dummy, Idle
from agent.travel.strategies.student import Student
from agent.travel.strategies.walverine import Walverine
from protocol.travel.view import TravelStrategy

STRATEGIES: Mapping[str, Callable[..., TravelStrategy]] = {
    "champion": Champion,
    "roxybot": RoxyBot,
    "dummy": Dummy,
    "idle": Idle,
    "independent": point_bidders.Independent,
    "straightmv": point_bidders.StraightMV,
    "firstbot": point_bidders.FirstBot,
    "roxybot-2000": point_bidders.RoxyBot2000,
    "roxybot-2000-star": point_bidders.RoxyBot2000Star,
    "straightmu": scenario_bidders.StraightMU,
    "averagemu": scenario_bidders.AverageMU,
    "targetmu": scenario_bidders.TargetMU,
    "targetmu-star": scenario_bidders.TargetMUStar,
    "bidevaluator": scenario_bidders.BidEvaluator,
    "bidevaluator-star": scenario_bidders.BidEvaluatorStar,
    "saabottom": scenario_bidders.SaaBottom,
    "saatop": scenario_bidders.SaaTop,
    "walverine": Walverine,
    "earlybird": EarlyBird,
    "lowballer": Lowballer,
    "scalper": Scalper,
    "student": Student,
}
