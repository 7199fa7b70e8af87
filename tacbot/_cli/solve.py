"""`tacbot solve`"""

import contextlib
import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import tacbot
from protocol.errors import BadInput
from tacbot._cli import solutions
from tacbot._cli.options import MAX_SEED, Json
from tacbot._cli.output import command_output

app = Typer(help="Solve a problem of your own.", rich_markup_mode=None)

File = Annotated[Path, Argument(metavar="FILE")]
METHODS = "greedy, ev, ep, eq, ntp, saa-greedy, saa-average, saa-sampling or sp."
GAP = "Stop within this fraction of the optimum. [default: 0 up to 25 orders, then 0.01]"


@app.command()
def allocation(file: File, json: Json = False) -> None:
    """Give clients the best trips that some goods allow."""
    with command_output(json) as output:
        solutions.show_allocation(output, tacbot.solve_allocation(file))


@app.command()
def schedule(
    file: File,
    method: Annotated[str, Option(metavar="M", help=METHODS)] = "ev",
    seed: Annotated[
        int, Option(min=0, max=MAX_SEED, metavar="N", help="For sampling scenarios.")
    ] = 0,
    scenarios: Annotated[int, Option(min=1, metavar="N", help="How many to sample.")] = 30,
    gap: Annotated[float | None, Option(metavar="X", help=GAP)] = None,
    seconds: Annotated[
        int, Option(min=1, max=10**6, metavar="N", help="Give up after this long.")
    ] = 60,
    json: Json = False,
) -> None:
    """Plan a factory's production and deliveries."""
    with command_output(json) as output:
        plan = tacbot.solve_schedule(
            file, method=method, seed=seed, scenarios=scenarios, gap=gap, seconds=seconds
        )
        solutions.show_schedule(output, plan)


@app.command()
def knapsack(
    file: File,
    parts: Annotated[
        int | None, Option(min=1, metavar="K", help="Spend the budget in K equal parts.")
    ] = None,
    epsilon: Annotated[
        float | None,
        Option(metavar="E", help="Lose at most this fraction. [default: the file's K, or 0.0001]"),
    ] = None,
    json: Json = False,
) -> None:
    """Share a budget among uses with diminishing returns."""
    with command_output(json) as output:
        solutions.show_knapsack(output, tacbot.solve_knapsack(file, parts=parts, epsilon=epsilon))


@app.command()
def mechanism(
    agents: Annotated[int, Option(metavar="N", help="Who own the items together.")],
    items: Annotated[int, Option(metavar="M", help="Fewer than the agents.")],
    values: Annotated[
        str | None, Option(metavar="X,Y,...", help="Run it on these, one for each agent.")
    ] = None,
    k: Annotated[
        str | None, Option("--k", metavar="X", help="The threshold's k. [default: the best]")
    ] = None,
    p: Annotated[
        int | None,
        Option("--p", metavar="N", help="Never destroy this many. [default: all but one]"),
    ] = None,
    seed: Annotated[
        int, Option(min=0, max=MAX_SEED, metavar="N", help="For lots among equal values.")
    ] = 0,
    json: Json = False,
) -> None:
    """Share identical items truthfully, burning as little as can be."""
    with command_output(json) as output:
        given = None if values is None else _numbers("--values", values)
        fixed = None if k is None else _number("--k", k)
        found = tacbot.solve_mechanism(agents, items, values=given, k=fixed, p=p, seed=seed)
        solutions.show_mechanism(output, found, given or [])


@app.command()
def equilibrium(
    bidders: Annotated[int, Option(metavar="N")],
    max_value: Annotated[
        int | None, Option(metavar="K", help="Values are the whole numbers from 0 to K.")
    ] = None,
    auction: Annotated[
        str, Option(metavar="first|second", help="The price that the winner pays.")
    ] = "first",
    probabilities: Annotated[
        str | None,
        Option(metavar="P,Q,...", help="Of each value from 0: 0.2 or 1/3. [default: equal]"),
    ] = None,
    start: Annotated[
        str, Option(metavar="S", help="truthful, zero, or a bid for each value: 0,0,1,1.")
    ] = "truthful",
    json: Json = False,
) -> None:
    """Look for a symmetric equilibrium of a sealed-bid auction."""
    with command_output(json) as output:
        chances = None if probabilities is None else _numbers("--probabilities", probabilities)
        bids = _numbers("--start", start) if re.search(r"\d", start) else start
        found = tacbot.solve_equilibrium(
            bidders, max_value, auction=auction, probabilities=chances, start=bids
        )
        solutions.show_equilibrium(output, found)


@app.command()
def keywords(
    file: File,
    budget: Annotated[float, Option(metavar="X", help="For all the periods together.")],
    train: Annotated[
        Path | None,
        Option(metavar="FILE", help="Learn from these auctions. [default: as it goes]"),
    ] = None,
    keep_learning: Annotated[
        bool, Option("--keep-learning", help="After --train, learn as it goes too.")
    ] = False,
    json: Json = False,
) -> None:
    """Spend a budget on ad positions, one auction at a time."""
    with command_output(json) as output:
        found = tacbot.solve_keywords(file, budget=budget, train=train, keep_learning=keep_learning)
        solutions.show_keywords(output, found)


def _numbers(option: str, text: str) -> list[float]:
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
