"""Loads many agents at once, isolated or not, and keeps what is wrong with each apart."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from multiprocessing.pool import ThreadPool
from pathlib import Path

from protocol.errors import BadInput
from tacbot._agents.agent_file import Unloadable
from tacbot._agents.agent_process import Limits
from tacbot._agents.class_folder import why_no_agent
from tacbot._agents.first_view import failure_at_first_view
from tacbot._agents.fork_server import FORK_SERVER
from tacbot._agents.interpreter import cores
from tacbot._agents.isolated import find_isolated, in_one_line
from tacbot._agents.names import Agent, OtherGame, Recipe, find
from tacbot._agents.program import Program
from tacbot._agents.remote import Launcher
from tacbot._agents.seating import with_repeats
from tacbot._games.game import Game
from tacbot._games.names import DEFAULT_GAME, game_named

Loaded = Recipe | BadInput


@dataclass(frozen=True)
class Entry:
    """One of a class's hand-ins."""

    name: str
    path: Path


def one_a_seat(agents: Iterable[Agent]) -> list[Agent]:
    counted = (with_repeats(one) if isinstance(one, str) else (one, 1) for one in agents)
    return [agent for agent, count in counted for _ in range(count)]


def isolate_each(
    name: str | None, agents: Sequence[Agent], limits: Limits
) -> tuple[Game, list[Recipe]]:
    game, loaded = load_each(name, agents, limits, isolate=True)
    return game, list(map(or_raise, loaded))


def or_raise(loaded: Loaded) -> Recipe:
    if isinstance(loaded, BadInput):
        raise loaded
    return loaded


def load_each(
    name: str | None, agents: Sequence[Agent | Entry], limits: Limits, isolate: bool
) -> tuple[Game, list[Loaded]]:
    """With no `name`, the game is the one that an agent asks for, or that most entries do."""
    game, keys = game_named(name or DEFAULT_GAME), [_key(agent) for agent in agents]
    distinct, loaded = dict(zip(keys, agents, strict=True)), dict[object, Loaded]()

    def load(key: object) -> Loaded:
        try:
            return _load(game, distinct[key], limits, isolate)
        except BadInput as error:
            return error

    def load_all(wanted: list[object]) -> None:
        if not isolate:
            return loaded.update(zip(wanted, map(load, wanted), strict=True))
        with ThreadPool(cores()) as threads:  # Ctrl-C need not wait for these, as for an executor's
            return loaded.update(zip(wanted, threads.map(load, wanted, 1), strict=True))

    # A program says nothing of its game, so it can be tried only when that is settled.
    def try_program(key: object) -> Loaded:
        found = loaded[key]
        is_entry = isinstance(distinct[key], Entry) and isinstance(found, Recipe)
        return _tried(or_raise(found), limits) if is_entry else found

    with FORK_SERVER:
        load_all(list(distinct))
        if name is None and (other := _other_game(distinct, loaded)):
            game = other
            load_all([key for key, found in loaded.items() if not isinstance(found, Unloadable)])
    with ThreadPool(cores()) as threads:
        loaded = dict(zip(distinct, threads.map(try_program, distinct, 1), strict=True))
    return game, [loaded[key] for key in keys]


def _key(agent: Agent | Entry) -> object:
    return agent if isinstance(agent, str | Entry) else id(agent)


def _load(game: Game, agent: Agent | Entry, limits: Limits, isolate: bool) -> Recipe:
    if not isinstance(agent, Entry):
        return find_isolated(game, agent, limits) if isolate else find(game, agent)
    if why := why_no_agent(agent.path):
        raise Unloadable(why)
    spec = spec_of(agent.path)
    recipe = find_isolated(game, spec, limits, echo=False) if isolate else find(game, spec)
    # Thirty agents' prints would bury the progress. A fault still has the last of them.
    maker = (
        replace(recipe.maker, echo=False) if isinstance(recipe.maker, Launcher) else recipe.maker
    )
    return replace(recipe, name=agent.name, maker=maker, spec=recipe.spec or spec)


def spec_of(path: Path) -> str:
    """A name that can be taken for nothing but that file or folder."""
    text = str(path)
    text = f"./{text}" if text != text.lstrip() or text.lower().startswith("exec:") else text
    return text + "/" * path.is_dir()


def _other_game(agents: dict[object, Agent | Entry], loaded: dict[object, Loaded]) -> Game | None:
    votes = Counter[Game | None]({None: 0})
    for key, found in loaded.items():
        if not isinstance(agents[key], Entry):
            if isinstance(found, OtherGame):
                return found.game
        elif isinstance(found, OtherGame):
            votes[found.game] += 1
        elif isinstance(found, Recipe) and not isinstance(found.maker, Program):
            votes[None] += 1
    return votes.most_common(1)[0][0]


def _tried(recipe: Recipe, limits: Limits) -> Loaded:
    """A program loads if it answers a first view."""
    if not isinstance(recipe.maker, Program):
        return recipe
    try:
        failure = failure_at_first_view(recipe.maker, limits)
    except BadInput as error:
        return error
    return Unloadable(f"{recipe.spec} does not load. {in_one_line(failure)}") if failure else recipe
