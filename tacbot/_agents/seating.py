"""Which game some agents play, and which of them takes each seat."""

import glob
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import cast

from protocol.errors import BadInput
from tacbot._agents.agent_file import is_pattern
from tacbot._agents.agent_process import Limits
from tacbot._agents.first_view import failure_at_first_view
from tacbot._agents.names import Agent, OtherGame, Recipe, bundled_name, find
from tacbot._agents.program import Program, is_program
from tacbot._games.game import Game
from tacbot._games.names import DEFAULT_GAME, GAMES, all_games, game_named

TRIAL_SECONDS = 5  # for a program to show, as a server starts, that it does not play a game


def choose_game(name: str | None, agents: Iterable[Agent]) -> Game:
    """The one named; or else Travel, unless one of the agents plays another."""
    game = game_named(DEFAULT_GAME if name is None else name)
    try:
        recipes_for(game, agents if name is None else [])
    except OtherGame as error:
        return error.game
    return game


def recipes_by_game(agents: Iterable[Agent]) -> dict[str, list[Recipe]]:
    """Each agent in every game that it can play. A class that names no game plays Travel."""
    found: dict[str, list[Recipe]] = {name: [] for name in GAMES}
    for agent in agents:
        name = with_repeats(agent)[0].partition(":")[0].strip() if isinstance(agent, str) else ""
        homes = [game for game in all_games() if bundled_name(name) in game.strategies]
        failures = []
        for game in homes or _games_played_by(agent):
            try:
                found[game.name] += recipes_for(game, [agent])
            except BadInput as error:  # `dummy:premium=50` is for one of the two dummies
                failures.append(error)
        if len(failures) >= max(len(homes), 1):
            raise failures[0]
    return found


def _games_played_by(agent: Agent) -> list[Game]:
    """A program is tried in each. One that crashes in all is left to say why in its games."""
    game = choose_game(None, [agent])
    programs = [one.maker for one in recipes_for(game, [agent]) if isinstance(one.maker, Program)]
    if not programs:
        return [game]

    def plays(game: Game) -> bool:
        failure = failure_at_first_view(replace(programs[0], game=game), Limits(TRIAL_SECONDS))
        return not failure or failure.kind == "stalled"

    return list(filter(plays, all_games())) or [game]


def with_repeats(spec: str) -> tuple[str, int]:
    """The strategy and its number of seats: `NAME*3` takes three."""
    repeat = re.fullmatch(r"(.+)\*\s*([0-9]{1,4})\s*", spec)
    return (repeat[1], int(repeat[2])) if repeat else (spec, 1)


def as_list(agents: Agent | Iterable[Agent]) -> list[Agent]:
    """A lone agent may be given without a list. `*.py` stands for each file that it matches."""
    lone = isinstance(agents, str) or not isinstance(agents, Iterable)
    given = [cast(Agent, agents)] if lone else cast(Iterable[Agent], agents)
    return [one for agent in given for one in _expanded(agent)]


def _expanded(agent: Agent) -> Sequence[Agent]:
    parts = re.fullmatch(r"(?i)(.+?\.py)([:*].*)?", agent) if isinstance(agent, str) else None
    if not parts or is_program(parts[1]) or not is_pattern(Path(parts[1])):
        return [agent]
    if not (files := sorted(glob.glob(parts[1]))):  # noqa: PTH207 (it may be an absolute path)
        raise BadInput(f"No file matches {parts[1]}.")
    return [file + (parts[2] or "") for file in files]


def recipes_for(game: Game, agents: Iterable[Agent]) -> list[Recipe]:
    counted = (with_repeats(one) if isinstance(one, str) else (one, 1) for one in agents)
    return [recipe for agent, count in counted for recipe in [find(game, agent)] * count]


def field_of(game: Game, agents: Sequence[Agent], seats: int) -> list[Recipe]:
    """Those agents, or the default field, in turn until the seats are taken."""
    recipes = recipes_for(game, agents)
    if len(recipes) > seats:
        raise BadInput(f"The field has {len(recipes)} agents, and {seats} seats are left for it.")
    return list(islice(cycle(recipes or recipes_for(game, game.default_field)), seats))


def fill_seats(game: Game, agents: Iterable[Agent], seats: int) -> list[Recipe]:
    """The default field takes the seats that are left over."""
    recipes = recipes_for(game, agents)
    if len(recipes) > seats:
        raise BadInput(f"{len(recipes)} agents are named, and the game has {seats} seats.")
    return recipes + field_of(game, [], seats - len(recipes))
