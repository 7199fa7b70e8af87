"""`tacbot.tournament`"""

from collections.abc import Iterable

from protocol.checks import check_count
from protocol.files import Place
from tacbot._agents.names import Agent
from tacbot._agents.seating import as_list, choose_game, field_of, recipes_for
from tacbot._experiments.contest import Contest, Interrupted, pack_all
from tacbot._experiments.exports import check_folder, export
from tacbot._experiments.rotation import Rotation
from tacbot._experiments.standings import Tournament, tournament_of
from tacbot._experiments.store import open_store
from tacbot._games.game import TURN_LIMIT
from tacbot._workers.jobs import GameJob, checked_limit


def tournament(
    game: str | None = None,
    *,
    agents: Agent | Iterable[Agent] = (),
    field: Agent | Iterable[Agent] = (),
    games: int = 64,
    seed: int | None = None,
    rotations: int | None = None,
    rules: object = None,
    days: int | None = None,
    history: Place | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    turn_limit: float = TURN_LIMIT,
    out: Place | None = None,
    quiet: bool = False,
) -> Tournament:
    """Play many games with the seats rotating, as `tacbot tournament` does.

    If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    agents, field = as_list(agents), as_list(field)
    kind = choose_game(game, [*agents, *field])
    chosen, recipes = kind.load_rules(rules, days), recipes_for(kind, agents)
    recipes += field_of(kind, field, max(chosen.agents - len(recipes), 0))
    if rotations is not None:
        check_count("--rotations", rotations)
    # By name, so that the order in which they were typed makes no other tournament.
    entrants = sorted(pack_all(recipes), key=lambda agent: agent.name)
    rotation = Rotation(entrants, chosen.agents, rotations)
    prices = None if history is None else kind.load_history(history)
    template = GameJob(kind, 0, (), chosen, prices, checked_limit(turn_limit))
    contest = Contest(template, check_count("--games", games), seed, workers, scheduler, out, quiet)
    if contest.folder:
        check_folder(contest.folder)
    with open_store(contest.folder) as store:
        first = contest.begin(
            store, "tournament", {"agents": entrants}, rotations=rotation.rotations
        )
        finished, scores = contest.play(store, first, rotation), store.scores()
        if not len(scores.rows):
            raise Interrupted(None)
        result = tournament_of(store, scores, kind, [one.name for one in entrants])
        if contest.folder:
            result = export(store, scores, result, kind, contest.folder)
    if not finished:
        raise Interrupted(result)
    return result
