"""The failures that a user is told about in one line. Anything else is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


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
