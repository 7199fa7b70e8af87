"""What `--vary` gives an option to take: `shade=0.5..1.5`, `scenarios=5..500:log`, `mode=a,b`."""

import math
import re
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from protocol.checks import LARGEST
from protocol.errors import BadInput, did_you_mean
from tacbot._agents.names import Recipe
from tacbot._agents.options import options_of
from tacbot._experiments.variants import check_setting, given_value, text_of

MAX_OPTIONS = 100
MAX_CHOICES = 50


@dataclass(frozen=True)
class Numbers:
    option: str
    low: float
    high: float
    whole: bool
    log: bool

    def __str__(self) -> str:
        return f"{self.option}={text_of(self.low)}..{text_of(self.high)}{':log' * self.log}"

    def text(self, number: float) -> str:
        """Rounded to a hundredth of the range or finer, so that a name is short enough to type."""
        digits = 2 - math.floor(math.log10(number if self.log else self.high - self.low))
        return text_of(min(max(round(number, 0 if self.whole else digits), self.low), self.high))

    def place(self, text: str) -> float:
        """From 0 at the low end to 1 at the high one."""
        low, high, number = map(self._scaled, (self.low, self.high, float(text)))
        return (number - low) / (high - low)

    def values(self, most: int) -> list[str]:
        low, high = self._scaled(self.low), self._scaled(self.high)
        steps = (low + (high - low) * step / (most - 1) for step in range(most))
        return list(dict.fromkeys(self.text(math.exp(x) if self.log else x) for x in steps))

    def holds(self, text: str) -> bool:
        number = _number(text)
        return self.low <= number <= self.high and (number.is_integer() or not self.whole)

    def _scaled(self, number: float) -> float:
        return math.log(number) if self.log else number


@dataclass(frozen=True)
class Choices:
    option: str
    choices: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.option}={','.join(self.choices)}"

    def place(self, text: str) -> float:
        return self.choices.index(text)

    def values(self, _most: int) -> list[str]:
        return list(self.choices)

    def holds(self, text: str) -> bool:
        return text in self.choices


Range = Numbers | Choices


def ranges_of(agent: Recipe, texts: Iterable[str]) -> list[Range]:
    """By name, so that the order in which they were typed makes no other search."""
    if agent.source == "process":
        raise BadInput(f"{agent.name} is a program, and only a Python agent has options to tune.")
    if agent.spec:
        raise BadInput(f"A folder's name takes no options. Name its file: {agent.spec}")
    ranges: dict[str, Range] = {}
    for text in texts:
        one = _range_of(agent, text)
        if ranges.setdefault(one.option, one) is not one:
            raise BadInput(f"--vary names {one.option} twice.")
        if len(ranges) > MAX_OPTIONS:
            raise BadInput(f"--vary names over {MAX_OPTIONS} options, which is the limit.")
    if not ranges:
        raise BadInput(f"Name an option to search, as in --vary NAME=0..1. {_listed(agent)}")
    return [ranges[name] for name in sorted(ranges)]


def _range_of(agent: Recipe, text: str) -> Range:
    if not isinstance(text, str):
        raise BadInput(f'--vary is {text!r:.40}, and must be a text such as "shade=0..1".')
    key, equals, values = (part.strip() for part in text.partition("="))
    known = options_of(agent.maker)
    names = {name.lower(): name for name in known}
    if (name := key if key in known else names.get(key.lower())) is None:
        hint = did_you_mean(key, names)
        raise BadInput(f'{agent.name} has no option "{key}".{hint} {_listed(agent)}')
    kinds, what = _kinds(known[name].type), f'--vary is "{text}"'
    found: Range
    if ends := re.fullmatch(r"(?i)(.*?)(?:\.{2,3}|\N{HORIZONTAL ELLIPSIS})(.*?)(:\s*log)?", values):
        low, high, log = _number(ends[1]), _number(ends[2]), bool(ends[3])
        if not -LARGEST <= low < high <= LARGEST:
            raise BadInput(f"{what}, and needs two numbers, the lower first, as in {name}=0.5..2.")
        if log and low <= 0:
            raise BadInput(f"{what}, and a :log range must be above 0.")
        # Without one declared type, it is whole if it is written so everywhere.
        written = type(given_value(agent, name)) is int and "." not in ends[1] + ends[2]
        whole = (int in kinds and float not in kinds) or (written and kinds != [float])
        if whole and not (low.is_integer() and high.is_integer()):
            raise BadInput(f"{what}, and {name} takes whole numbers.")
        found = Numbers(name, low, high, whole, log)
    else:
        given = map(str.strip, values.split(",")) if equals else _own_choices(kinds)
        found = Choices(name, tuple(dict.fromkeys(filter(None, given))))
        if not 2 <= len(found.choices) <= MAX_CHOICES:
            raise BadInput(
                f"{what}. Give a range, as in {name}=LOW..HIGH, "
                f"or 2 to {MAX_CHOICES} choices, as in {name}=A,B."
            )
    for value in found.values(2):
        check_setting(agent, {name: value})
    return found


def _kinds(kind: Any) -> list[Any]:
    """The members of a union, without their annotations."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Annotated:
        return _kinds(parts[0])
    if origin is None or origin is typing.Literal:
        return [] if kind is type(None) else [kind]
    return [member for part in parts for member in _kinds(part)]


def _own_choices(kinds: Iterable[Any]) -> list[str]:
    own = ((False, True) if kind is bool else typing.get_args(kind) for kind in kinds)
    return [text_of(choice) for choices in own for choice in choices]


def _number(text: str) -> float:
    """NaN if it is none."""
    try:
        return float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return math.nan


def _listed(agent: Recipe) -> str:
    return f"It has {', '.join(options_of(agent.maker)) or 'none'}."
