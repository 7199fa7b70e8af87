"""Plays one game in simulation."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from local_server.simulation import simulate
from protocol.chance import fresh_seed
from protocol.errors import BadInput
from protocol.journal import Header, Journal
from protocol.settings import changed, read_settings
from tacbot._games import Game, Place, game_named
from tacbot._results import GameResult
from tacbot._strategies import Maker, Recipe, fill_seats


def play(
    game: str = "travel",
    *,
    agents: Sequence[str | Maker] = (),
    seed: int | None = None,
    rules: Any = None,
    history: Place | None = None,
    out: Place | None = None,
) -> GameResult:
    """Play a game, as `tacbot play` does. It writes a journal only if `out` names a folder.

    An agent is a name in the strategy grammar, or a class with a `decide` method. `rules` is that
    game's `Rules`, or the path of a file.
    """
    kind = game_named(game)
    rules = load_rules(kind, rules)
    recipes = fill_seats(kind, [agents] if isinstance(agents, str) else agents, rules.agents)
    folder = None if out is None else Path(out)
    return play_game(kind, recipes, seed, rules, kind.load_history(history), folder)


def load_rules(game: Game, given: Any, days: int | None = None) -> Any:
    if hasattr(given, "agents") and not isinstance(given, game.rules):
        raise BadInput(f"Those rules are not for {game.title}.")
    rules = given or game.rules()
    rules = rules if isinstance(rules, game.rules) else read_settings(Path(given), game.rules)
    if days is not None and not hasattr(rules, "days"):
        raise BadInput(f"--days is for SCM. The length of {game.title} is set by --rules.")
    return changed(rules, {} if days is None else {"days": days})


def play_game(
    game: Game,
    recipes: Sequence[Recipe],
    seed: int | None,
    rules: Any,
    history: object = None,
    out: Path | None = None,
    watch: Callable[[list[Any]], object] = lambda _: None,
) -> GameResult:
    """`watch` is shown the events, an instant at a time."""
    seed = fresh_seed() if seed is None else seed
    if seed < 0:
        raise BadInput(f"The seed is {seed}, and must be 0 or more.")
    names = tuple(recipe.name for recipe in recipes)
    strategies = [recipe.make(seed, seat, history) for seat, recipe in enumerate(recipes)]
    engine, header = game.new_engine(seed, rules), Header(game=game.name, seed=seed, seats=names)
    with (
        Journal(out, f"{game.name}-seed{seed}", header)
        if out
        else contextlib.nullcontext() as journal
    ):
        for events in simulate(engine, strategies, seed):
            if journal:
                journal.write(events)
            watch(events)
    return GameResult(
        game.name, seed, journal.path if journal else None, game.results(names, engine)
    )
