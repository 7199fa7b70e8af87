"""`tacbot.tune`"""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain

import numpy as np

from protocol.checks import whole_number
from protocol.files import Place
from tacbot._agents.names import Agent, find
from tacbot._agents.seating import as_list, choose_game, field_of
from tacbot._experiments.contest import Contest, pack_all
from tacbot._experiments.exports import check_folder
from tacbot._experiments.intervals import estimate
from tacbot._experiments.option_search import FEWEST_GAMES, UNSEEN, OptionSearch
from tacbot._experiments.proposals import Proposer
from tacbot._experiments.ranges import ranges_of
from tacbot._experiments.rounds import open_rounds
from tacbot._experiments.tuning import TunedOption, Tuning
from tacbot._experiments.tuning_report import CANDIDATES, export_tuning
from tacbot._experiments.variants import given_value, text_of, variant
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT
from tacbot._workers.jobs import GameJob, checked_limits


def tune(
    agent: Agent,
    *,
    vary: str | Iterable[str] = (),
    game: str | None = None,
    field: Agent | Iterable[Agent] = (),
    other_field: str | Iterable[Agent | Iterable[Agent]] = (),
    games: int = 1000,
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
) -> Tuning:
    """Search an agent's options in at most `games` games, as `tacbot tune` does.

    Each of `vary` is a text such as "shade=0.5..1.5". Each of `other_field` is one more field.
    If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    more = [other_field] if isinstance(other_field, str) else other_field
    named = [as_list(field), *map(_agents_of, more)]
    kind = choose_game(game, [agent, *chain(*named)])
    chosen, recipe = kind.load_rules(rules, days), find(kind, agent)
    ranges = ranges_of(recipe, [vary] if isinstance(vary, str) else vary)
    proposer, size = Proposer(ranges), chosen.agents - 1
    given, *others = pack_all([recipe, *chain(*(field_of(kind, one, size) for one in named))])
    fields = [others[n * size : (n + 1) * size] for n in range(len(named))]
    games = whole_number("--games", games, FEWEST_GAMES * len(fields), UNSEEN)
    prices = None if history is None else kind.load_history(history)
    limits = checked_limits(turn_limit, memory_limit)
    template = GameJob(kind, 0, (), chosen, prices, limits.seconds, memory_limit=limits.megabytes)
    contest = Contest(template, games, seed, workers, scheduler, out, quiet)
    if contest.folder:
        check_folder(contest.folder, [CANDIDATES])
    values = {one.option: text_of(given_value(recipe, one.option)) for one in ranges}
    start = {one.option: values[one.option] for one in ranges if one.holds(values[one.option])}
    roles = {"AGENT": [given], "field": fields[0], "other-field": others[size:]}
    with open_rounds(contest, "search", roles, vary=list(map(str, ranges))) as rounds:
        search = OptionSearch(rounds, given, partial(variant, recipe, given), ranges, fields)
        best = search.find_best(proposer, games, start)
        gaps = np.array(search.measure(best, games))
        faults = rounds.faults()
    gain, surface = estimate(gaps), search.surface()
    options = [
        TunedOption(name, values[name], best.setting[name], float(np.ptp(c.gains)), c.mattered)
        for name, c in zip(values, map(surface.curve, range(len(ranges))), strict=True)
    ]
    result = Tuning(
        game=kind.name,
        agent=given.name,
        fields=[[one.name for one in seats] for seats in fields],
        seed=rounds.first_seed,
        games=rounds.games,
        candidates=len(search.entries),
        best=best.agent.name,
        gain=gain.mean,
        low=gain.low,
        high=gain.high,
        improved=gain.low is not None and gain.low > 0,
        pairs=len(gaps),
        field_gains=[estimate(gaps[n :: len(fields)]) for n in range(len(fields))],
        options=sorted(options, key=lambda option: -option.effect),
        marked=rounds.marked,
        faults=faults,
    )
    if contest.folder is None:
        return result
    return export_tuning(result, ranges, list(search.entries.values()), surface, contest.folder)


def _agents_of(field: Agent | Iterable[Agent]) -> Sequence[Agent]:
    """In a text, a plus between spaces joins the agents: "scalper*2 + dummy*5"."""
    return as_list(re.split(r"\s+\+\s+", field) if isinstance(field, str) else field)
