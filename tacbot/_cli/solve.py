"""`tacbot solve`"""

import contextlib
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from protocol.errors import BadInput
from protocol.terminal import table
from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.output import command_output

app = typer.Typer(help="Solve a problem of your own.", rich_markup_mode=None)

File = Annotated[Path, typer.Argument(metavar="FILE")]


@app.command()
def allocation(file: File, json: Json = False) -> None:
    """Give clients the best trips that some goods allow."""
    from local_server.travel.replay.summary import trips_table
    from optimizers.travel.allocation import allocate
    from optimizers.travel.allocation_file import read_allocation
    from protocol.travel.rules import STANDARD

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
    from optimizers.scm.schedule_file import read_schedule
    from tacbot._api.solve_schedule import schedule_of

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
    from tacbot._api.solve_knapsack import solve_knapsack

    with command_output(json, compiles=False) as output:
        best = solve_knapsack(file, parts=parts, epsilon=epsilon)
        rows = zip(best.uses, best.quantities, best.spend, strict=True)
        shown = [(name, f"{quantity:.6g}", f"{spend:.6g}") for name, quantity, spend in rows]
        output.say(
            f"Value {best.value:.6g} in {best.parts} parts. The optimum is {best.optimum:.6g}."
        )
        output.show(table("", ("Use", ">Quantity", ">Spend"), shown))
        output.json(best)


@app.command()
def mechanism(
    agents: Annotated[int, typer.Option(metavar="N", help="Who own the items together.")],
    items: Annotated[int, typer.Option(metavar="M", help="Fewer than the agents.")],
    values: Annotated[
        str | None, typer.Option(metavar="X,Y,...", help="Run it on these, one for each agent.")
    ] = None,
    k: Annotated[
        str | None, typer.Option("--k", metavar="X", help="The threshold's k. [default: the best]")
    ] = None,
    p: Annotated[
        int | None,
        typer.Option("--p", metavar="N", help="Never destroy this many. [default: all but one]"),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, max=MAX_SEED, metavar="N", help="For lots among equal values.")
    ] = 0,
    json: Json = False,
) -> None:
    """Share identical items truthfully, burning as little as can be."""
    from tacbot._api.solve_mechanism import solve_mechanism
    from tacbot._cli.solutions import show_mechanism

    with command_output(json, compiles=False) as output:
        given = None if values is None else _numbers("--values", values)
        fixed = None if k is None else _number("--k", k)
        found = solve_mechanism(agents, items, values=given, k=fixed, p=p, seed=seed)
        show_mechanism(output, found, given or [])
        output.json(found)


@app.command()
def equilibrium(
    bidders: Annotated[int, typer.Option(metavar="N")],
    max_value: Annotated[
        int | None, typer.Option(metavar="K", help="Values are the whole numbers from 0 to K.")
    ] = None,
    auction: Annotated[
        str, typer.Option(metavar="first|second", help="The price that the winner pays.")
    ] = "first",
    probabilities: Annotated[
        str | None,
        typer.Option(metavar="P,Q,...", help="Of each value from 0: 0.2 or 1/3. [default: equal]"),
    ] = None,
    start: Annotated[
        str, typer.Option(metavar="S", help="truthful, zero, or a bid for each value: 0,0,1,1.")
    ] = "truthful",
    json: Json = False,
) -> None:
    """Look for a symmetric equilibrium of a sealed-bid auction."""
    from tacbot._api.solve_equilibrium import solve_equilibrium
    from tacbot._cli.solutions import show_equilibrium

    with command_output(json, compiles=False) as output:
        chances = None if probabilities is None else _numbers("--probabilities", probabilities)
        bids = _numbers("--start", start) if re.search(r"\d", start) else start
        found = solve_equilibrium(
            bidders, max_value, auction=auction, probabilities=chances, start=bids
        )
        show_equilibrium(output, found)
        output.json(found)


@app.command()
def keywords(
    file: File,
    budget: Annotated[float, typer.Option(metavar="X", help="For all the periods together.")],
    train: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Learn from these auctions. [default: as it goes]"),
    ] = None,
    keep_learning: Annotated[
        bool, typer.Option("--keep-learning", help="After --train, learn as it goes too.")
    ] = False,
    json: Json = False,
) -> None:
    """Spend a budget on ad positions, one auction at a time."""
    from tacbot._api.solve_keywords import solve_keywords
    from tacbot._cli.solutions import show_keywords

    with command_output(json, compiles=False) as output:
        found = solve_keywords(file, budget=budget, train=train, keep_learning=keep_learning)
        show_keywords(output, found)
        output.json(found)


def _numbers(option: str, text: str) -> list[Any]:
    """Separated by semicolons if there are any, or else by commas, or else by spaces."""
    words = text.strip().strip("[]").strip().removesuffix(",").removesuffix(";")
    mark = next((mark for mark in ";," if mark in words), None)
    return [_number(f"Entry {n} of {option}", word) for n, word in enumerate(words.split(mark), 1)]


def _number(what: str, word: str) -> float:
    with contextlib.suppress(ValueError):
        return int(word)
    above, slash, below = word.partition("/")
    with contextlib.suppress(ValueError, ZeroDivisionError):
        return float(above) / (float(below) if slash else 1)
    raise BadInput(f'{what} is "{word.strip()[:40]}", which is not a number such as 0.5 or 1/3.')
