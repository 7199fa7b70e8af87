"""The one grammar that names a strategy: `roxybot:scenarios=50`, `mine.py`, `exec:node a.js`."""

import inspect
import os
import re
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from importlib import metadata
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Literal, cast

from numpy.random import default_rng

from protocol.chance import strategy_seed
from protocol.errors import BadInput, did_you_mean
from protocol.strategy import Strategy
from tacbot._agents.agent_file import AgentFile, Unloadable, failure_in, read_agent_file
from tacbot._agents.agent_process import Limits
from tacbot._agents.hand_in import INTERPRETERS, HandIn, open_hand_in
from tacbot._agents.options import as_arguments, parameters_of, parse_options
from tacbot._agents.program import find_program, is_program
from tacbot._agents.remote import Launcher
from tacbot._games.game import Game
from tacbot._games.names import GAMES, all_games, game_named

ENTRY_POINTS = "tacbot.agents"

_FILE = re.compile(r"(.+?\.py)(?::(\w+))?(?::(.*))?", re.IGNORECASE)
Maker = Callable[..., Strategy[Any, Any]]


class OtherGame(BadInput):
    """The strategy exists, and plays another game."""

    game: Game


@dataclass(frozen=True)
class Recipe:
    """Makes a fresh strategy for each game."""

    name: str
    maker: Maker
    options: Mapping[str, Any]
    # With "process", the maker is a `Launcher`.
    source: AgentFile | Literal["bundled", "installed", "object", "process"] = "object"
    spec: str = ""  # what finds its file again, if the name does not
    limits: Limits = Limits()  # noqa: RUF009 (it is frozen)

    def make(self, seed: int, seat: int, history: object = None) -> Strategy[Any, Any]:
        """A strategy's own process ends at `dismiss_all`, or soon after the strategy is dropped."""
        return self.make_from(strategy_seed(seed, seat), history)

    def make_from(self, own_seed: int, history: object) -> Strategy[Any, Any]:
        if isinstance(self.maker, Launcher):
            return self.maker(own_seed, history, self.limits)
        supplied = {"rng": default_rng(own_seed), "history": history}
        wanted = set(parameters_of(self.maker))
        wanted -= self.maker.keywords.keys() if isinstance(self.maker, partial) else set()
        given = {
            key: value for key, value in supplied.items() if key in wanted and value is not None
        }
        file = self.source if isinstance(self.source, AgentFile) else None
        try:
            with file.beside.by_plain_names() if file else nullcontext():
                strategy = self.maker(**given, **as_arguments(self.maker, self.options))
        except (Exception, SystemExit) as error:
            raise failure_in(self.name, error) from error
        if not hasattr(strategy, "decide"):
            raise BadInput(f"{self.name} makes {strategy!r:.60}, which has no `decide` method.")
        return strategy


Agent = str | PathLike[str] | Maker | Recipe


def find(game: Game, agent: Agent, file: AgentFile | None = None) -> Recipe:
    """`file` stands in for the one that the name gives, which is then not read."""
    if isinstance(agent, Recipe):
        return agent
    if not isinstance(agent, str | PathLike):
        return _checked(game, _from_object(agent))
    spec = fspath(agent).strip()
    hand_in = None if file else hand_in_named_by(spec)
    if is_program(command := hand_in.spec if hand_in else spec):
        folder, sources = (hand_in.folder, hand_in.sources) if hand_in else (None, ())
        return Recipe(spec, find_program(game, command, folder or Path(), sources), {}, "process")
    if hand_in:
        return replace(find(game, hand_in.spec), name=spec, spec=hand_in.spec)
    source: AgentFile | Literal["bundled", "installed"]
    if parts := _FILE.fullmatch(spec):
        name, options, source = parts[1], parts[3] or "", file or read_agent_file(Path(parts[1]))
        maker = _from_file(source, parts[2])
    else:
        name, _, options = (part.strip() for part in spec.partition(":"))
        bundled = game.strategies.get(bundled_name(name))
        maker, source = (bundled, "bundled") if bundled else (_installed(game, name), "installed")
    return _checked(game, Recipe(spec, maker, parse_options(name, maker, options), source))


def file_named_by(spec: str) -> Path | None:
    return Path(parts[1]) if not is_program(spec) and (parts := _FILE.fullmatch(spec)) else None


def is_bundled(game: Game, spec: str) -> bool:
    name = bundled_name(spec.partition(":")[0].strip())
    return not file_named_by(spec) and name in game.strategies


def names_a_folder(agent: Agent) -> bool:
    """A strategy's name comes first, since a package is often a folder of the same name."""
    if not isinstance(agent, str | PathLike) or not os.path.isdir(spec := fspath(agent).strip()):  # noqa: PTH112
        return False
    installed = {name.lower() for name in metadata.entry_points(group=ENTRY_POINTS).names}
    taken = spec.lower() in installed or any(is_bundled(game, spec) for game in all_games())
    return isinstance(agent, PathLike) or not taken


def hand_in_named_by(spec: str) -> HandIn | None:
    """A folder, or a source file in another language."""
    if is_program(spec) or not (names_a_folder(spec) or _is_foreign_source(spec)):
        return None
    return open_hand_in(Path(spec))


def _is_foreign_source(spec: str) -> bool:
    """`mine.py:script=a.js` is none."""
    return Path(spec).suffix.lower() in INTERPRETERS and not ("=" in spec and ":" in spec)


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
        raise other_game(f"{recipe.name} does not play {game.title}.", game_named(own))
    return recipe


def other_game(message: str, game: Game) -> OtherGame:
    error = OtherGame(f"{message} It plays {game.title}.")
    error.game = game
    return error


def _installed(game: Game, name: str) -> Maker:
    entries = metadata.entry_points(group=ENTRY_POINTS)
    unknown = f'No {game.title} strategy is named "{name}".'
    for other in all_games():
        if bundled_name(name) in other.strategies:
            raise other_game(unknown, other)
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
        raise Unloadable(f"{file.path} has no class with a `decide` method.")
    raise BadInput(
        f"{file.path} has the strategies {', '.join(found)}. Name one: {file.path}:{min(found)}."
    )
