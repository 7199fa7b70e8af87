"""What `tacbot solve` has found, in words and tables or as JSON."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import tacbot
from protocol.terminal import table
from tacbot._cli.output import Output

if TYPE_CHECKING:
    from optimizers.travel.allocation import Allocation

MOST_ROWS = 50


def show_allocation(output: Output, best: Allocation) -> None:
    from local_server.travel.replay.summary import trips_table
    from protocol.travel.rules import STANDARD

    output.json({"value": best.utility, "trips": best.trips})
    output.say(f"Utility {best.utility}")
    output.show(trips_table("Trips", zip(best.clients, best.trips, strict=True), STANDARD))


def show_schedule(output: Output, plan: tacbot.ScheduleSolution) -> None:
    output.json({name: value for name, value in vars(plan).items() if name != "_terms"})
    days = enumerate(plan.production)
    building = [(d, name, f"{n:.10g}") for d, day in days for name, n in day.items()]
    orders = zip(plan.orders, plan._terms, plan.ships, strict=True)
    shipping = [(name, *terms, "never" if day is None else day) for name, terms, day in orders]
    output.say(f"Value {plan.value:.2f}, by {plan.method}")
    output.show(
        table("Production", (">Day", "Product", ">Units"), building),
        table("Deliveries", ("Order", "Product", ">Units", ">Due", ">Ships"), shipping),
    )


def show_knapsack(output: Output, best: tacbot.KnapsackSolution) -> None:
    output.json(best)
    uses = zip(best.uses, best.quantities, best.spend, strict=True)
    rows = [(name, f"{quantity:.6g}", f"{spend:.6g}") for name, quantity, spend in uses]
    output.say(f"Value {best.value:.6g} in {best.parts} parts. The optimum is {best.optimum:.6g}.")
    output.show(table("", ("Use", ">Quantity", ">Spend"), rows))


def show_mechanism(output: Output, found: tacbot.MechanismSolution, values: list[float]) -> None:
    output.json(found)
    price, rebate = f"o[{found.items}]", "b.o"
    if found.k:
        reserve = f"{found.k:.6g} o[{found.p}]"
        price, rebate = f"max({reserve}, {price})", f"a.o if {reserve} >= {price}, or else b.o"
    output.say(
        f"Ratio {found.ratio:.6f}. The best that destroys nothing has "
        f"{found.redistribution.ratio:.6f}, and plain VCG has {found.vcg.ratio:g}.",
        f"With the others' values o[1] >= o[2] >= ..., an item costs {price}.",
        f"The rebate is {rebate}.",
    )
    weights = enumerate(zip(found.a, found.b, strict=True), 1)
    rows = ((f"o[{i}]", f"{a:z.6f}", f"{b:z.6f}") for i, (a, b) in weights)
    output.show(table("Coefficients", ("Of", ">a", ">b"), rows))
    if not values:
        return

    def money(amount: float) -> str:
        """Without the solver's last digits, which would show as 1e-15."""
        return f"{round(amount, places):z,.10g}"

    places, ours = 6 - math.floor(math.log10(max(values) or 1)), found.outcomes["linear"]
    columns = zip(values, ours.wins, ours.prices, ours.rebates, ours.net_payments, strict=True)
    agents = (
        (agent, f"{value:,.10g}", "yes" if wins else "no", *map(money, amounts))
        for agent, (value, wins, *amounts) in enumerate(columns, 1)
    )
    compared = (
        (name, one.items_destroyed, money(one.money_burnt), money(one.surplus), f"{one.share:z.2%}")
        for name, one in found.outcomes.items()
    )
    output.show(
        table("Outcome", (">Agent", ">Value", "Wins", ">Price", ">Rebate", ">Pays"), agents),
        table("Compared", ("Mechanism", ">Destroyed", ">Burnt", ">Surplus", ">Share"), compared),
    )


def show_equilibrium(output: Output, found: tacbot.Equilibrium) -> None:
    output.json(found)
    after = f"after {found.iterations} iteration{'s' * (found.iterations != 1)}"
    if found.deviation is None:
        output.say(f"Converged {after}. No deviation gains anything.")
    else:
        ending = f"a cycle of {len(found.cycle)} strategies" if found.cycle else "no cycle either"
        output.say(
            f"No equilibrium was found: {ending} {after}. Another --start may find one.",
            f"In the closest strategy, a bidder of value {found.deviation['value']} could gain "
            f"{found.gain:.4g} by bidding {found.deviation['bid']}.",
        )
    rows = ((value, " or ".join(map(str, bids))) for value, bids in enumerate(found.mixes))
    output.show(table("", (">Value", ">Bid"), rows))


def show_keywords(output: Output, found: tacbot.KeywordSolution) -> None:
    output.json(found)
    output.say(
        f"Value {found.value:,.10g} for {found.spent:,.10g} spent. "
        f"That is {found.ratio:.2%} of the offline bound, {found.bound:,.10g}."
    )
    shown = found.choices[:MOST_ROWS]
    named = shown[0].keyword is not None
    rows = []
    for one in shown:
        place = one.period, *[one.keyword] * named, "-" if one.position is None else one.position
        rows.append((*place, f"{one.cost:,.10g}", f"{one.value:,.10g}"))
    output.show(table("", ("Period", *["Keyword"] * named, "Position", ">Cost", ">Value"), rows))
    if more := len(found.choices) - len(shown):
        output.say(f"And {more:,} more, which --json lists.")
