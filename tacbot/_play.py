"""Plays one game in simulation."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from os import PathLike
from pathlib import Path

from local_server.simulation import simulate
from local_server.travel.engine import TravelEngine
from predictors.travel.tickets import TicketHistory
from protocol.chance import fresh_seed
from protocol.errors import BadInput
from protocol.journal import Header, Journal
from protocol.settings import read_settings
from protocol.travel.events import Event, Scored
from protocol.travel.rules import STANDARD, Rules
from tacbot._history import load_history
from tacbot._results import GameResult, seat_results
from tacbot._strategies import Maker, Recipe, fill_seats

Place = str | PathLike[str]


def play(
    game: str = "travel",
    *,
    agents: Sequence[str | Maker] = (),
    seed: int | None = None,
    rules: Rules | Place | None = None,
    history: Place | None = None,
    out: Place | None = None,
) -> GameResult:
    """Play a game, as `tacbot play` does. It writes a journal only if `out` names a folder.

    An agent is a name in the strategy grammar, or a class with a `decide` method.
    """
    if game != "travel":
        raise BadInput(f'No game is named "{game}". The only one is "travel".')
    rules = rules if isinstance(rules, Rules) else load_rules(rules)
    recipes = fill_seats([agents] if isinstance(agents, str) else agents, rules.agents)
    folder = None if out is None else Path(out)
    return play_game(recipes, seed, rules, load_history(history), folder)


def load_rules(path: Place | None) -> Rules:
    return STANDARD if path is None else read_settings(Path(path), Rules)


def play_game(
    recipes: Sequence[Recipe],
    seed: int | None,
    rules: Rules,
    history: TicketHistory | None,
    out: Path | None,
    watch: Callable[[list[Event]], None] = lambda _: None,
) -> GameResult:
    seed = fresh_seed() if seed is None else seed
    if seed < 0:
        raise BadInput(f"The seed is {seed}, and must be 0 or more.")
    names = tuple(recipe.name for recipe in recipes)
    header = Header(game="travel", seed=seed, seats=names)
    instants = run_game(recipes, seed, rules, history)
    scores: list[Scored] = []
    with Journal(out, f"travel-seed{seed}", header) if out else contextlib.nullcontext() as journal:
        for events in instants:
            if journal:
                journal.write(events)
            scores += [event for event in events if isinstance(event, Scored)]
            watch(events)
    return GameResult(seed, journal.path if journal else None, seat_results(names, scores))


def run_game(
    recipes: Sequence[Recipe], seed: int, rules: Rules, history: TicketHistory | None
) -> Iterator[list[Event]]:
    strategies = [recipe.make(seed, seat, history) for seat, recipe in enumerate(recipes)]
    return simulate(TravelEngine(seed, rules), strategies, seed)
