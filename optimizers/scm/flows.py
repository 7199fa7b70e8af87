"""The constraints that all the exact models share (thesis, 5.2 to 5.5), in PuLP.

Stocks are balanced day by day, which takes far fewer terms than the thesis's running sums. Nothing
is gained by shipping early, so a job that is on time has one variable, for its last such day.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pulp

from optimizers.compiled import Floats, Ints
from optimizers.highs import Expression, Model
from optimizers.scm.problem import Factory, Job

Terms = list[tuple[Expression, float]]
Choice = dict[int, Expression]  # by shipping day, 1 if the job ships then


class Flows:
    """One future of the factory. Several share a model, and then their first day's production."""

    def __init__(
        self,
        model: Model,
        factory: Factory,
        name: str = "",
        whole: bool = True,
        today: list[Expression] | None = None,
    ) -> None:
        self.model, self.factory, self.name, self.whole = model, factory, name, whole
        self.build = [
            today if day == 0 and today else production_day(model, factory, day, name, whole)
            for day in range(factory.horizon)
        ]
        self._shipped: dict[tuple[int, int], Terms] = defaultdict(list)

    def share(self, label: str, whole: bool = True) -> Expression:
        """A new yes-or-no variable, or a fraction."""
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.model.add_variable(f"{label}_{self.name}", 0, 1, kind)

    def ship(self, product: int, day: int, variable: Expression, units: float) -> None:
        self._shipped[product, day].append((variable, units))

    def at_most_one(self, variables: Sequence[Expression]) -> None:
        if len(variables) > 1:
            add_row(self.model, [(variable, 1) for variable in variables], 1)

    def balance(self) -> None:
        """Add the rows for products and components. Call it once everything is shipped."""
        factory = self.factory
        for product, stock in enumerate(factory.stock):
            uses = [self._shipped[product, day] for day in range(factory.horizon + 1)]
            for day, built in enumerate(self.build):
                uses[day + 1].append((built[product], -1))
            self._store(f"stock_{product}", uses, [stock] + [0.0] * factory.horizon)
        most = np.cumsum(factory.capacity) / factory.cycles.min()
        for component, held in enumerate(factory.components):
            supply = np.concatenate(([held], factory.arrivals[:, component]))[: factory.horizon]
            if (supply.cumsum() < most).any():
                users = np.flatnonzero(factory.parts[:, component])
                uses = [[(built[product], 1.0) for product in users] for built in self.build]
                self._store(f"parts_{component}", uses, supply.tolist())

    def _store(self, label: str, uses: list[Terms], supply: list[float]) -> None:
        carried: Terms = []
        for day, (used, added) in enumerate(zip(uses, supply, strict=True)):
            left = self.model.add_variable(f"{label}_{day}_{self.name}", 0)
            add_row(self.model, [*used, *carried, (left, 1)], added)
            carried = [(left, -1)]

    def production(self) -> Floats:
        values = [[variable.value() or 0.0 for variable in day] for day in self.build]
        built = np.array(values, dtype=float).reshape(-1, len(self.factory.cycles))
        return np.maximum(built.round() if self.whole else built, 0.0)


def production_day(
    model: Model, factory: Factory, day: int, name: str, whole: bool
) -> list[Expression]:
    """A variable for each product, within the day's cycles."""
    kind = pulp.LpInteger if whole else pulp.LpContinuous
    products = range(len(factory.cycles))
    built = [model.add_variable(f"build_{day}_{j}_{name}", 0, None, kind) for j in products]
    add_row(model, list(zip(built, factory.cycles.tolist(), strict=True)), factory.capacity[day])
    return built


def add_row(model: Model, terms: Terms, limit: float) -> None:
    row = pulp.LpConstraint(pulp.LpAffineExpression(terms), pulp.LpConstraintLE, rhs=float(limit))
    model.addConstraint(row)


def shipping_days(factory: Factory, due: int, earliest: int, late_days: int) -> range:
    first = max(min(due, factory.horizon), earliest, 0)
    return range(first, min(due + late_days, factory.horizon) + 1)


def add_job(
    flows: Flows, label: str, job: Job, units: float, weight: float, objective: Terms, whole: bool
) -> Choice:
    """Let `job` take `units` on one day. Its gain over never shipping counts `weight` times."""
    factory, choice = flows.factory, {}
    for day in shipping_days(factory, job.due, job.earliest, factory.late_days):
        choice[day] = flows.share(f"ship_{label}_{day}", whole)
        flows.ship(job.product, day, choice[day], units)
        gain = job.profit(day, factory) - job.profit(-1, factory)
        objective.append((choice[day], weight * gain))
    flows.at_most_one(list(choice.values()))
    return choice


def chosen_day(choice: Choice) -> int:
    return next((day for day, ships in choice.items() if (ships.value() or 0) > 0.5), -1)


def maximise(model: Model, terms: Terms, constant: float) -> None:
    """The constant rides on a fixed variable, so that the solver's gap is of the whole profit."""
    objective = pulp.LpAffineExpression([(model.add_variable("constant", 1, 1), constant)])
    for variable, weight in terms:
        objective.addterm(variable, weight)
    model.setObjective(objective)


def tidy(
    factory: Factory,
    production: Floats,
    jobs: Sequence[Job],
    units: Sequence[float],
    ships: Ints,
    sold: Floats | None = None,
) -> None:
    """Drop production that nothing takes, and ship each job as soon as its units are there.

    A solver is indifferent to both. `sold[day, product]` is what leaves besides the jobs.
    """
    change = np.vstack((factory.stock, production)) - (0 if sold is None else sold)
    for job, size, day in zip(jobs, units, ships, strict=True):
        change[day, job.product] -= size if day >= 0 else 0
    left = change.cumsum(axis=0)
    whole = np.array_equal(production, production.round())
    for day in reversed(range(len(production))):
        unused = np.clip(left[day + 1 :].min(axis=0), 0, production[day])
        unused = np.floor(unused + 1e-6) if whole else unused
        production[day] -= unused
        left[day + 1 :] -= unused
    for i in np.argsort(ships, kind="stable"):
        product, first = jobs[i].product, max(jobs[i].earliest, 0)
        while ships[i] > first and left[ships[i] - 1, product] >= units[i] - 1e-6:
            ships[i] -= 1
            left[ships[i], product] -= units[i]
