"""Facts about the three public modules, and the objects that they hand out."""

import dataclasses
import enum
import inspect
from collections.abc import Mapping
from pathlib import PurePath

import tacbot
import tacbot.scm
import tacbot.travel

MODULES = tacbot, tacbot.travel, tacbot.scm
# Only `serve` can make one, since its parameters are of private types.
NOT_MADE_BY_USERS = {"tacbot.Server"}


def exports():
    named = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}
    classes = {name: thing for name, thing in named.items() if inspect.isclass(thing)}
    for name, thing in named.items():
        yield name
        if name in classes:
            yield from _class(name, thing, classes)
        elif callable(thing):
            yield from parameters(name, thing)
        else:
            items = thing.items() if isinstance(thing, Mapping) else enumerate(thing)
            for key, value in items:
                yield from _constant(f"{name}[{key!r}]", value)


def agents():
    for info in tacbot.agents():
        if info.package == "tacbot":
            yield (name := f"{info.game} {info.name}")
            yield from (f"{name}:{option}" for option in info.options)
            for option, choices in info.choices.items():
                yield from (f"{name}:{option}={choice}" for choice in choices)


def attributes(path, thing):
    """By the way that leads to them, since the names of their classes may be private."""
    if isinstance(thing, list | tuple) and not _fields(type(thing)):
        for item in thing:
            yield from attributes(f"{path}[]", item)
    elif isinstance(thing, Mapping):
        for item in thing.values():
            yield from attributes(f"{path}[]", item)
    elif not isinstance(thing, enum.Enum) and _is_ours(type(thing)):
        own = [name for name in getattr(thing, "__dict__", ()) if not name.startswith("_")]
        yield from (f"{path}.{name}" for name in [*own, *_members(type(thing))])
        if isinstance(thing, tuple):
            yield from (f"{path}.{name} is item {i}" for i, name in enumerate(thing._fields))
        for name in _fields(type(thing)):
            yield from attributes(f"{path}.{name}", getattr(thing, name))


def plain(value):
    """How a default or a constant is written, or None if it is no plain value."""
    if isinstance(value, enum.Enum):
        return plain(value.value)
    if isinstance(value, PurePath):
        return repr(value.as_posix())
    if isinstance(value, tuple | list):
        items = [plain(item) for item in value]
        return None if None in items else f"({', '.join(items)})"
    if isinstance(value, float) and value.is_integer():
        return repr(int(value))
    return repr(value) if isinstance(value, str | int | float | None) else None


def _constant(name, value):
    if fields := _fields(type(value)):
        yield from (f"{name}.{field} = {plain(getattr(value, field))}" for field in fields)
    else:
        yield f"{name} = {plain(value)}"


def _class(name, cls, exported):
    bases = {base.__name__: base for base in cls.__mro__[1:-1] if base.__module__ == "builtins"}
    for other, base in (bases | exported).items():
        if base is not cls and base in cls.__mro__:
            yield f"{name} is a {other}"
    if issubclass(cls, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value!r}" for member in cls)
    elif name not in NOT_MADE_BY_USERS:
        yield from parameters(name, cls)
    if hasattr(cls, "__enter__"):
        yield f"{name} is a context manager"
    if dataclasses.is_dataclass(cls):
        yield f"{name} is a dataclass"
    for member in _members(cls):
        yield f"{name}.{member}"
        if inspect.isroutine(method := getattr(cls, member, None)):
            yield from parameters(f"{name}.{member}", method)


def parameters(name, function):
    try:
        found = inspect.signature(function).parameters
    except ValueError:  # an exception that keeps the built-in constructor
        return
    yield f"{name}()"
    for position, p in enumerate(p for p in found.values() if p.name != "self"):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            yield f"{name}() takes any {p.kind.description}"
            continue
        if p.kind is not p.POSITIONAL_ONLY:
            yield f"{name}() takes {p.name}"
        if p.kind is not p.KEYWORD_ONLY:
            yield f"{name}() takes {p.name} at {position}"
        if p.default is p.empty:
            yield f"{name}() requires {p.name}"
        elif default := plain(p.default):
            yield f"{name}() has {p.name} = {default}"


def _is_ours(cls):
    packages = "tacbot", "agent", "local_server", "predictors", "optimizers", "protocol"
    return cls.__module__.partition(".")[0] in packages


def _fields(cls):
    if dataclasses.is_dataclass(cls):
        names = [field.name for field in dataclasses.fields(cls)]
    else:
        names = getattr(cls, "__struct_fields__", None) or getattr(cls, "_fields", ())
    return [name for name in names if not name.startswith("_")]


def _members(cls):
    defined = {name for base in filter(_is_ours, cls.__mro__) for name in vars(base)}
    return {name for name in defined if not name.startswith("_")} | set(_fields(cls))
