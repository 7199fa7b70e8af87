"""Plays one game in this process, with nothing between the strategies and the match."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from local_server.replay.garbage import seldom_collected
from protocol.chance import checked_seed
from protocol.journal import Header, Journal
from protocol.results import GameResult
from protocol.strategy import Strategy, dismiss_all
from tacbot._agents.names import Recipe
from tacbot._games.game import Decision, Event, Game, Rules, View


@seldom_collected()
def play_game(
    game: Game[View, Decision, Event, Rules],
    recipes: Sequence[Recipe],
    seed: int | None,
    rules: Rules,
    history: object = None,
    out: Path | None = None,
    watch: Callable[[list[Event]], object] | None = None,
) -> GameResult:
    """`watch` is shown the events as they happen."""
    seed, names = checked_seed(seed), tuple(recipe.name for recipe in recipes)
    match, strategies = game.new_match(seed, rules), list[Strategy[View, Decision]]()
    try:
        strategies.extend(recipe.make(seed, seat, history) for seat, recipe in enumerate(recipes))
        with open_journal(out, Header(game=game.name, seed=seed, seats=names)) as journal:
            match.engine.reporting = bool(journal or watch)
            for events in match.play(strategies):
                if journal:
                    journal.write(events)
                if watch:
                    watch(events)
    finally:
        dismiss_all(strategies)
    path = journal.path if journal else None
    return GameResult(game.name, seed, path, match.engine.results(names))


def open_journal(out: Path | None, header: Header) -> AbstractContextManager[Journal | None]:
    return Journal(out, f"{header.game}-seed{header.seed}", header) if out else nullcontext()
