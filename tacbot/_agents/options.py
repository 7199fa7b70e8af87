"""A strategy's options, which are its constructor's parameters: `scenarios=50,solver=exact`."""

import contextlib
import inspect
import sys
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import msgspec

from protocol.errors import BadInput, did_you_mean

# A constructor gets these from the driver, if it names them.
SUPPLIED = ("rng", "history")


@dataclass(frozen=True)
class Option:
    type: Any
    default: Any


def parameters_of(maker: Callable[..., object]) -> Mapping[str, inspect.Parameter]:
    if sys.version_info >= (3, 14):  # it would evaluate names that only type checkers import
        from annotationlib import Format

        return inspect.signature(maker, annotation_format=Format.FORWARDREF).parameters
    return inspect.signature(maker).parameters


def options_of(maker: Callable[..., object]) -> dict[str, Option]:
    options = {}
    for name, parameter in parameters_of(maker).items():
        if name in SUPPLIED or parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        kind = _type_of(maker, parameter)
        if isinstance(group := parameter.default, msgspec.Struct):
            for field in msgspec.structs.fields(group):
                options[f"{name}.{field.name}"] = Option(field.type, getattr(group, field.name))
        elif not _is_part(kind):
            options[name] = Option(kind, parameter.default)
    return options


def as_arguments(maker: Callable[..., object], options: Mapping[str, Any]) -> dict[str, Any]:
    """A parameter whose default is a struct is a group, whose options are named `group.field`."""
    arguments: dict[str, Any] = {}
    for key, value in options.items():
        name, _, field = key.partition(".")
        if field:
            group = arguments.get(name, parameters_of(maker)[name].default)
            value = msgspec.structs.replace(group, **{field: value})
        arguments[name] = value
    return arguments


def _is_part(kind: Any) -> bool:
    """A predictor or an optimiser is a function, which only Python can pass."""
    return any(typing.get_origin(one) is Callable for one in (kind, *typing.get_args(kind)))


def _type_of(maker: Callable[..., object], parameter: inspect.Parameter) -> Any:
    """Without a usable annotation, an option is a number if it looks like one."""
    if parameter.annotation is not parameter.empty:
        # One at a time, since a name that is imported for type checkers only cannot be resolved.
        alone = SimpleNamespace(__annotations__={"option": parameter.annotation})
        home = inspect.getmodule(getattr(maker, "func", maker))
        with contextlib.suppress(Exception):
            return typing.get_type_hints(alone, vars(home or alone), include_extras=True)["option"]
    if isinstance(parameter.default, bool | str):
        return type(parameter.default)
    return int | float if isinstance(parameter.default, int | float) else None


def parse_options(owner: str, maker: Callable[..., object], text: str) -> dict[str, Any]:
    known, chosen = options_of(maker), {}
    names = {name.lower(): name for name in known}
    for pair in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if (name := key if key in known else names.get(key.lower())) is None:
            group = key.lower().rpartition(".")[0]
            near = [name for name in known if name.rpartition(".")[0] == group] or known
            listed = f"It has {', '.join(near)}." if known else "It has none."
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
