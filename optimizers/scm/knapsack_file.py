"""The file that `tacbot solve knapsack` reads."""

import math
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from optimizers.scm.knapsack import Quadratic
from protocol.errors import BadInput
from protocol.settings import read_settings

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


class KnapsackFile(Struct, forbid_unknown_fields=True):
    budget: float
    uses: Annotated[list[UseEntry], Meta(min_length=1, max_length=MAX_USES)]
    k: Annotated[int, Meta(ge=1, le=MAX_PARTS)] | None = None


class Knapsack(NamedTuple):
    budget: float
    names: list[str]
    uses: list[Quadratic]
    parts: int | None


def read_knapsack(path: Path) -> Knapsack:
    file = read_settings(path, KnapsackFile)
    _check_number(f"{path}: `budget`", file.budget)
    if file.budget < 0:
        raise BadInput(f"{path}: `budget` is {file.budget:g}, and cannot be negative.")
    names = [f"use {i + 1}" if u.name is None else str(u.name) for i, u in enumerate(file.uses)]
    uses = [_use(f"{path}: `uses[{i}]` ({names[i]})", use) for i, use in enumerate(file.uses)]
    return Knapsack(file.budget, names, uses, file.k)


def _use(place: str, entry: UseEntry) -> Quadratic:
    for field in ("unit_cost", "linear", "quadratic", "quadratic_cost", "most"):
        number = getattr(entry, field) or 0.0
        _check_number(f"{place}: `{field}`", number)
        if field == "quadratic" and number > 0:
            raise BadInput(
                f"{place}: `quadratic` is {number:g}, so the value is not concave. "
                "It must be 0 or less."
            )
        if field != "quadratic" and number < 0:
            raise BadInput(f"{place}: `{field}` is {number:g}, and cannot be negative.")
    most = math.inf if entry.most is None else entry.most
    use = Quadratic(entry.unit_cost, entry.linear, entry.quadratic, entry.quadratic_cost, most)
    if math.isinf(use.quantity(0)):
        raise BadInput(f"{place}: is free and its value has no limit. Give it a cost, or `most`.")
    return use


def _check_number(place: str, number: float) -> None:
    if number != 0 and not SMALLEST <= abs(number) <= LARGEST:
        raise BadInput(
            f"{place} is {number:g}. It must be 0, or of a size from {SMALLEST:g} to {LARGEST:g}."
        )
