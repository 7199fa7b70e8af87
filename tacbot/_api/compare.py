"""`tacbot.compare`"""

from collections.abc import Iterable

from protocol.checks import check_count
from protocol.files import Place
from tacbot._agents.names import Agent, find
from tacbot._agents.packing import PackedAgent
from tacbot._agents.seating import as_list, choose_game, field_of
from tacbot._experiments.comparison import Comparison, comparison_of
from tacbot._experiments.contest import Contest, Interrupted, pack_all
from tacbot._experiments.store import open_store
from tacbot._games.game import TURN_LIMIT
from tacbot._workers.jobs import GameJob, checked_limit


def compare(
    a: Agent,
    b: Agent,
    *,
    game: str | None = None,
    field: Agent | Iterable[Agent] = (),
    games: int = 20,
    seed: int | None = None,
    rules: object = None,
    days: int | None = None,
    history: Place | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    turn_limit: float = TURN_LIMIT,
    out: Place | None = None,
    quiet: bool = False,
) -> Comparison:
    """Play each of A and B in the same `games` games, as `tacbot compare` does.

    If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    field = as_list(field)
    kind = choose_game(game, [a, b, *field])
    chosen = kind.load_rules(rules, days)
    packed = pack_all([find(kind, a), find(kind, b), *field_of(kind, field, chosen.agents - 1)])
    sides, others = packed[:2], packed[2:]

    def schedule(first_seed: int, number: int) -> tuple[int, list[PackedAgent]]:
        pair, side = divmod(number, 2)
        seat = pair % chosen.agents
        return first_seed + pair, [*others[:seat], sides[side], *others[seat:]]

    prices = None if history is None else kind.load_history(history)
    template = GameJob(kind, 0, (), chosen, prices, checked_limit(turn_limit))
    contest = Contest(
        template, 2 * check_count("--games", games), seed, workers, scheduler, out, quiet
    )
    with open_store(contest.folder) as store:
        first = contest.begin(
            store, "comparison", {"A": sides[:1], "B": sides[1:], "field": others}
        )
        finished = contest.play(store, first, schedule)
        result = comparison_of(store, kind.name, [agent.name for agent in packed], first)
    if result is None or not finished:
        raise Interrupted(result)
    return result
