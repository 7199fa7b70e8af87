"""`tacbot solve`"""

from pathlib import Path
from typing import Annotated

import typer

from tacbot._cli.options import MAX_SEED, Json
from tacbot._terminal import command_output, table

app = typer.Typer(help="Solve a problem of your own.", rich_markup_mode=None)

File = Annotated[Path, typer.Argument(metavar="FILE")]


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
            "[default: 0 up to 25 orders, then 0.01]",
        ),
    ] = None,
    seconds: Annotated[
        int, typer.Option(min=1, max=10**6, metavar="N", help="Give up after this long.")
    ] = 60,
    json: Json = False,
) -> None:
    """Plan a factory's production and deliveries."""
    from tacbot._schedule_file import read_schedule
    from tacbot._solve import schedule_of

    with command_output(json) as output:
        _, jobs, _, products, _ = problem = read_schedule(file)
        plan = schedule_of(file, problem, method, seed, scenarios, gap, seconds)
        days = enumerate(plan.production)
        building = [(d, name, f"{n:.10g}") for d, day in days for name, n in day.items()]
        shipping = [
            (name, products[job.product], job.quantity, job.due, "never" if day is None else day)
            for name, job, day in zip(plan.orders, jobs, plan.ships, strict=True)
        ]
        output.say(f"Value {plan.value:.2f}, by {plan.method}")
        output.show(
            table("Production", (">Day", "Product", ">Units"), building),
            table("Deliveries", ("Order", "Product", ">Units", ">Due", ">Ships"), shipping),
        )
        output.json(plan)


@app.command()
def knapsack(
    file: File,
    parts: Annotated[
        int | None, typer.Option(min=1, metavar="K", help="Spend the budget in K equal parts.")
    ] = None,
    epsilon: Annotated[
        float | None,
        typer.Option(
            metavar="E", help="Lose at most this fraction. [default: the file's K, or 0.0001]"
        ),
    ] = None,
    json: Json = False,
) -> None:
    """Share a budget among uses with diminishing returns."""
    from tacbot._solve import solve_knapsack

    with command_output(json, compiles=False) as output:
        best = solve_knapsack(file, parts=parts, epsilon=epsilon)
        rows = zip(best.uses, best.quantities, best.spend, strict=True)
        shown = [(name, f"{quantity:.6g}", f"{spend:.6g}") for name, quantity, spend in rows]
        output.say(
            f"Value {best.value:.6g} in {best.parts} parts. The optimum is {best.optimum:.6g}."
        )
        output.show(table("", ("Use", ">Quantity", ">Spend"), shown))
        output.json(best)
