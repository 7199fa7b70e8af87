"""The settings that all three studies have, and the limits of those that recur."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from optimizers.kernels.compiled import Ints
from protocol.settings import check_ranges

Trials = Annotated[int, Meta(ge=1, le=10_000)]
Rfqs = Annotated[int, Meta(ge=1, le=1_000)]
Dollars = Annotated[int, Meta(ge=1, le=100_000)]
DollarRange = tuple[Dollars, Dollars]
Percent = Annotated[int, Meta(ge=0, le=100)]
Lead = Annotated[int, Meta(ge=1, le=30)]
Units = Annotated[int, Meta(ge=1, le=100)]


class Trade(Struct, frozen=True, forbid_unknown_fields=True):
    capacity: Annotated[int, Meta(ge=1, le=10_000), "cycles a day"] = 2000
    cycles: Annotated[tuple[Units, Units], "to build a PC, spread as the game's 16 are"] = (4, 7)
    quantity: Annotated[tuple[Units, Units], "whole PCs in an RFQ"] = (1, 20)
    penalty: Annotated[tuple[Percent, Percent], "a day, in % of an RFQ's whole price"] = (5, 15)
    late_days: Annotated[
        int, Meta(ge=1, le=10), "that an order may ship late, or pays for if never"
    ] = 5
    gap: Annotated[float, Meta(ge=0.001, le=1), "the share of its optimum that an ILP may miss"] = (
        0.01
    )

    def __post_init__(self) -> None:
        check_ranges(self)


def check_size(limit: int, **factors: int) -> None:
    """The limits are ten times the thesis's models. HiGHS may never finish a larger one."""
    if (size := math.prod(factors.values())) > limit:
        names = " times ".join(f"`{name}`" for name in factors)
        raise ValueError(f"{names} is {size:,}, and the most that can be solved is {limit:,}")


def spread(game: Ints, span: tuple[int, int]) -> Ints:
    """The game's figure for each product, stretched to run over `span`."""
    return np.interp(game, (game.min(), game.max()), span).round().astype(np.int64)
