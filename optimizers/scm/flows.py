"""The constraints that all the exact models share (thesis, 5.2 to 5.5), in PuLP.

Stocks are balanced day by day, which takes far fewer terms than the thesis's running sums. Nothing
is gained by shipping early, so a job that is on time has one variable, for its last such day.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pulp

from optimizers.kernels import highs
from optimizers.kernels.compiled import Floats
from optimizers.kernels.highs import Effort, Expression, Model
from optimizers.scm.problem import Factory, Job, Schedule
from optimizers.scm.tidy import hasten, trim
from protocol.time_limit import seconds_left

Terms = list[tuple[Expression, float]]
Choice = dict[int, Expression]  # by shipping day, 1 if the job ships then


class Flows:
    """One future of the factory. Several share a model, and then their first day's production."""

    def __init__(
        self,
        model: Model,
        factory: Factory,
        name: str = "",
        whole_units: bool = True,
        whole_jobs: bool = True,
        today: list[Expression] | None = None,
    ) -> None:
        self.model, self.factory, self.name = model, factory, name
        self.whole_units, self.whole_jobs = whole_units, whole_jobs
        self.build = [
            today if day == 0 and today else production_day(model, factory, day, name, whole_units)
            for day in range(factory.horizon)
        ]
        self.gains: Terms = []
        self.constant = 0.0  # the profit if nothing ships
        self._shipped: dict[tuple[int, int], Terms] = defaultdict(list)

    def share(self, label: str) -> Expression:
        """A new yes-or-no variable, or a fraction if jobs need not be whole."""
        kind = pulp.LpInteger if self.whole_jobs else pulp.LpContinuous
        return self.model.add_variable(f"{label}_{self.name}", 0, 1, kind)

    def ship(self, product: int, day: int, variable: Expression, units: float) -> None:
        self._shipped[product, day].append((variable, units))

    def at_most_one(self, variables: Sequence[Expression]) -> None:
        if len(variables) > 1:
            add_row(self.model, [(variable, 1) for variable in variables], 1)

    def add_job(
        self, label: str, job: Job, units: float, weight: float, now: Expression | None = None
    ) -> Choice:
        """Let `job` take `units` on one day. Its gain over never shipping counts `weight` times.

        `now` is the variable for shipping on day 0, if that is shared with other futures.
        """
        factory, choice = self.factory, {}
        for day in shipping_days(factory, job.due, job.earliest, factory.late_days):
            shared = day == 0 and now is not None
            choice[day] = now if shared else self.share(f"ship_{label}_{day}")
            self.ship(job.product, day, choice[day], units)
            gain = job.profit(day, factory) - job.profit(-1, factory)
            self.gains.append((choice[day], weight * gain))
        self.at_most_one(list(choice.values()))
        self.constant += weight * job.profit(-1, factory)
        return choice

    def balance(self) -> None:
        """Add the rows for products and components. Call it once everything is shipped."""
        factory = self.factory
        for product, stock in enumerate(factory.stock):
            uses = [[*self._shipped[product, day]] for day in range(factory.horizon + 1)]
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

    def schedule(self, jobs: Sequence[Job], units: list[float], choices: list[Choice]) -> Schedule:
        """The solution for jobs that took those `units`, each weighed by its probability."""
        days = [next((day for day in one if highs.whole(one[day])), -1) for one in choices]
        factory, ships = self.factory, np.array(days, np.int64)
        production = self.useful_production()
        hasten(factory, production, self.leaving(), jobs, units, ships, self.whole_units)
        shipped = zip(jobs, ships.tolist(), strict=True)
        value = sum(job.probability * job.profit(day, factory) for job, day in shipped)
        return Schedule(production, ships, float(value))

    def useful_production(self) -> Floats:
        """The solution's production by [day, product], less what never ships."""
        factory = self.factory
        values = [[variable.value() or 0.0 for variable in day] for day in self.build]
        built = np.array(values, dtype=float).reshape(-1, len(factory.cycles))
        built[:] = np.maximum(built.round() if self.whole_units else built, 0.0) + 0.0
        trim(factory, built, self.leaving(), self.whole_units)
        return built

    def leaving(self) -> Floats:
        """The units that the solution ships, by [day, product]."""
        leaving = np.zeros((self.factory.horizon + 1, len(self.factory.cycles)))
        for (product, day), terms in self._shipped.items():
            for variable, units in terms:
                share = variable.value() or 0.0
                leaving[day, product] += units * (round(share) if self.whole_jobs else share)
        return leaving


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
    seconds_left()  # a large model takes seconds to build
    row = pulp.LpConstraint(pulp.LpAffineExpression(terms), pulp.LpConstraintLE, rhs=float(limit))
    model.addConstraint(row)


def shipping_days(factory: Factory, due: int, earliest: int, late_days: int) -> range:
    first = max(min(due, factory.horizon), earliest, 0)
    return range(first, min(due + late_days, factory.horizon) + 1)


def maximise(model: Model, futures: Sequence[Flows], gap: float) -> Effort:
    """The constant rides on a fixed variable, so that the solver's gap is of the whole profit."""
    constant = sum(flows.constant for flows in futures)
    objective = pulp.LpAffineExpression([(model.add_variable("constant", 1, 1), constant)])
    for flows in futures:
        flows.balance()
        for variable, gain in flows.gains:
            objective.addterm(variable, gain)
    model.setObjective(objective)
    return highs.solve(model, gap)
