"""An agent with some of its options changed, under a name that any command takes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from tacbot._agents.names import Recipe
from tacbot._agents.options import as_arguments, options_of, parse_options
from tacbot._agents.packing import PackedAgent, pack

Setting = Mapping[str, str]  # options' values, as they are typed


def text_of(value: object) -> str:
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")  # the sum turns -0 into 0
    return str(value).lower() if isinstance(value, bool) else str(value)


def given_value(agent: Recipe, option: str) -> object:
    return agent.options.get(option, options_of(agent.maker)[option].default)


def variant(agent: Recipe, packed: PackedAgent, setting: Setting) -> PackedAgent:
    """`packed` is the agent's own. A variant has the same code, even if the file has changed."""
    if agent.source != "object":
        return replace(packed, name=_name(agent, setting))
    maker = partial(agent.maker, **as_arguments(agent.maker, _options(agent, setting)))
    return pack(replace(agent, name=_name(agent, setting), maker=maker))


def check_setting(agent: Recipe, setting: Setting) -> None:
    """A constructor may refuse a value of the right type, and that should not cost any games."""
    replace(agent, name=_name(agent, setting), options=_options(agent, setting)).make(0, 0)


def _name(agent: Recipe, setting: Setting) -> str:
    head, pairs = _parts(agent)
    pairs |= {option.lower(): f"{option}={value}" for option, value in setting.items()}
    return f"{head}:{','.join(pairs.values())}"


def _options(agent: Recipe, setting: Setting) -> dict[str, object]:
    head, pairs = _parts(agent)
    own = [] if agent.source == "object" else list(pairs.values())
    text = ",".join([*own, *(f"{option}={value}" for option, value in setting.items())])
    return parse_options(head, agent.maker, text)


def _parts(agent: Recipe) -> tuple[str, dict[str, str]]:
    """The name without its options, and each `option=value` by the option in lower case."""
    named = agent.options or agent.source == "object"
    if not (named and (parts := re.fullmatch(r"(.*?):([^:=/\\]*=.*)", agent.name))):
        return agent.name.rstrip(": ,"), {}
    pairs = filter(None, map(str.strip, parts[2].split(",")))
    return parts[1], {pair.partition("=")[0].strip().lower(): pair for pair in pairs}
