"""Plays one game in simulation."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from local_server.match import Engine, simulate
from protocol.chance import fresh_seed
from protocol.errors import BadInput
from protocol.journal import Header, Journal
from protocol.results import GameResult
from protocol.settings import changed, read_settings
from protocol.strategy import Strategy
from tacbot._agents.names import Recipe
from tacbot._games.game import Game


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
    seed, names = checked_seed(seed), tuple(recipe.name for recipe in recipes)
    strategies = [recipe.make(seed, seat, history) for seat, recipe in enumerate(recipes)]
    return run_game(game, game.new_engine(seed, rules), names, strategies, seed, out, watch)


def run_game(
    game: Game,
    engine: Engine[Any, Any],
    names: tuple[str, ...],
    strategies: Sequence[Strategy[Any, Any]],
    seed: int,
    out: Path | None,
    watch: Callable[[list[Any]], object],
    on_journal: Callable[[Path], object] = lambda _: None,
) -> GameResult:
    header = Header(game=game.name, seed=seed, seats=names)
    with (
        Journal(out, f"{game.name}-seed{seed}", header)
        if out
        else contextlib.nullcontext() as journal
    ):
        if journal:
            on_journal(journal.path)
        for events in simulate(engine, strategies, seed):
            if journal:
                journal.write(events)
            watch(events)
    return GameResult(
        game.name, seed, journal.path if journal else None, game.results(names, engine)
    )


def checked_seed(seed: int | None) -> int:
    if seed is not None and seed < 0:
        raise BadInput(f"The seed is {seed}, and must be 0 or more.")
    return fresh_seed() if seed is None else int(seed)
