"""Every seat sees the same public facts, so what follows from them alone is worked out once."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])


def shared_by_seats(function: Function) -> Function:
    """Keeps the last answer. Unlike `lru_cache` it need not hash a long history."""
    last: list[tuple[Any, object]] = [(None, None)]

    @wraps(function)
    def shared(*arguments: object) -> object:
        asked, answer = last[0]
        if asked != arguments:
            last[0] = arguments, (answer := function(*arguments))
        return answer

    return cast(Function, shared)
