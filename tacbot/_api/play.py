"""`tacbot.play`: one game, in this process or under a referee."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from protocol.files import Place
from protocol.results import GameResult
from tacbot._agents.names import Agent, Recipe, as_list, choose_game, fill_seats
from tacbot._agents.packing import PackedAgent, pack
from tacbot._agents.simulation import checked_seed, load_rules, play_game
from tacbot._games.game import TURN_LIMIT, Game
from tacbot._workers.fault_log import FaultLog
from tacbot._workers.guarded_game import play_fixture
from tacbot._workers.jobs import Fixture, Listener, Outcome, checked_limit
from tacbot._workers.referee import Referee


def play(
    game: str | None = None,
    *,
    agents: Agent | Iterable[Agent] = (),
    seed: int | None = None,
    rules: Any = None,
    days: int | None = None,
    history: Place | None = None,
    out: Place | None = None,
    keep_going: bool = False,
    turn_limit: float = TURN_LIMIT,
) -> GameResult:
    """Play a game, as `tacbot play` does. It writes a journal only if `out` names a folder.

    An agent is a name in the strategy grammar, or a class with a `decide` method. `rules` is that
    game's `Rules`, or the path of a file. An agent's exception reaches the caller, and so the
    debugger. With `keep_going` it costs that agent its turn instead, as in the command.
    """
    agents = as_list(agents)
    kind = choose_game(game, agents)
    rules = load_rules(kind, rules, days)
    recipes, prices = fill_seats(kind, agents, rules.agents), kind.load_history(history)
    folder = None if out is None else Path(out)
    if not keep_going:
        return play_game(kind, recipes, seed, rules, prices, folder)
    return play_guarded(kind, recipes, seed, rules, prices, folder, turn_limit, FaultLog(kind))


def play_guarded(
    game: Game,
    recipes: list[Recipe],
    seed: int | None,
    rules: Any,
    history: object,
    out: Path | None,
    turn_limit: float,
    listener: Listener,
) -> GameResult:
    """With no turn limit, or none but bundled agents, it needs no worker."""
    limit = checked_limit(turn_limit)
    here = not limit or all(recipe.source == "bundled" for recipe in recipes)
    seats = tuple(PackedAgent(r.name, recipe=r) if here else pack(r) for r in recipes)
    fixture = Fixture(game.name, checked_seed(seed), seats, rules, history, limit, out, strict=True)
    if here:
        return play_fixture(fixture, listener).result
    with Referee() as referee:
        outcome: Outcome = referee.play(fixture, listener)
    return outcome.result
