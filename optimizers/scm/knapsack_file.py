"""The file that `tacbot solve knapsack` reads."""

import math
from typing import Annotated

from msgspec import Meta, Struct

from optimizers.scm.knapsack import Quadratic

# A million parts take a few seconds.
MAX_PARTS = 1_000_000
MAX_USES = 10_000
# Within these, no product of the file's numbers overflows.
SMALLEST, LARGEST = 1e-15, 1e15


class UseEntry(Struct, forbid_unknown_fields=True):
    unit_cost: float
    linear: float
    quadratic: float = 0.0
    quadratic_cost: float = 0.0
    most: float | None = None
    name: str | int | None = None

    def __post_init__(self) -> None:
        for field in ("unit_cost", "linear", "quadratic_cost", "most"):
            _check_size(f"`{field}`", getattr(self, field) or 0.0)
        if self.quadratic > 0:
            raise ValueError("`quadratic` is above 0, so the value is not concave")
        _check_size("the size of `quadratic`", -self.quadratic)
        if math.isinf(self.use().quantity(0)):
            raise ValueError("a use that is free and gains without limit needs a cost, or `most`")

    def use(self) -> Quadratic:
        most = math.inf if self.most is None else self.most
        return Quadratic(self.unit_cost, self.linear, self.quadratic, self.quadratic_cost, most)


class KnapsackFile(Struct, forbid_unknown_fields=True):
    budget: float
    uses: Annotated[list[UseEntry], Meta(min_length=1, max_length=MAX_USES)]
    k: Annotated[int, Meta(ge=1, le=MAX_PARTS)] | None = None

    def __post_init__(self) -> None:
        _check_size("`budget`", self.budget)


def _check_size(what: str, number: float) -> None:
    if number != 0 and not SMALLEST <= number <= LARGEST:
        raise ValueError(f"{what} is {number:g}, and must be 0 or from {SMALLEST:g} to {LARGEST:g}")
