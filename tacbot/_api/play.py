"""`tacbot.play`: one game, in this process or under a referee."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from protocol.chance import checked_seed
from protocol.files import Place
from protocol.log import log
from protocol.results import GameResult
from protocol.strategy import Complaint
from protocol.terminal import progress
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.loading import isolate_each, one_a_seat
from tacbot._agents.names import Agent, Recipe
from tacbot._agents.packing import pack
from tacbot._agents.seating import as_list, choose_game, fill_seats
from tacbot._agents.simulation import play_game
from tacbot._games.game import MEMORY_LIMIT, TURN_LIMIT
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.guarded_game import play_guarded
from tacbot._workers.jobs import GameJob, Listener, Message, Outcome, Turn, checked_limits
from tacbot._workers.referee import Referee

# A strategy that errs once usually errs at every turn. The journal has all the complaints.
COMPLAINTS_SHOWN = 3


def play(
    game: str | None = None,
    *,
    agents: Agent | Iterable[Agent] = (),
    seed: int | None = None,
    rules: object = None,
    days: int | None = None,
    history: Place | None = None,
    out: Place | None = None,
    keep_going: bool = False,
    turn_limit: float = TURN_LIMIT,
    memory_limit: float = MEMORY_LIMIT,
    isolate: bool = False,
    verbose: bool = False,
) -> GameResult:
    """Play a game, as `tacbot play` does. It writes a journal only if `out` names a folder.

    An agent is a name in the strategy grammar, or a class with a `decide` method. `rules` is that
    game's `Rules`, or the path of a file. An agent's exception reaches the caller, and so the
    debugger. With `keep_going` it costs that agent its turn instead, as in the command, and
    `verbose` then shows the progress and each seat's first complaints.
    """
    agents, limits = as_list(agents), checked_limits(turn_limit, memory_limit)
    with FORK_SERVER:
        if isolate:
            kind, recipes = isolate_each(game, one_a_seat(agents), limits)
        else:
            kind = choose_game(game, agents)
        chosen = kind.load_rules(rules, days)
        seated = fill_seats(kind, recipes if isolate else agents, chosen.agents)
        recipes = [replace(recipe, limits=limits) for recipe in seated]
        prices, folder = kind.load_history(history), None if out is None else Path(out)
        if not keep_going:
            return play_game(kind, recipes, seed, chosen, prices, folder)
        job = GameJob(kind, checked_seed(seed), (*recipes,), chosen, prices, limits.seconds, folder)
        return _keep_going(
            replace(job, strict=True, memory_limit=limits.megabytes), recipes, verbose
        )


def _keep_going(job: GameJob, recipes: list[Recipe], verbose: bool) -> GameResult:
    with progress("Playing", job.rules.length, quiet=not verbose) as advance:
        listener = _narrator(job, advance) if verbose else FaultLog(job.game)
        if not job.turn_limit or all(one.source in ("bundled", "process") for one in recipes):
            return play_guarded(job, listener).result  # with nothing to watch, it needs no worker
        with Referee() as referee:
            outcome: Outcome = referee.play(replace(job, seats=(*map(pack, recipes),)), listener)
    return outcome.result


def _narrator(job: GameJob, advance: Callable[[float], None]) -> Listener:
    shown, faults = Counter[int](), FaultLog(job.game)

    def listen(message: Message) -> None:
        faults(message)
        if isinstance(message, Turn) and message.number:
            advance(message.time)
        if isinstance(message, Complaint) and shown[message.seat] < COMPLAINTS_SHOWN:
            shown[message.seat] += 1
            agent, at = job.seats[message.seat].name, job.game.in_words(message.time)
            log.warning(message.text, agent=agent, at=at)

    return listen
