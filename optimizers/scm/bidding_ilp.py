"""The expected-bidding ILP (thesis, 6.13 to 6.16). With future segments it is the multi-day ILP."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimizers.scm.problem import Bids, Factory, Job, Segment

GAP = 0.01
# The thesis's rule for how many prices an RFQ gets (section 7.4.1).
PRICE_BUDGET = 2300


@dataclass(frozen=True, eq=False)
class ExactBids(Bids):
    seconds: float  # of the processor, in the solver alone, without building the model
    bound: float  # no bids at these prices earn more


def ilp_bids(
    factory: Factory,
    orders: Sequence[Job],
    segments: Sequence[Segment],
    prices: int | None = None,
    gap: float = GAP,
    late: bool = False,
) -> ExactBids:
    """Choose one of `prices` bids for each segment, or none, to within `gap` of the optimum.

    With `late` an offer may be planned to ship late and pay its penalty, as in the thesis.
    """
    import pulp

    from optimizers.kernels import highs
    from optimizers.scm import flows as rows

    if prices is None:
        prices = max(PRICE_BUDGET // max(len(segments) + len(orders), 1), 2)
    model = pulp.LpProblem("bidding", pulp.LpMaximize)
    flows = rows.Flows(model, factory, whole_units=False)
    units = [job.quantity * job.probability for job in orders]
    choices = [
        flows.add_job(str(i), job, units[i], job.probability) for i, job in enumerate(orders)
    ]
    offers = []
    for i, segment in enumerate(segments):
        days = rows.shipping_days(factory, segment.due, segment.earliest, late * factory.late_days)
        cost, variables = float(factory.costs[segment.product]), []
        for level, price in enumerate(price_levels(segment, cost, prices)):
            chance = segment.chance(price)
            for day in days:
                penalty = segment.penalty * max(day - segment.due, 0)
                profit = chance * (segment.demand * (price - cost) - penalty)
                if profit > 0:
                    variables.append(flows.share(f"bid_{i}_{level}_{day}"))
                    flows.ship(segment.product, day, variables[-1], chance * segment.demand)
                    flows.gains.append((variables[-1], profit))
                    offers.append((variables[-1], i, price, profit))
        flows.at_most_one(variables)
    effort = rows.maximise(model, [flows], gap)

    bids, quantities, value = np.full(len(segments), np.nan), np.zeros(len(segments)), 0.0
    for variable, i, price, profit in offers:
        if highs.whole(variable):
            bids[i], quantities[i] = price, segments[i].demand * segments[i].chance(price)
            value += profit
    bound = pulp.value(model.objective) + (effort.gap if offers or any(choices) else 0.0)
    plan = flows.schedule(orders, units, choices)
    plan = replace(plan, value=value + plan.value)
    return ExactBids(bids, quantities, plan, effort.processor_seconds, bound)


def price_levels(segment: Segment, cost: float, count: int) -> list[float]:
    """Evenly spaced, from the price that is best when nothing is scarce up to the reserve.

    A lower price wins more units for less profit, and the price that never wins is no offer.
    """
    top = min(segment.reserve, max(segment.never, segment.sure))
    bottom = min(max(segment.sure, (segment.never + cost) / 2), top)
    levels = np.linspace(bottom, top, count, endpoint=segment.chance(top) > 0)
    return sorted(set(levels.tolist()))
