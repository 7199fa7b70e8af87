"""Mechanisms, equilibria and keyword bids, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from protocol.terminal import table
from tacbot._cli.output import Output

if TYPE_CHECKING:
    from tacbot import Equilibrium, KeywordSolution, MechanismSolution

MOST_ROWS = 50


def show_mechanism(output: Output, found: MechanismSolution, values: Sequence[float]) -> None:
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


def show_equilibrium(output: Output, found: Equilibrium) -> None:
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


def show_keywords(output: Output, found: KeywordSolution) -> None:
    output.say(
        f"Value {found.value:,.10g} for {found.spent:,.10g} spent. "
        f"That is {found.ratio:.2%} of the offline bound, {found.bound:,.10g}."
    )
    shown = found.choices[:MOST_ROWS]
    named = shown[0].keyword is not None
    rows = (
        (
            one.period,
            *[one.keyword] * named,
            "-" if one.position is None else one.position,
            f"{one.cost:,.10g}",
            f"{one.value:,.10g}",
        )
        for one in shown
    )
    output.show(table("", ("Period", *["Keyword"] * named, "Position", ">Cost", ">Value"), rows))
    if more := len(found.choices) - len(shown):
        output.say(f"And {more:,} more, which --json lists.")
