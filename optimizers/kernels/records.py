"""Lets a kernel read a strategy's options by name."""

from typing import TypeVar, cast

import numpy as np
from msgspec import Struct, structs

Options = TypeVar("Options", bound=Struct)


def as_record(options: Options) -> Options:
    """The same numbers, in a form that numba takes."""
    fields = [(name, type(value)) for name, value in structs.asdict(options).items()]
    return cast(Options, np.array([structs.astuple(options)], fields)[0])
