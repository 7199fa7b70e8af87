"""`tacbot solve`"""

from pathlib import Path
from typing import Annotated

import typer

from protocol.errors import BadInput, did_you_mean
from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.terminal import command_output, table

app = typer.Typer(help="Solve a problem of your own.", rich_markup_mode=None)

File = Annotated[Path, typer.Argument(metavar="FILE")]
# Up to this many orders, HiGHS usually proves the optimum at once.
FEW_ORDERS = 25
EPSILON = 0.0001


@app.command()
def allocation(file: File, json: Json = False) -> None:
    """Give clients the best trips that some goods allow."""
    from optimizers.travel.allocation import allocate
    from protocol.travel.rules import STANDARD
    from tacbot._allocation_file import read_allocation
    from tacbot._travel.story import trips_table

    with command_output(json) as output:
        clients, holdings = read_allocation(file)
        best = allocate(clients, holdings)
        output.say(f"Utility {best.utility}")
        output.show(trips_table("Trips", zip(clients, best.trips, strict=True), STANDARD))
        output.json({"value": best.utility, "trips": best.trips})


@app.command()
def schedule(
    file: File,
    method: Annotated[
        str,
        typer.Option(
            metavar="M",
            help="greedy, ev, ep, eq, ntp, saa-greedy, saa-average, saa-sampling or sp.",
        ),
    ] = "ev",
    seed: Annotated[
        int, typer.Option(min=0, max=MAX_SEED, metavar="N", help="For sampling scenarios.")
    ] = 0,
    scenarios: Annotated[int, typer.Option(min=1, metavar="N", help="How many to sample.")] = 30,
    gap: Annotated[
        float | None,
        typer.Option(
            metavar="X",
            help="Stop within this fraction of the optimum. "
            f"[default: 0 up to {FEW_ORDERS} orders, then 0.01]",
        ),
    ] = None,
    seconds: Annotated[
        int, typer.Option(min=1, max=10**6, metavar="N", help="Give up after this long.")
    ] = 60,
    json: Json = False,
) -> None:
    """Plan a factory's production and deliveries."""
    import numpy as np

    from optimizers.scm import scheduling
    from tacbot._schedule_file import check_size, read_schedule

    chosen = next((name for name in scheduling.METHODS if name == method.lower()), None)
    if chosen is None:
        hint = did_you_mean(method, scheduling.METHODS)
        known = ", ".join(scheduling.METHODS)
        raise BadInput(f'No method is named "{method}".{hint} The methods are {known}.')
    if gap is not None and not 0 <= gap <= 1:
        raise BadInput(f"--gap is {gap:g}, and must be from 0 to 1.")
    with command_output(json) as output:
        problem = read_schedule(file)
        check_size(file, problem, chosen, scenarios)
        factory, jobs, future, products, names = problem
        if gap is None:
            gap = 0.0 if len(jobs) <= FEW_ORDERS else scheduling.GAP
        rng = np.random.default_rng(seed)
        try:
            plan = scheduling.schedule(chosen, factory, jobs, rng, scenarios, future, gap, seconds)
        except TimeoutError:
            raise BadInput(
                f"{file}: {chosen} did not get within {gap:.2%} of the optimum in {seconds} s. "
                "Raise --gap or --seconds, or use --method greedy."
            ) from None
        days = plan.production.round(6).tolist()
        built = [{name: n for name, n in zip(products, day, strict=True) if n} for day in days]
        ships = [None if day < 0 else day for day in plan.ships.tolist()]
        building = [
            (d, name, f"{n:.10g}") for d, day in enumerate(built) for name, n in day.items()
        ]
        shipping = [
            (name, products[job.product], job.quantity, job.due, "never" if day is None else day)
            for name, job, day in zip(names, jobs, ships, strict=True)
        ]
        output.say(f"Value {plan.value:.2f}, by {chosen}")
        output.show(
            table("Production", (">Day", "Product", ">Units"), building),
            table("Deliveries", ("Order", "Product", ">Units", ">Due", ">Ships"), shipping),
        )
        settings = {"method": chosen, "gap": None if chosen == "greedy" else gap, "seed": seed}
        solution = {"production": built, "orders": names, "ships": ships}
        output.json({"value": plan.value, **solution, **settings})


@app.command()
def knapsack(
    file: File,
    parts: Annotated[
        int | None, typer.Option(min=1, metavar="K", help="Spend the budget in K equal parts.")
    ] = None,
    epsilon: Annotated[
        float | None,
        typer.Option(
            metavar="E", help=f"Lose at most this fraction. [default: the file's K, or {EPSILON}]"
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Share a budget among uses with diminishing returns."""
    from optimizers.scm.knapsack import equimarginal, fptas, parts_for
    from tacbot._knapsack_file import MAX_PARTS, read_knapsack

    if parts is not None and epsilon is not None:
        raise BadInput("Give --parts or --epsilon, not both.")
    if parts is not None and parts > MAX_PARTS:
        raise BadInput(f"--parts is {parts:,}, and the limit is {MAX_PARTS:,}.")
    if epsilon is not None and not 0 < epsilon < 1:
        raise BadInput(f"--epsilon is {epsilon:g}, and must be between 0 and 1.")
    with command_output(json, compiles=False) as output:
        budget, names, uses, stated = read_knapsack(file)
        if epsilon is not None:
            if epsilon < (least := 2 * len(uses) / MAX_PARTS):
                raise BadInput(f"--epsilon is {epsilon:g}, and these uses allow {least:g} or more.")
            parts = parts_for(epsilon, len(uses))
        parts = min(parts or stated or parts_for(EPSILON, len(uses)), MAX_PARTS)
        packed, optimum = fptas(uses, budget, parts), equimarginal(uses, budget).value
        rows = zip(names, packed.quantities, packed.spend, strict=True)
        shown = [(name, f"{quantity:.6g}", f"{spend:.6g}") for name, quantity, spend in rows]
        output.say(f"Value {packed.value:.6g} in {parts} parts. The optimum is {optimum:.6g}.")
        output.show(table("", ("Use", ">Quantity", ">Spend"), shown))
        output.json({**packed._asdict(), "uses": names, "parts": parts, "optimum": optimum})
