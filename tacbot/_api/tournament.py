"""`tacbot.tournament` and `tacbot.read_tournament`"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from protocol.checks import check_count
from protocol.errors import BadInput
from protocol.files import Place
from tacbot._agents.names import Agent
from tacbot._agents.packing import PackedAgent
from tacbot._agents.seating import as_list, field_of
from tacbot._api.scorebook import game_number
from tacbot._experiments.contest import Contest, Interrupted, pack_all
from tacbot._experiments.exports import EXPORTS, check_folder, export
from tacbot._experiments.gradebook import GRADEBOOK, PAGES, write_gradebook
from tacbot._experiments.roster import enrol
from tacbot._experiments.rotation import Draw, Rotation
from tacbot._experiments.standings import Tournament, tournament_of
from tacbot._experiments.store import FILE_NAME, Store, open_store
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT
from tacbot._games.names import game_named
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.jobs import GameJob, checked_limits
from tacbot._workers.pools import check_pool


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
    memory_limit: float = MEMORY_LIMIT,
    isolate: bool | None = None,
    out: Place | None = None,
    journals: bool = False,
    quiet: bool = False,
) -> Tournament:
    """Play many games with the seats rotating, as `tacbot tournament` does.

    A folder among `agents` stands for each entry in it, and they are isolated unless `isolate` is
    False. If `out` names a folder, the results are kept there, and the same call resumes them.
    """
    limits, say = checked_limits(turn_limit, memory_limit), FaultLog(None, quiet).say
    # These first, since loading a class may take minutes.
    check_count("--games", games)
    check_count("--rotations", 1 if rotations is None else rotations)
    check_pool(workers, scheduler)
    folder = None if out is None else Path(out)
    found = enrol(game, as_list(agents), as_list(field), limits, isolate, folder, say)
    kind, roster, chosen = found.game, found.roster, found.game.load_rules(rules, days)
    recipes = found.agents + field_of(kind, found.field, max(chosen.agents - len(found.agents), 0))
    # By name, so that the order in which they were typed makes no other tournament.
    entrants = sorted(pack_all(recipes), key=lambda agent: agent.name)
    schedule = _schedule(entrants, chosen.agents, rotations, bool(roster.entries))
    if roster.entries and (even := schedule.evened(games) or games) != games:
        seats = even * chosen.agents // len(entrants)
        say(f"Playing {even} games, not {games}, so that every entry gets {seats} seats.")
        games = even
    for one in roster.unloadable:
        say(f"{one.agent} is left out. {one.why:.400}")
    given = {"--history": history}
    given |= {"--turn-limit": f"{turn_limit:g}"} if turn_limit != TURN_LIMIT else {}
    given |= {"--memory-limit": f"{memory_limit:g}"} if memory_limit != MEMORY_LIMIT else {}
    options = (str(word) for pair in given.items() if pair[1] is not None for word in pair)
    roster = replace(roster, options=(*roster.options, *options))
    prices = None if history is None else kind.load_history(history)
    template = GameJob(kind, 0, (), chosen, prices, limits.seconds, memory_limit=limits.megabytes)
    contest = Contest(template, games, seed, workers, scheduler, out, quiet, journals)
    if folder:
        check_folder(folder, [*EXPORTS, *(GRADEBOOK, PAGES) * bool(roster.entries)])
    with open_store(folder) as store:
        terms = {"rotations": schedule.rotations, "roster": roster.as_term()}
        first = contest.begin(store, "tournament", {"agents": entrants}, **terms)
        if warning := _unevenness(schedule, entrants, first, games):
            say(warning)
        finished = contest.play(store, first, schedule)
        if store.count() <= len(store.struck()):
            raise Interrupted(None)
        result = _result(store, folder)
    if not finished:
        raise Interrupted(result)
    return result


def read_tournament(
    out: Place = "tournament", *, strike: Iterable[int] = (), restore: Iterable[int] = ()
) -> Tournament:
    """The results in a folder, as `tacbot standings --out` shows them. No game is played.

    The games to `strike` are left out from now on, until they are restored. Either change makes the
    folder's tables and pages again.
    """
    changes = {game_number("--strike", number): True for number in strike}
    changes |= {game_number("--restore", number): False for number in restore}
    if not ((folder := Path(out)) / FILE_NAME).is_file():
        raise BadInput(f"{folder}: holds no tournament.")
    with open_store(folder) as store:
        if store.terms().get("kind") != "tournament" or not store.count():
            raise BadInput(f"{folder}: holds no finished game of a tournament.")
        with store.transaction():
            for number, struck in changes.items():
                if struck and number not in store:
                    raise BadInput(f"{folder}: has no finished game {number}.")
                store.set_struck(number, struck)
            if store.count() <= len(store.struck()):
                raise BadInput(f"{folder}: would have no game left that counts.")
        return _result(store, folder if changes else None)


def _result(store: Store, folder: Path | None) -> Tournament:
    terms, scores = store.terms(), store.scores()
    game = game_named(terms["game"])
    result = tournament_of(store, scores, game, terms["agents"])
    if folder is None:
        return result
    return write_gradebook(store, scores, export(store, scores, result, game, folder), game, folder)


def _schedule(
    entrants: Sequence[PackedAgent], seats: int, rotations: int | None, is_class: bool
) -> Rotation[PackedAgent] | Draw[PackedAgent]:
    if not is_class or len(entrants) <= seats:
        return Rotation(entrants, seats, rotations)
    if rotations is not None:
        raise BadInput("The entries outnumber the seats, so they are drawn. Leave out --rotations.")
    return Draw(entrants, seats)


def _unevenness(
    schedule: Rotation[PackedAgent] | Draw[PackedAgent],
    entrants: Sequence[PackedAgent],
    first_seed: int,
    games: int,
) -> str | None:
    """A warning, if some agents get more seats than others."""
    if (even := schedule.evened(games)) == games:
        return None
    seats = Counter(one.name for n in range(games) for one in schedule(first_seed, n)[1])
    shares = [seats[name] / n for name, n in Counter(one.name for one in entrants).items()]
    if max(shares) - min(shares) <= 1:
        return None
    remedy = f"--games {even} evens them" if even else "Without --rotations they can be even"
    return f"The agents get from {min(shares):.0f} to {max(shares):.0f} seats each. {remedy}."
