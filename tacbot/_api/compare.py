"""`tacbot.compare`"""

from collections.abc import Iterable

from protocol.checks import amount, check_count
from protocol.errors import BadInput
from protocol.files import Place
from tacbot._agents.loading import isolate_each, one_a_seat
from tacbot._agents.names import Agent, find
from tacbot._agents.packing import PackedAgent
from tacbot._agents.seating import as_list, choose_game, field_of
from tacbot._experiments.comparison import Comparison, comparison_of
from tacbot._experiments.contest import Contest, Interrupted, pack_all
from tacbot._experiments.stopping import StoppingRule
from tacbot._experiments.store import open_store
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT
from tacbot._workers.jobs import GameJob, checked_limits


class _Default(int):
    """It can be told from the same number when a caller gives that."""


GAMES, MOST_UNTIL_DECIDED = _Default(20), 1000


def compare(
    a: Agent,
    b: Agent,
    *,
    game: str | None = None,
    field: Agent | Iterable[Agent] = (),
    games: int = GAMES,
    until_decided: bool = False,
    margin: float | None = None,
    seed: int | None = None,
    rules: object = None,
    days: int | None = None,
    history: Place | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    turn_limit: float = TURN_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    isolate: bool = False,
    out: Place | None = None,
    journals: bool = False,
    quiet: bool = False,
) -> Comparison:
    """Play each of A and B in the same `games` games, as `tacbot compare` does.

    With `until_decided` it stops once the interval leaves 0, or lies within `margin` of it, and
    `games` is the most that it may play: 1,000 unless it is given.
    If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    if margin is not None and not until_decided:
        raise BadInput("--margin tells --until-decided when to stop. Give both, or neither.")
    games = MOST_UNTIL_DECIDED if until_decided and games is GAMES else games
    field, limits = as_list(field), checked_limits(turn_limit, memory_limit)
    if isolate:
        kind, (a, b, *field) = isolate_each(game, [a, b, *one_a_seat(field)], limits)
    else:
        kind = choose_game(game, [a, b, *field])
    chosen = kind.load_rules(rules, days)
    packed = pack_all([find(kind, a), find(kind, b), *field_of(kind, field, chosen.agents - 1)])
    sides, others = packed[:2], packed[2:]

    def schedule(first_seed: int, number: int) -> tuple[int, list[PackedAgent]]:
        pair, side = divmod(number, 2)
        seat = pair % chosen.agents
        return first_seed + pair, [*others[:seat], sides[side], *others[seat:]]

    prices = None if history is None else kind.load_history(history)
    template = GameJob(kind, 0, (), chosen, prices, limits.seconds, memory_limit=limits.megabytes)
    contest = Contest(
        template, 2 * check_count("--games", games), seed, workers, scheduler, out, quiet, journals
    )
    rule = StoppingRule(amount("--margin", margin or 0), chosen.agents) if until_decided else None
    with open_store(contest.folder) as store:
        first = contest.begin(
            store, "comparison", {"A": sides[:1], "B": sides[1:], "field": others}
        )
        if rule:
            rule.catch_up(store)
            finished = rule.met or contest.play(store, first, schedule, rule.hear)
        else:
            finished = contest.play(store, first, schedule)
        result = comparison_of(store, kind.name, [agent.name for agent in packed], first, rule)
    if result is None or not finished:
        raise Interrupted(result)
    return result
