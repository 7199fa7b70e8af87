"""The failures that a user is told about in one line. Anything else is a bug."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import TypeVar

Name = TypeVar("Name", bound=str)


class TacError(Exception):
    """Something outside the program failed, such as a server or a disk."""


class BadInput(TacError):
    """A file, name or option that the user gave cannot be used."""


class ProtocolError(TacError):
    """The other side sent something that the protocol does not allow."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint that starts with a space, or nothing when no choice is close."""
    close = get_close_matches(word.lower(), list(choices), n=1)
    return f' Did you mean "{close[0]}"?' if close else ""


def one_of(name: str, names: Collection[Name], kind: str) -> Name:
    """The name among `names`, however it was typed."""
    tidy = name.strip().lower().replace("_", "-")
    for known in names:
        if known == tidy:
            return known
    hint = did_you_mean(tidy, names)
    raise BadInput(f'No {kind} is named "{name}".{hint} There are {", ".join(names)}.')
