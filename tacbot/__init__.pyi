# The public API. `__init__.py` and type checkers both read it from here.
from . import envs as envs, scm as scm, travel as travel
from ._api.accounts import Accounts as Accounts
from ._api.agents import AgentInfo as AgentInfo, agents as agents
from ._api.check import Check as Check, check as check
from ._api.compare import compare as compare
from ._api.connect import LiveResult as LiveResult, connect as connect
from ._api.fork import fork as fork
from ._api.history import history as history
from ._api.json_form import from_json as from_json, schema as schema, to_json as to_json
from ._api.match import Match as Match
from ._api.new import new as new
from ._api.parts import strategy as strategy, view_at as view_at
from ._api.payoffs import payoffs as payoffs
from ._api.play import play as play
from ._api.replay import replay as replay
from ._api.results import (
    BadInput as BadInput,
    Fault as Fault,
    FlaggedTrades as FlaggedTrades,
    GameResult as GameResult,
    Hindsight as Hindsight,
    SeatResult as SeatResult,
    SecondOpinion as SecondOpinion,
    TacError as TacError,
    Verification as Verification,
)
from ._api.scorebook import (
    Competition as Competition,
    Scorebook as Scorebook,
    ServerStanding as ServerStanding,
)
from ._api.serve import ServedGame as ServedGame, Server as Server, serve as serve
from ._api.solve_allocation import solve_allocation as solve_allocation
from ._api.solve_equilibrium import (
    Equilibrium as Equilibrium,
    solve_equilibrium as solve_equilibrium,
)
from ._api.solve_keywords import (
    KeywordBidder as KeywordBidder,
    KeywordChoice as KeywordChoice,
    KeywordSolution as KeywordSolution,
    solve_keywords as solve_keywords,
)
from ._api.solve_knapsack import (
    KnapsackSolution as KnapsackSolution,
    solve_knapsack as solve_knapsack,
)
from ._api.solve_mechanism import (
    Mechanism as Mechanism,
    MechanismOutcome as MechanismOutcome,
    MechanismSolution as MechanismSolution,
    solve_mechanism as solve_mechanism,
)
from ._api.solve_schedule import (
    ScheduleSolution as ScheduleSolution,
    solve_schedule as solve_schedule,
)
from ._api.study import study as study
from ._api.tables import tables as tables, write_tables as write_tables
from ._api.tournament import read_tournament as read_tournament, tournament as tournament
from ._api.tune import tune as tune
from ._bench import bench as bench
from ._experiments.comparison import Comparison as Comparison
from ._experiments.contest import Interrupted as Interrupted
from ._experiments.fork_report import Fork as Fork
from ._experiments.intervals import Estimate as Estimate
from ._experiments.payoffs import (
    Invasion as Invasion,
    Mixture as Mixture,
    Payoffs as Payoffs,
    Profile as Profile,
)
from ._experiments.roster import UnloadableAgent as UnloadableAgent
from ._experiments.standings import Standing as Standing, Tournament as Tournament
from ._experiments.tuning import TunedOption as TunedOption, Tuning as Tuning
from ._studies.design import StudyRow as StudyRow
from ._studies.report import StudyReport as StudyReport
