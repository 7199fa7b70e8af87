"""The one grammar that names a strategy: `roxybot:scenarios=50`, `mine.py`, `mine.py:MyAgent`."""

import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Literal, cast

from numpy.random import default_rng

from protocol.chance import strategy_seed
from protocol.errors import BadInput, did_you_mean
from protocol.strategy import Strategy
from tacbot._agents.agent_file import AgentFile, failure_in, read_agent_file
from tacbot._agents.options import parameters_of, parse_options
from tacbot._games.game import Game
from tacbot._games.names import GAMES, all_games, game_named

ENTRY_POINTS = "tacbot.agents"

_FILE = re.compile(r"(.+?\.py)(?::(\w+))?(?::(.*))?", re.IGNORECASE)
Maker = Callable[..., Strategy[Any, Any]]
Agent = str | PathLike[str] | Maker


class OtherGame(BadInput):
    """The strategy exists, and plays another game."""

    game: Game


@dataclass(frozen=True)
class Recipe:
    """Makes a fresh strategy for each game."""

    name: str
    maker: Maker
    options: Mapping[str, Any]
    source: AgentFile | Literal["bundled", "installed", "object"] = "object"

    def make(self, seed: int, seat: int, history: object = None) -> Strategy[Any, Any]:
        supplied = {"rng": default_rng(strategy_seed(seed, seat)), "history": history}
        wanted = set(parameters_of(self.maker))
        wanted -= self.maker.keywords.keys() if isinstance(self.maker, partial) else set()
        given = {
            key: value for key, value in supplied.items() if key in wanted and value is not None
        }
        file = self.source if isinstance(self.source, AgentFile) else None
        try:
            with file.beside.by_plain_names() if file else nullcontext():
                strategy = self.maker(**given, **self.options)
        except (Exception, SystemExit) as error:
            raise failure_in(self.name, error) from error
        if not hasattr(strategy, "decide"):
            raise BadInput(f"{self.name} makes {strategy!r:.60}, which has no `decide` method.")
        return strategy


def find(game: Game, agent: Agent, file: AgentFile | None = None) -> Recipe:
    """`file` stands in for the one that the name gives, which is then not read."""
    if not isinstance(agent, str | PathLike):
        return _checked(game, _from_object(agent))
    spec = fspath(agent).strip()
    source: AgentFile | Literal["bundled", "installed"]
    if parts := _FILE.fullmatch(spec):
        name, options, source = parts[1], parts[3] or "", file or read_agent_file(Path(parts[1]))
        maker = _from_file(source, parts[2])
    else:
        name, _, options = (part.strip() for part in spec.partition(":"))
        bundled = game.strategies.get(bundled_name(name))
        maker, source = (bundled, "bundled") if bundled else (_installed(game, name), "installed")
    return _checked(game, Recipe(spec, maker, parse_options(name, maker, options), source))


def game_of(maker: object) -> str | None:
    """The game that a strategy names in its `game`, as the bundled ones do."""
    named = getattr(getattr(maker, "func", maker), "game", None)
    if isinstance(maker, partial) and not named:  # as `as_strategy` makes
        named = maker.keywords.get("game")
    return named.lower() if isinstance(named, str) else None


def load_entry_point(entry: metadata.EntryPoint) -> Maker:
    try:
        maker = entry.load()
        parameters_of(maker)
    except (Exception, SystemExit) as error:
        raise failure_in(f'The installed agent "{entry.name}" ({entry.value})', error) from error
    return cast(Maker, maker)


def bundled_name(name: str) -> str:
    """The thesis's TargetMU* is `targetmu-star`, since a star also counts seats."""
    return re.sub(r"\*$", "-star", name.lower())


def _checked(game: Game, recipe: Recipe) -> Recipe:
    own = game_of(recipe.maker)
    if recipe.source != "bundled" and own in GAMES and own != game.name:
        raise _other_game(f"{recipe.name} does not play {game.title}.", game_named(own))
    return recipe


def _other_game(message: str, game: Game) -> OtherGame:
    error = OtherGame(f"{message} It plays {game.title}.")
    error.game = game
    return error


def _installed(game: Game, name: str) -> Maker:
    entries = metadata.entry_points(group=ENTRY_POINTS)
    unknown = f'No {game.title} strategy is named "{name}".'
    for other in all_games():
        if bundled_name(name) in other.strategies:
            raise _other_game(unknown, other)
    makers = [load_entry_point(entry) for entry in entries if entry.name.lower() == name.lower()]
    if makers:
        return next((maker for maker in makers if game_of(maker) == game.name), makers[0])
    hint = did_you_mean(name, [*game.strategies, *entries.names])
    if Path(f"{name}.py").is_file():
        hint = f' Did you mean "{name}.py"?'
    raise BadInput(f"{unknown}{hint} `tacbot agents` lists them.")


def _from_object(maker: Maker) -> Recipe:
    if not callable(maker):
        raise BadInput(
            f"{maker!r:.60} is no agent. Give a name, or a class rather than one of its "
            "instances, since each game needs a fresh one. `functools.partial` sets its options."
        )
    return Recipe(_name_of(maker), maker, {})


def _name_of(thing: object) -> str:
    if not isinstance(thing, partial):
        plain = isinstance(thing, str | int | float | None)
        return str(thing) if plain else getattr(thing, "__name__", type(thing).__name__)
    options = ",".join(f"{key}={_name_of(value)}" for key, value in thing.keywords.items())
    return f"{_name_of(thing.func)}:{options}".removesuffix(":")


def _from_file(file: AgentFile, name: str | None) -> Maker:
    """The callable of that name; or else the file's one class, or else its one `partial`."""
    module = file.run()
    names = vars(module)
    if name is not None and callable(names.get(name)):
        return cast(Maker, names[name])
    deciders = {k: v for k, v in names.items() if hasattr(getattr(v, "func", v), "decide")}
    found: dict[str, object] = {
        key: value
        for key, value in deciders.items()
        if inspect.isclass(value) and value.__module__ == module.__name__
    } or {key: value for key, value in deciders.items() if isinstance(value, partial)}
    if name is None and len(set(found.values())) == 1:
        return cast(Maker, next(iter(found.values())))
    if not found:
        raise BadInput(f"{file.path} has no class with a `decide` method.")
    raise BadInput(
        f"{file.path} has the strategies {', '.join(found)}. Name one: {file.path}:{min(found)}."
    )
