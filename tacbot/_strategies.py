"""The one grammar that names a strategy: `roxybot:scenarios=50`, `mine.py`, `mine.py:MyAgent`."""

import inspect
import re
import sys
import traceback
import types
import typing
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import msgspec

from protocol.chance import stream
from protocol.errors import BadInput, did_you_mean
from protocol.files import read_text
from protocol.strategy import Strategy

BUNDLED = {
    "roxybot": "agent.travel.roxybot:RoxyBot",
    "dummy": "agent.travel.simple:Dummy",
    "idle": "agent.travel.simple:Idle",
}
DEFAULT_FIELD = ("roxybot", "dummy")
# A constructor gets these from the driver, if it names them. Its other parameters are options.
SUPPLIED = ("rng", "history")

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
        return self.maker(**given, **self.options)


def find(spec: str | Maker) -> Recipe:
    if not isinstance(spec, str):
        return Recipe(getattr(spec, "__name__", type(spec).__name__), spec, {})
    spec = spec.strip()
    if file := re.fullmatch(r"(.+?\.py)(?::(\w+))?(?::(.*))?", spec, re.IGNORECASE):
        maker, options = _from_file(Path(file[1]), file[2]), file[3] or ""
    else:
        name, _, options = spec.partition(":")
        maker = bundled(name.strip())
    return Recipe(spec, maker, _parse_options(spec.partition(":")[0], maker, options))


def bundled(name: str) -> Maker:
    if name.lower() not in BUNDLED:
        hint = did_you_mean(name, BUNDLED)
        raise BadInput(f'No strategy is named "{name}".{hint} `tacbot agents` lists them.')
    module, _, attribute = BUNDLED[name.lower()].partition(":")
    return typing.cast(Maker, getattr(import_module(module), attribute))


def with_repeats(specs: Iterable[str | Maker]) -> list[tuple[str | Maker, int]]:
    """Each strategy with its number of seats: `NAME*3` takes three."""
    counted: list[tuple[str | Maker, int]] = []
    for spec in specs:
        repeat = isinstance(spec, str) and re.fullmatch(r"(.+)\*\s*([0-9]{1,9})\s*", spec)
        counted.append((repeat[1], int(repeat[2])) if repeat else (spec, 1))
    return counted


def fill_seats(specs: Iterable[str | Maker], seats: int) -> list[Recipe]:
    """The default field takes the seats that are left over."""
    counted = with_repeats(specs)
    if (taken := sum(count for _, count in counted)) > seats:
        raise BadInput(f"{taken} agents are named, and the game has {seats} seats.")
    counted += [(DEFAULT_FIELD[i % len(DEFAULT_FIELD)], 1) for i in range(seats - taken)]
    return [recipe for spec, count in counted for recipe in [find(spec)] * count]


def options_of(maker: Maker) -> dict[str, Option]:
    options = {}
    for name, parameter in inspect.signature(maker, eval_str=True).parameters.items():
        if name in SUPPLIED or parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        kind = parameter.annotation
        if kind is parameter.empty:
            kind = type(parameter.default) if isinstance(parameter.default, int | float) else str
        options[name] = Option(kind, parameter.default)
    return options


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


def _from_file(path: Path, name: str | None) -> Maker:
    """Run the file under a private module name, so that it may be called `agent.py`."""
    source, folder = read_text(path).text, str(path.resolve().parent)
    module = types.ModuleType(f"_tacbot_strategy_{zlib.crc32(bytes(path.resolve())):08x}")
    module.__file__ = str(path.resolve())
    sys.modules[module.__name__] = module
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that its neighbours can be imported but hide nothing
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except SyntaxError as error:
        raise BadInput(f"{path}, line {error.lineno}: {error.msg}.") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = "".join([f", line {f.lineno}" for f in frames if f.filename == str(path)][-1:])
        raise BadInput(f"{path}{place}: {type(error).__name__}: {error}.") from None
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
