"""The most that a game's factories could build and sell, as a linear program.

One planner runs all the factories. It knows every RFQ and every line's capacity beforehand, pays
nothing, keeps every line busy from its first useful day, and may ship until an order is cancelled.
"""

from collections import Counter

import pulp

from local_server.scm.engine.world import SeededWorld
from optimizers.kernels import highs
from protocol.scm.catalog import COMPONENTS, LINES, PRODUCTS
from protocol.scm.rules import Rules

# Orders are first placed on day 1. What a line makes the day after is delivered on the next, and is
# built with on the one after that.
FIRST_MADE, DAYS_TO_USE = 2, 2


def most_factory_use(seed: int, rules: Rules) -> float:
    world, days = SeededWorld(seed, rules), range(rules.days - 1)
    supply, demand = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for day in days:
        for (_, part), units in zip(LINES, world.capacities(day), strict=True):
            supply[day + DAYS_TO_USE, part] += units * (day >= FIRST_MADE)
        for rfq in world.customer_rfqs(day) if 0 < day < rules.days - 2 else ():
            demand[min(rfq.due + rules.penalty_days - 2, days[-1]), rfq.product] += rfq.quantity
    model = pulp.LpProblem("use", pulp.LpMaximize)
    stock, cycles_sold = dict.fromkeys([*PRODUCTS, *COMPONENTS], 0), []
    for day in days:
        built = {n: model.add_variable(f"built_{day}_{n}", 0) for n in PRODUCTS}
        cycles = pulp.lpSum(PRODUCTS[n].cycles * built[n] for n in PRODUCTS)
        model += cycles <= rules.agents * rules.factory_cycles
        for item, before in stock.items():
            if item in PRODUCTS:
                sold = model.add_variable(f"sold_{day}_{item}", 0, demand[day, item])
                cycles_sold.append(PRODUCTS[item].cycles * sold)
                change = built[item] - sold
            else:
                users = (built[n] for n, product in PRODUCTS.items() if item in product.components)
                change = supply[day, item] - pulp.lpSum(users)
            stock[item] = model.add_variable(f"stock_{day}_{item}", 0)
            model += stock[item] <= before + change
    model += pulp.lpSum(cycles_sold)
    highs.solve(model)
    return float(pulp.value(model.objective)) / (rules.days * rules.agents * rules.factory_cycles)
