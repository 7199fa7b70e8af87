"""The file that `tacbot solve schedule` reads."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct, field

from optimizers.scm.problem import Factory, Job
from optimizers.scm.scenarios import MAX_UNCERTAIN, Future
from optimizers.scm.scheduling import Method
from protocol.errors import BadInput, did_you_mean
from protocol.settings import check_ranges, read_settings

MAX_DAYS = 1000
# A model with this many takes about a gigabyte to build.
MAX_VARIABLES = 500_000

Name = str | int
Count = Annotated[int, Meta(ge=0, le=10**9)]
Positive = Annotated[int, Meta(ge=1, le=10**6)]
Days = Annotated[int, Meta(ge=0, le=MAX_DAYS)]
Money = Annotated[float, Meta(ge=0, le=1e9)]
Chance = Annotated[float, Meta(ge=0, le=1)]


class Component(Struct, forbid_unknown_fields=True):
    name: Name
    stock: Count = 0
    arrivals: list[Count] = []


class Product(Struct, forbid_unknown_fields=True):
    name: Name
    cycles: Positive = 1
    components: list[Name] = []
    stock: Count = 0
    cost: Money = 0


class Order(Struct, forbid_unknown_fields=True):
    product: Name
    quantity: Positive
    due: Annotated[int, Meta(ge=-MAX_DAYS, le=MAX_DAYS)]
    price: Money
    penalty: Money = 0
    probability: Chance = 1
    earliest: Days | None = None
    name: Name | None = None


class FutureRfqs(Struct, forbid_unknown_fields=True):
    days: Days = Future().days
    rfqs: Count = Future().rfqs
    lead: Annotated[int, Meta(ge=1, le=MAX_DAYS)] = Future().lead
    price: tuple[Money, Money] = Future().price
    quantity: tuple[Positive, Positive] = Future().quantity
    penalty: tuple[Chance, Chance] = Future().penalty
    probability: Chance = Future().probability

    def __post_init__(self) -> None:
        check_ranges(self)


class ScheduleFile(Struct, forbid_unknown_fields=True):
    products: Annotated[list[Product], Meta(min_length=1, max_length=1000)]
    orders: list[Order]
    components: Annotated[list[Component], Meta(max_length=1000)] = []
    capacity: Count | Annotated[list[Count], Meta(min_length=1, max_length=MAX_DAYS)] = 2000
    days: Annotated[int, Meta(ge=1, le=MAX_DAYS)] | None = None
    late_days: Days = 4
    cancel_penalties: Days = 5
    future: FutureRfqs = field(default_factory=FutureRfqs)


class Problem(NamedTuple):
    factory: Factory
    jobs: list[Job]
    future: Future
    product_names: list[str]
    job_names: list[str]


def read_schedule(path: Path) -> Problem:
    file = read_settings(path, ScheduleFile)
    products, jobs = _index(path, "products", file.products), []
    for i, order in enumerate(file.orders):
        product = _find(f"{path}: `orders[{i}]`", "product", order.product, products)
        earliest = int(order.probability < 1) if order.earliest is None else order.earliest
        terms = order.quantity, order.due, order.price, order.penalty, order.probability
        jobs.append(Job(product, *terms, earliest))
    return Problem(
        _factory(path, file),
        jobs,
        Future(*(getattr(file.future, name) for name in Future._fields)),
        [str(product.name) for product in file.products],
        [f"order {i + 1}" if o.name is None else str(o.name) for i, o in enumerate(file.orders)],
    )


def check_size(path: Path, problem: Problem, method: Method, scenarios: int) -> None:
    """Refuse a model that could not be built in reasonable time and memory."""
    factory, jobs = problem.factory, float(len(problem.jobs))
    uncertain = sum(0 < job.probability < 1 for job in problem.jobs)
    if method == "sp" and uncertain > MAX_UNCERTAIN:
        raise BadInput(
            f"{path}: {uncertain} orders are uncertain, and sp can enumerate {MAX_UNCERTAIN}. "
            "Use --method saa-greedy, which samples them."
        )
    if method in ("saa-average", "saa-sampling"):
        jobs += min(problem.future.days, factory.horizon) * problem.future.rfqs
    copies = 2**uncertain if method == "sp" else scenarios if method.startswith("saa") else 1
    daily = 2 * len(factory.cycles) + len(factory.components)
    shipping = jobs * (min(factory.late_days, factory.horizon) + 1)
    variables = copies * (factory.horizon * daily + shipping)
    if method != "greedy" and variables > MAX_VARIABLES:
        raise BadInput(
            f"{path}: {method} needs about {variables:,.0f} variables, and the limit is "
            f"{MAX_VARIABLES:,}. Use fewer days, orders or scenarios, or --method greedy."
        )


def _factory(path: Path, file: ScheduleFile) -> Factory:
    if isinstance(capacity := file.capacity, int):
        last = max((order.due for order in file.orders), default=0) + file.late_days
        capacity = [capacity] * (file.days or max(last, 1))
    elif file.days not in (None, len(capacity)):
        raise BadInput(f"{path}: `days` is {file.days}, but `capacity` has {len(capacity)}.")
    components = _index(path, "components", file.components)
    parts = np.zeros((len(file.products), len(components)), dtype=np.int64)
    for i, product in enumerate(file.products):
        for name in product.components:
            component = _find(f"{path}: `products[{i}]`", "component", name, components)
            if parts[i, component]:
                raise BadInput(f'{path}: `products[{i}]` lists "{name}" twice, and can use one.')
            parts[i, component] = 1
    arrivals = np.zeros((len(capacity), len(components)))
    for i, entry in enumerate(file.components):
        arrivals[: len(entry.arrivals), i] = entry.arrivals[: len(capacity)]
    return Factory(
        np.array([product.cycles for product in file.products], dtype=np.int64),
        parts,
        np.array(capacity, dtype=float),
        np.array([product.stock for product in file.products], dtype=float),
        np.array([component.stock for component in file.components], dtype=float),
        arrivals,
        np.array([product.cost for product in file.products], dtype=float),
        file.late_days,
        file.cancel_penalties,
    )


def _index(path: Path, table: str, entries: Sequence[Product | Component]) -> dict[str, int]:
    index: dict[str, int] = {}
    for i, entry in enumerate(entries):
        if index.setdefault(str(entry.name).lower(), i) != i:
            raise BadInput(f'{path}: `{table}[{i}]` repeats the name "{entry.name}".')
    return index


def _find(place: str, kind: str, name: Name, index: dict[str, int]) -> int:
    if str(name).lower() not in index:
        hint = did_you_mean(str(name), index) or f" List it under `{kind}s`."
        raise BadInput(f'{place}: no {kind} is named "{name}".{hint}')
    return index[str(name).lower()]
