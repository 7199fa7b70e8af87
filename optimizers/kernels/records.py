"""Lets a kernel read a strategy's options by name."""

from typing import TypeVar, cast

import numpy as np
from msgspec import Struct, structs

Options = TypeVar("Options", bound=Struct)


def as_record(options: Options) -> Options:
    """The same numbers, in a form that numba takes."""
    names = options.__struct_fields__
    return cast(Options, np.rec.fromrecords([structs.astuple(options)], names=names)[0])
