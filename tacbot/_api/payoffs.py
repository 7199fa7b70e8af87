"""`tacbot.payoffs`"""

from collections.abc import Iterable

from protocol.checks import check_count
from protocol.errors import BadInput
from protocol.files import Place
from tacbot._agents.names import Agent
from tacbot._agents.seating import as_list, choose_game, recipes_for
from tacbot._experiments.contest import Contest, pack_all
from tacbot._experiments.equilibrium_search import invasion_profiles, search_equilibria
from tacbot._experiments.exports import check_folder
from tacbot._experiments.payoff_samples import PayoffSamples
from tacbot._experiments.payoffs import Payoffs, invasions_of, mixture_of, profiles_of
from tacbot._experiments.payoffs_report import PROFILES, export_payoffs
from tacbot._experiments.rounds import open_rounds
from tacbot._experiments.symmetric_game import count_profiles
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT
from tacbot._workers.jobs import GameJob, checked_limits

MAX_AGENTS = 8  # every subset of them is searched for equilibria


def payoffs(
    game: str | None = None,
    *,
    agents: Agent | Iterable[Agent] = (),
    games: int = 400,
    seed: int | None = None,
    rules: object = None,
    days: int | None = None,
    history: Place | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    turn_limit: float = TURN_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    out: Place | None = None,
    quiet: bool = False,
) -> Payoffs:
    """Find the equilibria among some agents in at most `games` games, as `tacbot payoffs` does.

    If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    agents = as_list(agents)
    kind = choose_game(game, agents)
    chosen = kind.load_rules(rules, days)
    packed = {agent.name: agent for agent in pack_all(recipes_for(kind, agents))}
    names = sorted(packed)  # so that the order in which they were typed makes no other table
    if not 2 <= len(names) <= MAX_AGENTS:
        raise BadInput(f"Name 2 to {MAX_AGENTS} different agents, each with its own --agents.")
    if chosen.agents < 2:
        raise BadInput("The rules have one seat, so the agents would never meet.")
    if check_count("--games", games) < (
        fewest := len(invasion_profiles(len(names), chosen.agents))
    ):
        raise BadInput(
            f"--games is {games}. Each of {len(names)} agents must play alone and against each "
            f"invader, which takes {fewest}, and an interval takes twice as many."
        )
    prices = None if history is None else kind.load_history(history)
    limits = checked_limits(turn_limit, memory_limit)
    template = GameJob(kind, 0, (), chosen, prices, limits.seconds, memory_limit=limits.megabytes)
    contest = Contest(template, games, seed, workers, scheduler, out, quiet)
    if contest.folder:
        check_folder(contest.folder, [PROFILES])
    entrants = [packed[name] for name in names]
    with open_rounds(contest, "table of payoffs", {"agents": entrants}) as rounds:
        samples = PayoffSamples(rounds, entrants, chosen.agents)
        found, faults = search_equilibria(samples, games), rounds.faults()
    estimated, mixtures = samples.game(), [mixture_of(samples, names, one) for one in found]
    exact = estimated.is_equilibrium(found[0])
    result = Payoffs(
        game=kind.name,
        agents=names,
        seed=rounds.first_seed,
        games=rounds.games,
        possible=count_profiles(len(names), chosen.agents),
        profiles=profiles_of(samples, names),
        equilibria=mixtures if exact else [],
        nearest=None if exact else mixtures[0],
        invasions=invasions_of(samples, names),
        marked=rounds.marked,
        faults=faults,
    )
    return export_payoffs(result, estimated, contest.folder) if contest.folder else result
