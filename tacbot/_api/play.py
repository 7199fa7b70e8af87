"""`tacbot.play`: one game, in this process or under a referee."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import structlog

from protocol.chance import checked_seed
from protocol.files import Place
from protocol.results import GameResult
from protocol.strategy import Complaint
from protocol.terminal import progress
from tacbot._agents.names import Agent
from tacbot._agents.packing import pack
from tacbot._agents.seating import as_list, choose_game, fill_seats
from tacbot._agents.simulation import play_game
from tacbot._games.game import TURN_LIMIT
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.guarded_game import play_guarded
from tacbot._workers.jobs import GameJob, Listener, Message, Outcome, Turn, checked_limit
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
    verbose: bool = False,
) -> GameResult:
    """Play a game, as `tacbot play` does. It writes a journal only if `out` names a folder.

    An agent is a name in the strategy grammar, or a class with a `decide` method. `rules` is that
    game's `Rules`, or the path of a file. An agent's exception reaches the caller, and so the
    debugger. With `keep_going` it costs that agent its turn instead, as in the command, and
    `verbose` then shows the progress and each seat's first complaints.
    """
    agents = as_list(agents)
    kind = choose_game(game, agents)
    chosen = kind.load_rules(rules, days)
    recipes, prices = fill_seats(kind, agents, chosen.agents), kind.load_history(history)
    folder = None if out is None else Path(out)
    if not keep_going:
        return play_game(kind, recipes, seed, chosen, prices, folder)
    limit = checked_limit(turn_limit)
    job = GameJob(kind, checked_seed(seed), (*recipes,), chosen, prices, limit, folder, strict=True)
    with progress("Playing", chosen.length, quiet=not verbose) as advance:
        listener = _narrator(job, advance) if verbose else FaultLog(kind)
        if not limit or all(recipe.source == "bundled" for recipe in recipes):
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
            structlog.get_logger().warning(message.text, agent=agent, at=at)

    return listen
