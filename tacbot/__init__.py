"""An agent and a game server for the Trading Agent Competition.

`tacbot` does what the command does, and `tacbot.travel` and `tacbot.scm` have what strategies need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tacbot._clash import check_for_clashes

check_for_clashes()

if TYPE_CHECKING:
    from local_server.scorebook import Competition
    from optimizers.equilibria.search import Equilibrium
    from optimizers.keywords.bidder import KeywordBidder
    from optimizers.mechanism.thresholds import Mechanism, MechanismOutcome
    from protocol.errors import BadInput, TacError
    from tacbot._accounts import Accounts
    from tacbot._bench import bench
    from tacbot._catalog import AgentInfo, agents
    from tacbot._connect import LiveResult, connect
    from tacbot._contest.compare import compare
    from tacbot._contest.comparison import Comparison
    from tacbot._contest.contest import Interrupted
    from tacbot._contest.intervals import Estimate
    from tacbot._contest.standings import Standing, Tournament
    from tacbot._contest.tournament import tournament
    from tacbot._new import new
    from tacbot._play import play
    from tacbot._replay import replay
    from tacbot._results import (
        Fault,
        GameResult,
        Hindsight,
        SeatResult,
        SecondOpinion,
        Verification,
    )
    from tacbot._scorebook import Scorebook, ServerStanding
    from tacbot._serve import ServedGame, Server, serve
    from tacbot._solve.allocation import solve_allocation
    from tacbot._solve.equilibrium import solve_equilibrium
    from tacbot._solve.keywords import KeywordChoice, KeywordSolution, solve_keywords
    from tacbot._solve.knapsack import KnapsackSolution, solve_knapsack
    from tacbot._solve.mechanism import MechanismSolution, solve_mechanism
    from tacbot._solve.schedule import ScheduleSolution, solve_schedule
    from tacbot._studies.design import StudyRow
    from tacbot._studies.report import StudyReport
    from tacbot._studies.run import study
    from tacbot._travel.make_history import history

__all__ = [
    "Accounts",
    "AgentInfo",
    "BadInput",
    "Comparison",
    "Competition",
    "Equilibrium",
    "Estimate",
    "Fault",
    "GameResult",
    "Hindsight",
    "Interrupted",
    "KeywordBidder",
    "KeywordChoice",
    "KeywordSolution",
    "KnapsackSolution",
    "LiveResult",
    "Mechanism",
    "MechanismOutcome",
    "MechanismSolution",
    "ScheduleSolution",
    "Scorebook",
    "SeatResult",
    "SecondOpinion",
    "ServedGame",
    "Server",
    "ServerStanding",
    "Standing",
    "StudyReport",
    "StudyRow",
    "TacError",
    "Tournament",
    "Verification",
    "agents",
    "bench",
    "compare",
    "connect",
    "history",
    "new",
    "play",
    "replay",
    "serve",
    "solve_allocation",
    "solve_equilibrium",
    "solve_keywords",
    "solve_knapsack",
    "solve_mechanism",
    "solve_schedule",
    "study",
    "tournament",
]

# Imported when first used, since numba takes a second and `tacbot --help` should not.
_HOMES = {
    "local_server.scorebook": ("Competition",),
    "optimizers.equilibria.search": ("Equilibrium",),
    "optimizers.keywords.bidder": ("KeywordBidder",),
    "optimizers.mechanism.thresholds": ("Mechanism", "MechanismOutcome"),
    "protocol.errors": ("BadInput", "TacError"),
    "tacbot._accounts": ("Accounts",),
    "tacbot._bench": ("bench",),
    "tacbot._catalog": ("AgentInfo", "agents"),
    "tacbot._connect": ("LiveResult", "connect"),
    "tacbot._contest.compare": ("compare",),
    "tacbot._contest.comparison": ("Comparison",),
    "tacbot._contest.contest": ("Interrupted",),
    "tacbot._contest.intervals": ("Estimate",),
    "tacbot._contest.standings": ("Standing", "Tournament"),
    "tacbot._contest.tournament": ("tournament",),
    "tacbot._new": ("new",),
    "tacbot._play": ("play",),
    "tacbot._replay": ("replay",),
    "tacbot._results": (
        "Fault",
        "GameResult",
        "Hindsight",
        "SeatResult",
        "SecondOpinion",
        "Verification",
    ),
    "tacbot._scorebook": ("Scorebook", "ServerStanding"),
    "tacbot._serve": ("ServedGame", "Server", "serve"),
    "tacbot._solve.allocation": ("solve_allocation",),
    "tacbot._solve.equilibrium": ("solve_equilibrium",),
    "tacbot._solve.keywords": ("KeywordChoice", "KeywordSolution", "solve_keywords"),
    "tacbot._solve.knapsack": ("KnapsackSolution", "solve_knapsack"),
    "tacbot._solve.mechanism": ("MechanismSolution", "solve_mechanism"),
    "tacbot._solve.schedule": ("ScheduleSolution", "solve_schedule"),
    "tacbot._studies.design": ("StudyRow",),
    "tacbot._studies.report": ("StudyReport",),
    "tacbot._studies.run": ("study",),
    "tacbot._travel.make_history": ("history",),
}


def __getattr__(name: str) -> Any:
    if name in ("travel", "scm"):
        return import_module(f"tacbot.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'tacbot' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
