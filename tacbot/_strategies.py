"""The one grammar that names a strategy: `roxybot:scenarios=50`, `mine.py`, `mine.py:MyAgent`."""

import contextlib
import inspect
import re
import sys
import traceback
import types
import typing
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import msgspec

from protocol.chance import stream
from protocol.errors import BadInput, did_you_mean
from protocol.files import read_file
from protocol.strategy import Strategy
from tacbot._games import GAME_NAMES, Game, all_games

# A constructor gets these from the driver, if it names them. Its other parameters are options.
SUPPLIED = ("rng", "history")

_PRIVATE = "_tacbot_strategy_"
_FILE = re.compile(r"(.+?\.py)(?::(\w+))?(?::(.*))?", re.IGNORECASE)
Maker = Callable[..., Strategy[Any, Any]]


@dataclass(frozen=True)
class Option:
    type: Any
    default: Any


@dataclass(frozen=True)
class Recipe:
    """Makes a fresh strategy for each game."""

    name: str
    maker: Maker
    options: Mapping[str, Any]

    def make(self, seed: int, seat: int, history: object = None) -> Strategy[Any, Any]:
        supplied = {"rng": stream(seed, "strategy", seat), "history": history}
        wanted = inspect.signature(self.maker).parameters
        given = {
            key: value for key, value in supplied.items() if key in wanted and value is not None
        }
        try:
            return self.maker(**given, **self.options)
        except Exception as error:
            raise _failure(self.name, error) from None


def find(game: Game, spec: str | Maker) -> Recipe:
    if not isinstance(spec, str):
        return Recipe(getattr(spec, "__name__", type(spec).__name__), spec, {})
    spec = spec.strip()
    if file := _FILE.fullmatch(spec):
        name, maker, options = file[1], _from_file(Path(file[1]), file[2]), file[3] or ""
    else:
        name, _, options = (part.strip() for part in spec.partition(":"))
        if name.lower() not in game.strategies:
            homes = [other.title for other in all_games() if name.lower() in other.strategies]
            hint = f" It plays {homes[0]}." if homes else did_you_mean(name, game.strategies)
            raise BadInput(
                f'No {game.title} strategy is named "{name}".{hint} `tacbot agents` lists them.'
            )
        maker = game.strategies[name.lower()]
    return Recipe(spec, maker, _parse_options(name, maker, options))


def games_of(spec: str) -> list[Game]:
    """Where a strategy can play. A class in a file plays Travel, unless it sets `game`."""
    found, failures = [], []
    for game in all_games():
        try:
            maker = find(game, spec).maker
        except BadInput as error:
            failures.append((spec.partition(":")[0].strip().lower() not in game.strategies, error))
            continue
        if maker in game.strategies.values() or getattr(maker, "game", "travel") == game.name:
            found.append(game)
    if not found and not failures:
        raise BadInput(f"{spec}: its `game` must be one of {', '.join(GAME_NAMES)}.")
    if not found:
        raise min(failures, key=lambda failure: failure[0])[1]
    return found


def with_repeats(spec: str) -> tuple[str, int]:
    """The strategy and its number of seats: `NAME*3` takes three."""
    repeat = re.fullmatch(r"(.+)\*\s*([0-9]{1,4})\s*", spec)
    return (repeat[1], int(repeat[2])) if repeat else (spec, 1)


def recipes_for(game: Game, specs: Iterable[str | Maker]) -> list[Recipe]:
    counted = (with_repeats(spec) if isinstance(spec, str) else (spec, 1) for spec in specs)
    return [recipe for spec, count in counted for recipe in [find(game, spec)] * count]


def fill_seats(game: Game, specs: Iterable[str | Maker], seats: int) -> list[Recipe]:
    """The default field takes the seats that are left over."""
    recipes = recipes_for(game, specs)
    if len(recipes) > seats:
        raise BadInput(f"{len(recipes)} agents are named, and the game has {seats} seats.")
    return recipes + recipes_for(game, islice(cycle(game.default_field), seats - len(recipes)))


def options_of(maker: Maker) -> dict[str, Option]:
    options = {}
    for name, parameter in inspect.signature(maker).parameters.items():
        if name in SUPPLIED or parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        options[name] = Option(_type_of(maker, parameter), parameter.default)
    return options


def _type_of(maker: Maker, parameter: inspect.Parameter) -> Any:
    """Without a usable annotation, an option is a number if it looks like one."""
    kind = parameter.annotation
    if isinstance(kind, str):
        try:
            kind = eval(kind, vars(sys.modules[maker.__module__]))
        except Exception:  # such as a name that is imported for type checkers only
            kind = parameter.empty
    if kind is not parameter.empty:
        return kind
    if isinstance(parameter.default, bool | str):
        return type(parameter.default)
    return int | float if isinstance(parameter.default, int | float) else None


def _parse_options(owner: str, maker: Maker, text: str) -> dict[str, Any]:
    known, chosen = options_of(maker), {}
    names = {name.lower(): name for name in known}
    for pair in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if (name := key if key in known else names.get(key.lower())) is None:
            listed = f"It has {', '.join(known)}." if known else "It has none."
            raise BadInput(f'{owner} has no option "{key}".{did_you_mean(key, names)} {listed}')
        if not equals:
            raise BadInput(f'{owner}: the option "{name}" needs a value, as in {name}=VALUE.')
        chosen[name] = _parse_value(f'{owner}: {name} is "{value}"', value, known[name].type)
    for name, option in known.items():
        if option.default is inspect.Parameter.empty and name not in chosen:
            raise BadInput(f'{owner} needs the option "{name}", as in {owner}:{name}=VALUE.')
    return chosen


def _parse_value(what: str, value: str, kind: Any) -> Any:
    if kind is None:
        with contextlib.suppress(msgspec.ValidationError):
            return msgspec.convert(value, int | float, strict=False)
        return value
    if typing.get_origin(kind) is typing.Literal:
        choices = {str(choice).lower(): choice for choice in typing.get_args(kind)}
        if value.lower() not in choices:
            raise BadInput(f"{what}, and must be one of {', '.join(choices)}.")
        return choices[value.lower()]
    try:
        return msgspec.convert(value, kind, strict=False)
    except (msgspec.ValidationError, TypeError) as error:
        problem = str(error).removesuffix(", got `str`")
        raise BadInput(f"{what}: {problem[0].lower()}{problem[1:]}.") from None


def _failure(what: str, error: Exception) -> BadInput:
    """A mistake in a user's code, with the last line of it that ran."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [
        line for frame, line in frames if frame.f_globals.get("__name__", "").startswith(_PRIVATE)
    ]
    place = f", line {lines[-1]}" if lines else ""
    return BadInput(f"{what}{place}: {type(error).__name__}: {error}.")


def _from_file(path: Path, name: str | None) -> Maker:
    """Run the file under a private module name, so that it may be called `agent.py`."""
    source, folder = read_file(path).text, str(path.resolve().parent)
    module = types.ModuleType(f"{_PRIVATE}{zlib.crc32(bytes(path.resolve())):08x}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that its neighbours can be imported but hide nothing
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except SyntaxError as error:
        raise BadInput(f"{path}, line {error.lineno}: {error.msg}.") from None
    except Exception as error:
        raise _failure(str(path), error) from None
    found = {
        key: value
        for key, value in vars(module).items()
        if inspect.isclass(value) and hasattr(value, "decide")
        if key == name or value.__module__ == module.__name__
    }
    if name in found or (name is None and len(found) == 1):
        return typing.cast(Maker, found[name or next(iter(found))])
    if not found:
        raise BadInput(f"{path} has no class with a `decide` method.")
    raise BadInput(f"{path} has the strategies {', '.join(found)}. Name one: {path}:{min(found)}.")
